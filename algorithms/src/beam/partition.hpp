// beam's search where a batch keeps all its vertices. Only which triangles share a batch decides the count there.
#pragma once

#include "shared/meshlet_plans.hpp"

namespace tribench::beam {

// Meshlets with few vertices in all, and if `limits.cull`, with few in those that do not face away. Each is drawn in
// short strips.
ClusteredOrder partition(const Patch& patch, const MeshletModel& limits, std::uint32_t effort);

}  // namespace tribench::beam
