// The JSON of a glTF file.
#pragma once

#include "formats/polygons.hpp"
#include "tribench/types/json.hpp"

namespace tribench::gltf {

using Json = JsonNode;

}  // namespace tribench::gltf
