// meshoptimizer's encoders, in the versions that glTF allows.
#pragma once

#include <string>
#include <string_view>

#include "tribench/types/mesh.hpp"

namespace tribench {

std::string encode_triangles(std::span<const Index> indices);
std::string encode_index_sequence(std::span<const Index> indices);
/// The stride must be a multiple of 4, and at most 256.
std::string encode_vertices(std::string_view bytes, std::size_t stride);

}  // namespace tribench
