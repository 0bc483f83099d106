// Buffer views under EXT_meshopt_compression and KHR_meshopt_compression.
#pragma once

#include "gltf/json.hpp"

namespace tribench::gltf {

/// No meshopt stream expands more, and no honest accessor of zeros is so much larger than its file.
inline constexpr std::size_t most_expansion = 1024;

/// The bytes of a view, from its extension object and its stream. Throws Error.
std::string decompress(const Json& meshopt, std::string_view packed);

}  // namespace tribench::gltf
