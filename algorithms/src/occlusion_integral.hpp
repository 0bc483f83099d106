// The sort of OverdrawOrderIntegral, in the program of Han and Sander 2016. It mirrors the occlusion potential of
// Sander, Nehab and Barczak 2007: it asks how much of the mesh can hide a cluster, not how much the cluster can hide.
#pragma once

#include <span>
#include <vector>

#include "tribench/types/mesh.hpp"

namespace tribench {

/// A cluster, taken as one flat piece.
struct FlatCluster {
  DVec3 centre;
  DVec3 normal;  ///< Of unit length, or zero.
  double area = 0;
};

/// With u the unit vector from a cluster to another, the sum of the other's share of the area × (u · normal) ×
/// (u · the other's normal), over those for which both products are positive.
std::vector<double> occlusion_integrals(std::span<const FlatCluster> clusters);

}  // namespace tribench
