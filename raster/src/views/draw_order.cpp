#include "tribench/raster/draw_order.hpp"

#include <algorithm>
#include <map>
#include <tuple>

namespace tribench {

DrawSorter::DrawSorter(const Mesh& mesh, std::size_t frame, DrawOrder order) : mesh_(mesh) {
  if (order == DrawOrder::stored) return;
  const std::span<const Vec3> positions = frame_positions(mesh, frame);
  std::map<std::pair<std::string_view, std::uint32_t>, std::uint32_t> materials;
  for (const Draw& draw : mesh.draws) {
    Vec3 low = draw.count > 0 ? positions[indices_of(mesh, draw)[0]] : Vec3{}, high = low;
    for (const Index index : indices_of(mesh, draw)) {
      const Vec3 p = positions[index];
      low = {std::min(low.x, p.x), std::min(low.y, p.y), std::min(low.z, p.z)};
      high = {std::max(high.x, p.x), std::max(high.y, p.y), std::max(high.z, p.z)};
    }
    centres_.push_back((widen(low) + widen(high)) / 2);
    // Materials come in the sequence of their first use.
    const std::uint32_t material =
        materials.try_emplace({draw.material, draw.material_number}, materials.size()).first->second;
    groups_.push_back(draw.blended ? UINT32_MAX : order == DrawOrder::material ? material : 0);
  }
}

std::vector<Range> DrawSorter::sorted(std::vector<Range> calls, const Camera& camera) const {
  if (centres_.empty()) return calls;
  std::vector<std::tuple<std::uint32_t, double, std::size_t>> keys;
  keys.reserve(calls.size());
  for (const Range call : calls) {
    const auto d = std::ranges::upper_bound(mesh_.draws, call.first, {}, &Draw::first) - mesh_.draws.begin() - 1;
    const DVec3 to_eye = camera.eye - centres_[d];
    const double distance = camera.projection == Projection::perspective ? length(to_eye) : dot(to_eye, camera.back);
    keys.emplace_back(groups_[d], mesh_.draws[d].blended ? -distance : distance, keys.size());
  }
  std::ranges::sort(keys);
  std::vector<Range> sequence;
  sequence.reserve(calls.size());
  for (const auto& key : keys) sequence.push_back(calls[std::get<2>(key)]);
  return sequence;
}

std::vector<std::uint32_t> ranks(std::span<const std::uint32_t> order, std::span<const Range> calls) {
  std::vector<std::uint32_t> rank(order.size());
  std::uint32_t next = 0;
  for (const Range call : calls) {
    for (const std::uint32_t start : order.subspan(call.first, call.count)) rank[start / 3] = next++;
  }
  return rank;
}

}  // namespace tribench
