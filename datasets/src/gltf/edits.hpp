// The changes to a glTF that go beyond the order of its triangles.
#pragma once

#include "gltf/document.hpp"

namespace tribench::gltf {

/// Stores Draco primitives plainly, in the decoder's order. Returns how many.
std::size_t decompress_draco(Document& document);

/// As a count of triangles, all that a primitive has.
inline constexpr std::uint32_t whole_primitive = UINT32_MAX;

/// Makes these triangles of each primitive single-sided: all of them, its first ones or its last ones.
void make_single_sided(Document& document, const std::map<PrimitivePlace, Range>& ranges);

/// Stores vertices in the order of their first use, where that is safe. Returns notes on where it is not.
std::vector<std::string> renumber_vertices(Document& document);

}  // namespace tribench::gltf
