// `optimize` reads one file several times over, as each of its stages trusts only what it has read itself. What is
// costly to work out from some bytes is kept for when exactly those bytes come again.
#pragma once

#include <array>
#include <string>
#include <string_view>

namespace tribench {

/// The last two values. Give each thread its own.
template <typename Value>
class Recent {
 public:
  template <typename Make>
  Value get(std::string_view name, std::string_view bytes, Make make) {
    // A large file's memory must be free again once it has been read.
    if (bytes.empty() || bytes.size() > (8U << 20)) return make();
    if (entries_[0].bytes != bytes || entries_[0].name != name) std::swap(entries_[0], entries_[1]);
    if (entries_[0].bytes != bytes || entries_[0].name != name)
      entries_[0] = {std::string(name), std::string(bytes), make()};
    return entries_[0].value;
  }

 private:
  struct Entry {
    std::string name, bytes;
    Value value;
  };
  std::array<Entry, 2> entries_;
};

}  // namespace tribench
