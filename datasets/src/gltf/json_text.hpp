// JSON that is edited as text. A parser's round trip would respell numbers and strings, and lose the largest integers.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tribench::gltf {

/// A value that is known to be sound JSON. What is not changed comes back byte for byte. As with a vector, adding to an
/// object or an array ends the references to its members.
class JsonText {
 public:
  explicit JsonText(std::string text = "{}");

  /// A member of an object; an empty object is added if there is none.
  JsonText& operator[](std::string_view key);
  JsonText& at(std::size_t place);
  [[nodiscard]] std::size_t size();

  void set(std::string_view key, std::string json);
  void set(std::string_view key, std::uint64_t number) { set(key, std::to_string(number)); }
  /// Adds to an array, and returns the place.
  std::size_t append(JsonText value);
  void insert(std::size_t place, JsonText value);
  /// Removes a member, if there is one.
  void erase(std::string_view key);
  void erase_at(std::size_t place);

  /// Offers each URI below this value for a new one, which must need no escapes. `extras` are the user's own, and an
  /// application may mean anything by them, so they are passed over.
  void change_uris(const std::function<std::optional<std::string>(const std::string&)>& change);

  [[nodiscard]] std::string text() const;

 private:
  struct Member;
  void open();

  std::string head_, tail_;  // Until it is opened, the head is all of it. Then they are what surrounds the members.
  std::vector<Member> members_;
};

struct JsonText::Member {
  std::string key, before;  // The latter is its text up to the value.
  JsonText value;
};

}  // namespace tribench::gltf
