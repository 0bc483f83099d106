// `optimize --single-sided`: which triangles need no back, and the draws that result.
#pragma once

#include "tribench/bench/optimize.hpp"

namespace tribench::optimize {

struct SideChanges {
  Dataset dataset;                  // With each draw that is split as two, and the new sides.
  Order gathered;                   // Its triangles, as an order of the original.
  std::vector<Range> single_sided;  // As in FileEdits.
  std::vector<std::string> notes;
};

SideChanges remove_needless_sides(const Dataset& dataset, const ViewEntry& views);

}  // namespace tribench::optimize
