// The orders that the judge chooses from, each in the form in which its file would hold it.
#pragma once

#include "optimize/canonical.hpp"
#include "optimize/twins.hpp"
#include "tribench/bench/optimize.hpp"

namespace tribench::optimize {

// Why a draw keeps its order, whatever the algorithm.
Obstacle order_obstacle(const Dataset& dataset, std::size_t draw, bool for_plan);

class Candidates {
 public:
  // Both must outlive it.
  Candidates(const Dataset& dataset, const OptimizeOptions& options);

  // The draws that may change, cut at their fences, in a form that does not depend on their stored order.
  [[nodiscard]] const Mesh& free_mesh() const { return canonical_.mesh(); }

  [[nodiscard]] DrawPlan stored() const { return static_plan(identity_order(dataset_.mesh.triangle_count())); }
  // Made from the free mesh. A plan that depends on the view is made as by from_stored.
  [[nodiscard]] DrawPlan repeatable(const AlgorithmChoice& choice) const;
  // A static plan of the free mesh.
  [[nodiscard]] DrawPlan from_free(const DrawPlan& plan) const;
  // Made from the mesh as it is stored.
  [[nodiscard]] DrawPlan from_stored(const AlgorithmChoice& choice) const;

 private:
  [[nodiscard]] DrawPlan run(const AlgorithmChoice& choice, const Mesh& mesh) const;
  [[nodiscard]] DrawPlan fitted(DrawPlan plan) const;

  const Dataset& dataset_;
  const OptimizeOptions& options_;
  CanonicalMesh canonical_;
  Twins twins_;
};

}  // namespace tribench::optimize
