#include "gltf/json.hpp"

#include <algorithm>

namespace tribench::gltf {

std::vector<UriPlace> scan_uris(std::string_view text) {
  struct Level {
    std::string_view key;  // Of the member being read, in an object.
    std::size_t index = 0;
  };
  std::vector<UriPlace> found;
  std::vector<Level> levels;
  std::string_view last_string;
  // Extras are the user's own, and an application may mean anything by them.
  const auto in_extras = [&] { return std::ranges::count(levels, "extras", &Level::key) != 0; };
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '[' || c == '{') levels.emplace_back();
    if (levels.empty()) continue;
    if (c == '"') {
      const std::size_t begin = i++;
      while (i < text.size() && text[i] != '"') i += text[i] == '\\' ? 2 : 1;
      last_string = text.substr(begin + 1, i - begin - 1);
      const std::string_view key = levels.back().key;
      if ((key != "uri" && !key.ends_with("Uri")) || in_extras()) continue;
      const bool of_buffer = levels.size() == 3 && levels[0].key == "buffers" && key == "uri";
      found.push_back({of_buffer ? std::optional(levels[1].index) : std::nullopt, {begin, i + 1}});
    } else if (c == ':') {
      levels.back().key = last_string;
    } else if (c == ',') {
      levels.back() = {.index = levels.back().index + 1};
    } else if (c == ']' || c == '}') {
      levels.pop_back();
      if (levels.empty()) break;
    }
  }
  return found;
}

}  // namespace tribench::gltf
