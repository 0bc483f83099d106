// The order that `tribench optimize` writes, and that `--max-over-optimized` holds an asset to.
#pragma once

#include "tribench/bench/suite.hpp"

namespace tribench {

/// How a dataset is optimized.
struct OptimizeOptions {
  std::string algorithm = "layered";          ///< `name` or `name:key=value,...`.
  std::vector<Hardware> aim = default_aim();  ///< The profiles that the order is made for, all at once.
  /// What an order is judged from. An algorithm that learns from views also gets them, if they came from a file.
  ViewEntry views = default_views();
  bool for_plan = false;  ///< The result goes into a plan, which can reorder what the mesh's file cannot.
  bool renumber = false;  ///< The vertices will be numbered by first use, which counts on hardware that shades blocks.
  /// The algorithm starts from a form of the mesh that does not depend on its stored order, so that optimizing the
  /// result changes nothing. `layered` always does, and so does the command.
  bool repeatable = false;
};

/// What optimize_dataset found.
struct Optimized {
  DrawPlan plan;                   ///< If it is static, write_reordered takes its one buffer.
  std::vector<std::string> notes;  ///< Which draws are left alone, and why.
};

/// Orders a dataset. Of a static order, it keeps only what the file can hold and what costs less than the stored order.
/// With `layered`, a draw gets a quick order where that costs less still. Throws Error.
Optimized optimize_dataset(const Dataset& dataset, const OptimizeOptions& options = {});

}  // namespace tribench
