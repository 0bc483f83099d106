// Which triangles of double-sided draws can be seen from behind.
#pragma once

#include "tribench/types/mesh.hpp"

namespace tribench {

/// For each triangle, whether a ray from its back leaves the scene or reaches one of the eyes, in any frame. The eyes
/// are in the mesh's coordinates. Only opaque, unmasked, double-sided draws are tried, and an instance counts for its
/// original. Blended and masked draws stop no ray, and single-sided ones only where a viewer would see their front.
std::vector<std::uint8_t> find_visible_backs(const Mesh& mesh, std::span<const DVec3> eyes = {});

}  // namespace tribench
