// JSON values that know their place, so that every complaint can name it. Not a stable part of the interface.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace tribench {

/// Throws an Error that names `file` if values are nested past the limit. Parsing does not recurse, but copying does.
void check_json_nesting(std::string_view file, std::string_view text);

/// Where the value or the key ends that starts at `at`: at the comma, colon or bracket after it, or at the text's end.
/// Throws as check_json_nesting does.
std::size_t json_value_end(std::string_view file, std::string_view text, std::size_t at);

/// A value of a document, or the lack of one. Whatever has the wrong type throws Error.
class JsonNode {
 public:
  JsonNode() = default;
  /// Throws Error with the line.
  static JsonNode parse(const std::string& file, std::string_view text);

  explicit operator bool() const { return value_ != nullptr; }
  /// This value, which must be there.
  [[nodiscard]] JsonNode required() const;
  [[nodiscard]] bool is_object() const;
  JsonNode operator[](std::string_view key) const;
  /// The keys of an object, sorted; none if it is absent.
  [[nodiscard]] std::vector<std::string> keys() const;
  /// The elements of an array; none if it is absent.
  [[nodiscard]] std::vector<JsonNode> items() const;
  [[nodiscard]] std::size_t size() const;
  /// An element of an array; absent past its end.
  [[nodiscard]] JsonNode item(std::size_t place) const;
  /// The element of this array that `reference` numbers.
  [[nodiscard]] JsonNode at(const JsonNode& reference) const;

  /// A number, which must be there.
  [[nodiscard]] double number() const;
  /// A whole number below `bound`, which must be there.
  [[nodiscard]] std::uint64_t below(std::uint64_t bound) const;
  /// A whole number small enough to be multiplied by a stride.
  [[nodiscard]] std::uint64_t whole() const { return below(std::uint64_t{1} << 48); }
  [[nodiscard]] std::uint64_t whole_or(std::uint64_t absent) const { return *this ? whole() : absent; }
  [[nodiscard]] bool flag() const;
  /// Empty if absent.
  [[nodiscard]] std::string_view text() const;
  /// An array of numbers; of exactly `count`, unless that is 0.
  [[nodiscard]] std::vector<double> numbers(std::size_t count = 0) const;

  [[nodiscard]] const std::string& path() const { return path_; }
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  struct Document;
  [[nodiscard]] JsonNode child(const void* value, std::string path) const;

  std::shared_ptr<const Document> document_;
  const void* value_ = nullptr;  // The parser's type, which this header keeps from its users.
  std::string path_;
};

}  // namespace tribench
