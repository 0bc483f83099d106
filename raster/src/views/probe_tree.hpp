// Single rays whose results are the same on every machine and for every order of the triangles, as Embree's are not.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "tribench/types/mesh.hpp"

namespace tribench {

// Counter-clockwise from the front, and starting at the least position.
using Corners = std::array<Vec3, 3>;

// As long as twice the area.
inline DVec3 normal_of(const Corners& c) { return cross(widen(c[1]) - widen(c[0]), widen(c[2]) - widen(c[0])); }

class ProbeTree {
 public:
  ProbeTree(const std::vector<Corners>& triangles, const Sphere& bounds);

  struct Hit {
    double distance;
    bool back;
    double rise = 0;  // The y of the unit normal on the side that is hit.
  };

  // The nearest surface. Where a front and a back coincide, as on a wall of two sheets, it is the front.
  [[nodiscard]] std::optional<Hit> first_hit(DVec3 origin, DVec3 direction) const;

 private:
  // A leaf has `count` triangles from `first`. Another node has its children next to it and at `first`.
  struct Node {
    Vec3 low, high;
    std::uint32_t first = 0, count = 0;
  };

  void build(std::span<const std::uint64_t> keys, std::size_t first);

  double slack_;  // Far more than rounding, and far less than any detail.
  std::vector<Corners> triangles_;
  std::vector<Node> nodes_;
};

}  // namespace tribench
