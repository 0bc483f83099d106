// Which triangles of double-sided draws can be seen from behind.
#pragma once

#include "tribench/types/poses.hpp"

namespace tribench {

/// For each triangle, whether a ray from its back leaves the scene or reaches one of the eyes, in any frame. The eyes
/// are in the mesh's coordinates. Only opaque, unmasked, double-sided draws are tried, and an instance counts for its
/// original. Blended and masked draws stop no ray, and single-sided ones only where a viewer would see their front.
std::vector<std::uint8_t> find_visible_backs(const Mesh& mesh, std::span<const DVec3> eyes = {});

/// What a search for backs makes of one draw.
struct BackRole {
  bool tried = true;  ///< Its backs are of interest, if it is opaque and double-sided.
  bool hides = true;  ///< It always stands in the way, if it is opaque.
};

/// The same in every pose, and from the file's own cameras too. What does not move is tried only against what does not
/// move. The result does not depend on the order of the triangles, nor on the number of threads.
std::vector<std::uint8_t> find_visible_backs(const Poses& poses, std::span<const DVec3> eyes,
                                             std::span<const BackRole> roles);

}  // namespace tribench
