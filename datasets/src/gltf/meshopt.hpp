// Buffer views under EXT_meshopt_compression and KHR_meshopt_compression.
#pragma once

#include "gltf/json.hpp"

namespace tribench::gltf {

/// No meshopt stream expands more, and no honest accessor of zeros is so much larger than its file.
inline constexpr std::size_t most_expansion = 1024;

/// What a stream holds, from its extension object and its bytes; and the size of that. Both throw Error.
std::string decompress(const Json& meshopt, std::string_view packed);
std::size_t decompressed_size(const Json& meshopt, std::string_view packed);

/// The bytes of the view, from what its stream holds.
std::string unfilter(const Json& meshopt, std::string bytes);

/// The inverse of decompress, in the versions that both extensions allow. Triangles may come back turned.
std::string compress(const Json& meshopt, std::string_view bytes);

}  // namespace tribench::gltf
