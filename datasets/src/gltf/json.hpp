// The JSON text of a glTF file.
#pragma once

#include "formats/polygons.hpp"
#include "tribench/types/json.hpp"

namespace tribench::gltf {

using Json = JsonNode;

/// Where the string SECTION[index].uri stands in the text, with its quotes.
struct UriPlace {
  std::string_view section;
  std::size_t index = 0;
  Place place;
};

/// Finds them without parsing.
std::vector<UriPlace> scan_uris(std::string_view text);

}  // namespace tribench::gltf
