// Joins orders that were searched apart, so that each still starts a batch.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "shared/patch.hpp"
#include "tribench/sim/reuse.hpp"

namespace tribench::beam {

bool is_batched(const ReuseModel& target);

std::uint64_t invocations(const Patch& patch, const Order& order, const ReuseModel& target);

/// An order that was searched from the start of a batch is worth little unless it starts at one. So the batch that is
/// open is first filled up with that order's own last triangles.
class Joiner {
 public:
  /// A `hasty` one tries fewer fillings, and judges them by fewer triangles.
  Joiner(const Patch& patch, std::span<const ReuseModel> targets, bool hasty = false);
  void append(Order next);
  Order take() { return std::move(order_); }

 private:
  struct OpenBatch {
    ReuseModel target;
    Order triangles;
  };
  // Invocations on one target: up to the end of a filling, and of the first triangles after it.
  struct Trial {
    double filling = 0, head = 0;
  };

  [[nodiscard]] Trial trial(const OpenBatch& open, const Order& filling, const Order& next) const;
  [[nodiscard]] Order best_filling(const Order& next) const;
  [[nodiscard]] Order stirred_filling(const Order& next, const std::vector<std::size_t>& lengths) const;

  const Patch& patch_;
  std::size_t judged_head_, stirring_step_;  // In triangles. A filling is judged by so many after it.
  std::vector<OpenBatch> open_;
  Order order_;
};

}  // namespace tribench::beam
