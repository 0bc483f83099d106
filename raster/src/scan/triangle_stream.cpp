#include "scan/triangle_stream.hpp"

#include <array>

#include "tribench/types/parallel.hpp"

namespace tribench {

TriangleStream::TriangleStream(const Scene& scene, std::span<const std::uint32_t> order)
    // An odd number of cache lines, so that the nine arrays do not fight over one cache set.
    : stride_(((order.size() / lanes + 2) | 1) * lanes), values_(9 * stride_ + ahead) {
  constexpr std::size_t block = 16384;
  parallel_for((order.size() + block - 1) / block, [&](std::size_t b) {
    const Draw* draw = &scene.draw_at(static_cast<std::uint32_t>(b * block));
    for (std::size_t place = b * block; place < std::min(order.size(), (b + 1) * block); ++place) {
      while (place >= draw->first + draw->count) ++draw;
      const Index* corner = &scene.mesh.indices[order[place] - order[place] % 3];
      const int second = draw->mirrored ? 1 : 2;
      const Vec3 p = scene.positions[corner[0]];
      const Vec3 q = scene.positions[corner[second]];
      const std::array<Vec3, 5> ring{p, q, scene.positions[corner[3 - second]], p, q};
      const std::size_t start = least_corner(p, q, ring[2]);
      for (std::size_t c = 0; c < 3; ++c) {
        values_[(3 * c + 0) * stride_ + place] = ring[start + c].x;
        values_[(3 * c + 1) * stride_ + place] = ring[start + c].y;
        values_[(3 * c + 2) * stride_ + place] = ring[start + c].z;
      }
    }
  });
}

}  // namespace tribench
