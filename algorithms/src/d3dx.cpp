// The optimizer of Direct3D's D3DXMesh, a later form of Hoppe 1999: strips that restart beside the last one before it
// leaves the cache. The steps are those of its open successor, microsoft/DirectXMesh.
#include <fmt/format.h>

#include <array>
#include <utility>

#include "shared/adjacency.hpp"
#include "shared/patch.hpp"
#include "shared/trial_cache.hpp"
#include "tribench/algorithms/algorithm.hpp"
#include "tribench/types/error.hpp"

namespace tribench {
namespace {

// As opposite_corners, but two faces that share more than one edge are not linked.
std::vector<std::uint32_t> single_links(const Patch& patch) {
  std::vector<std::uint32_t> links = opposite_corners(patch.indices, patch.vertex_count());
  for (std::uint32_t first = 0; first < links.size(); first += 3) {
    const std::array own{links[first], links[first + 1], links[first + 2]};
    for (std::uint32_t i = 0; i < 3; ++i) {
      if (own[i] / 3 == own[(i + 1) % 3] / 3 || own[i] / 3 == own[(i + 2) % 3] / 3) links[first + i] = absent;
    }
  }
  return links;
}

// The undrawn faces, in a stack for each number of undrawn neighbours.
class FaceStacks {
 public:
  explicit FaceStacks(std::span<const std::uint32_t> links) : links_(links), neighbours_(links.size() / 3) {
    for (std::uint32_t face = 0; face < neighbours_.size(); ++face) {
      for (const std::uint32_t link : links.subspan(3 * std::size_t{face}, 3)) neighbours_[face] += link != absent;
      stacks_[neighbours_[face]].push_back(face);
    }
  }

  [[nodiscard]] bool is_undrawn(std::uint32_t face) const { return neighbours_[face] != drawn; }

  void remove(std::uint32_t face) {
    neighbours_[face] = drawn;
    for (const std::uint32_t link : links_.subspan(3 * std::size_t{face}, 3)) {
      if (link != absent && is_undrawn(link / 3)) stacks_[--neighbours_[link / 3]].push_back(link / 3);
    }
  }

  // The top of the lowest stack. A face that has moved on is left where it was, and skipped here.
  std::uint32_t loneliest() {
    for (std::size_t count = 0; count < stacks_.size(); ++count) {
      for (std::vector<std::uint32_t>& stack = stacks_[count]; !stack.empty(); stack.pop_back()) {
        if (neighbours_[stack.back()] == count) return stack.back();
      }
    }
    return absent;
  }

 private:
  static constexpr std::uint8_t drawn = 0xff;

  std::span<const std::uint32_t> links_;
  std::vector<std::uint8_t> neighbours_;
  std::array<std::vector<std::uint32_t>, 4> stacks_;
};

// A position is a corner: a face, and the pivot that the strip turns around.
class StripWalker {
 public:
  StripWalker(const Patch& patch, std::uint32_t k, std::uint32_t restart)
      : indices_(patch.indices),
        links_(single_links(patch)),
        faces_(links_),
        cache_(patch.vertex_count(), Policy::fifo, k),
        allowance_(k - restart) {}

  Order run() {
    for (std::uint32_t face = faces_.loneliest(); face != absent; face = faces_.loneliest()) {
      const std::uint32_t first = 3 * face;
      std::uint32_t at = beyond(first) != absent ? first + 1 : beyond(first + 1) != absent ? first + 2 : first;
      for (; at != absent; at = advance(at)) draw(at / 3);
    }
    return std::move(order_);
  }

 private:
  // The position across a corner's edge, if an undrawn face is there.
  [[nodiscard]] std::uint32_t beyond(std::uint32_t corner) const {
    const std::uint32_t link = links_[corner];
    return link != absent && faces_.is_undrawn(link / 3) ? link : absent;
  }

  [[nodiscard]] std::uint32_t turn(std::uint32_t at) const { return beyond(previous_corner(at)); }
  [[nodiscard]] std::uint32_t step(std::uint32_t at) const { return beyond(next_corner(at)); }

  void draw(std::uint32_t face) {
    for (const Index vertex : indices_.subspan(3 * std::size_t{face}, 3)) misses_ += cache_.request(vertex);
    faces_.remove(face);
    order_.push_back(3 * face);
  }

  std::uint32_t take_saved() {
    const std::uint32_t saved = std::exchange(saved_, absent);
    return saved != absent && faces_.is_undrawn(saved / 3) ? saved : absent;
  }

  // Whether the fan that starts here would push the saved position's vertices out of the cache.
  [[nodiscard]] bool is_too_long(std::uint32_t at) const {
    std::uint64_t expected = misses_;
    while (expected <= allowance_ && (at = turn(at)) != absent) ++expected;
    return expected > allowance_;
  }

  std::uint32_t advance(std::uint32_t at) {
    const std::uint32_t turned = turn(at), stepped = step(at);
    if (turned != absent) {
      if (stepped != absent && saved_ == absent) {
        saved_ = stepped;
        misses_ = 0;
      }
      return turned;
    }
    if (stepped == absent) return take_saved();
    if (saved_ == absent || !is_too_long(stepped)) return stepped;
    const std::uint32_t restart = take_saved();
    return restart != absent ? restart : stepped;
  }

  std::span<const Index> indices_;
  std::vector<std::uint32_t> links_;
  FaceStacks faces_;
  TrialCache cache_;
  std::uint32_t allowance_;
  std::uint32_t saved_ = absent;  // Where the next strip starts.
  std::uint64_t misses_ = 0;      // Since it was saved.
  Order order_;
};

DrawPlan run_d3dx(const Job& job) {
  const std::uint32_t k = job.integer("k"), restart = job.integer("restart");
  if (restart > k) throw Error(fmt::format("d3dx's restart, {}, must not be above its k, {}", restart, k));
  return plan_each_draw(job.mesh,
                        [&](const Patch& patch) { return ClusteredOrder{StripWalker(patch, k, restart).run()}; });
}

}  // namespace

Algorithm d3dx_algorithm() {
  using Kind = Parameter::Kind;
  return {.name = "d3dx",
          .summary = "Strips that restart within the cache, as by Direct3D's D3DXMesh (after Hoppe 1999)",
          .parameters = {{"k", Kind::integer, "12", "the cache size that it assumes, whatever the hardware", 3, 1024},
                         {"restart", Kind::integer, "7", "a strip restarts after k less this many misses", 0, 1024}},
          .run = run_d3dx};
}

}  // namespace tribench
