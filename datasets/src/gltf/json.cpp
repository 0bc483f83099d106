#include "gltf/json.hpp"

namespace tribench::gltf {

std::vector<UriPlace> scan_uris(std::string_view text) {
  std::vector<UriPlace> found;
  UriPlace here;
  std::string_view last_string;
  std::string_view key;
  std::int64_t depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '"') {
      const std::size_t begin = i++;
      while (i < text.size() && text[i] != '"') i += text[i] == '\\' ? 2 : 1;
      last_string = text.substr(begin + 1, i - begin - 1);
      if (depth == 3 && key == "uri") found.push_back({here.section, here.index, {begin, i + 1}});
    } else if (c == ':') {
      key = last_string;
      if (depth == 1) here = {.section = key};
    } else if (c == ',') {
      key = {};
      if (depth == 2) ++here.index;
    } else if (c == ']' || c == '}') {
      --depth;
    } else if (c == '[' || c == '{') {
      ++depth;
    }
  }
  return found;
}

}  // namespace tribench::gltf
