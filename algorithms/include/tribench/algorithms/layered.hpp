// Several orders of `layered` from one look at the mesh. Not a stable part of the interface.
#pragma once

#include <memory>

#include "tribench/algorithms/algorithm.hpp"

namespace tribench {

namespace layered {
struct Graph;
}

class LayeredOrders {
 public:
  /// For a job of `layered`, which must outlive it. `pixels` and `views` stand in for the job's.
  LayeredOrders(const Job& job, double pixels, std::vector<View> views);

  /// With pixels at this share of their worth.
  [[nodiscard]] DrawPlan plan(double share = 1) const;

 private:
  const Job& job_;
  std::shared_ptr<const layered::Graph> graph_;  // Null if pixels are worth nothing.
};

}  // namespace tribench
