// URIs as glTF uses them: relative paths with percent escapes, and data.
#include <charconv>

#include "gltf/document.hpp"
#include "tribench/types/text.hpp"

namespace tribench::gltf {

bool is_data_uri(std::string_view uri) { return lower_case(uri.substr(0, 5)) == "data:"; }

bool is_remote_uri(std::string_view uri) { return uri.starts_with("//") || uri.find(':') < uri.find('/'); }

std::string uri_to_path(std::string_view uri) {
  std::string path(uri.substr(0, uri.find('%')));
  for (std::size_t i = path.size(); i < uri.size(); ++i) {
    unsigned code = 0;
    const char* digits = uri.data() + i + 1;
    const bool escape =
        uri[i] == '%' && i + 2 < uri.size() && std::from_chars(digits, digits + 2, code, 16).ptr == digits + 2;
    path += escape ? static_cast<char>(code) : uri[i];
    if (escape) i += 2;
  }
  return path;
}

std::string path_to_uri(std::string_view path) {
  std::string uri;
  for (const char c : path) {
    const bool plain = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '-' && c <= '9') || c == '_';
    uri += plain ? std::string(1, c) : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  }
  return uri;
}

}  // namespace tribench::gltf
