// Where the names of a chart's points go, so that they cover neither one another nor the points.
#pragma once

#include <optional>
#include <span>
#include <vector>

namespace tribench::formats {

// In pixels from the plot's lower left corner.
struct Spot {
  double x = 0, y = 0;
};

struct LabelRequest {
  Spot point;
  double width = 0;
};

struct LabelPlace {
  Spot centre;
  int side = 0;                // 1 right of its point, -1 left of it, and 0 above or below.
  std::optional<Spot> leader;  // Where a line from the point meets a label that could not stay beside it.
};

inline constexpr double label_height = 13, mark_radius = 6;

// `marks` are all the points that are drawn, and `line` the corners of a line that labels avoid if they can.
std::vector<LabelPlace> place_labels(std::span<const LabelRequest> labels, std::span<const Spot> marks,
                                     std::span<const Spot> line, Spot plot_size);

}  // namespace tribench::formats
