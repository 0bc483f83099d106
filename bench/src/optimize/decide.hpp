// What `optimize` would change in a dataset. Nothing here writes a file, so `explain` asks it too.
#pragma once

#include "optimize/sides.hpp"
#include "tribench/datasets/rewriting.hpp"

namespace tribench::optimize {

struct Request {
  OptimizeOptions options;
  bool single_sided = false;
};

struct Decision {
  std::optional<SideChanges> sides;
  DrawPlan plan;  // For the dataset of `sides` if there is one, and otherwise for the source.
  std::vector<std::string> notes;

  // A static plan's order, as one of the source.
  [[nodiscard]] Order source_order() const;
};

// Whether sides can be decided under these settings, which must leave the file's winding and culling as they are.
bool can_decide_sides(const LoadOptions& load, const ViewEntry& views);

Decision decide(const Dataset& dataset, const Request& request);

// The parts of the dataset's file that are not drawn, with orders by the same rules.
std::vector<UndrawnPart> decide_undrawn(const Dataset& dataset, const OptimizeOptions& options,
                                        std::vector<std::string>& notes);

}  // namespace tribench::optimize
