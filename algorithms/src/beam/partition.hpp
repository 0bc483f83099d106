// beam's search where a batch keeps all its vertices. Only which triangles share a batch matters there, not their
// order.
#pragma once

#include "shared/meshlet_plans.hpp"

namespace tribench::beam {

// Meshlets with few vertices in all, and if `limits.cull`, with few in those that do not face away.
ClusteredOrder partition(const Patch& patch, const MeshletModel& limits, std::uint32_t effort);

}  // namespace tribench::beam
