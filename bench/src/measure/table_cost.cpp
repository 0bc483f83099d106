// Costs are in nanoseconds, fitted roughly on one machine with AVX2. Only their ratios matter.
#include "measure/table_cost.hpp"

#include <cmath>

namespace tribench::measure {

bool tables_are_quicker(const FrameLoad& load, std::span<const PixelCounts> sample) {
  const auto real = [](std::uint64_t count) { return static_cast<double>(count); };
  const double triangles = real(load.triangles), views = real(load.views);
  double drawing = 0, tabling = 0;
  for (const PixelCounts& counts : sample) {
    const double fragments = real(counts.fragments.rasterized), behind = fragments - real(counts.covered);
    // The root stands for the spans: a triangle of n pixels has about √n.
    const double draw = 8 * triangles + 0.8 * fragments + 14 * std::sqrt(fragments * triangles);
    // A deep view is rasterized again for each band.
    const double bands = fragments > 8e6 ? fragments / 4e6 : 0;
    const double fill = draw + 13 * fragments + 8 * behind + bands * draw;
    drawing += draw * real(load.plans);
    tabling += fill + behind * (0.1 * real(load.orders) + 1.5 * real(1 + load.sorters));
  }
  const double layouts = real(load.orders) + real(load.sorters) * views;
  const double share = views / real(sample.size());
  // A close call goes to drawing, which cannot be slower than separate runs.
  return 1.1 * tabling * share + triangles * (20 + 5 * layouts) < drawing * share + triangles * 20 * (layouts - 1);
}

}  // namespace tribench::measure
