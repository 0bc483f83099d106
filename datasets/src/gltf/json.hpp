// The JSON text of a glTF file.
#pragma once

#include "formats/polygons.hpp"
#include "tribench/types/json.hpp"

namespace tribench::gltf {

using Json = JsonNode;

/// Where a URI stands in the text, with its quotes.
struct UriPlace {
  std::optional<std::size_t> buffer;  ///< The number of the buffer that it belongs to, if to any.
  Place place;
};

/// Finds those of buffers, images and extensions, in text that is known to be JSON.
std::vector<UriPlace> scan_uris(std::string_view text);

}  // namespace tribench::gltf
