// The one error that tribench throws for bad input.
#pragma once

#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

namespace tribench {

/// Bad input or usage. The message gives the file, the place, the cause and, where there is one, the remedy.
class Error : public std::runtime_error {
 public:
  /// An error that belongs to no file.
  explicit Error(const std::string& message) : std::runtime_error(message) {}
  /// "FILE: CAUSE".
  Error(std::string_view file, std::string_view cause);
  /// "FILE: line LINE: CAUSE".
  Error(std::string_view file, std::size_t line, std::string_view cause);

  /// The file that the message starts with; empty if it belongs to none.
  [[nodiscard]] std::string_view file() const { return {what(), file_size_}; }
  /// The rest of the message.
  [[nodiscard]] std::string_view cause() const { return what() + (file_size_ > 0 ? file_size_ + 2 : 0); }

 private:
  std::size_t file_size_ = 0;
};

/// "unknown WHAT 'NAME'; did you mean 'NEAREST'? Known: ...".
std::string unknown_name(std::string_view what, std::string_view name, std::span<const std::string> known);

}  // namespace tribench
