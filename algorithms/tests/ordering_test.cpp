// The short ways to an order, and the fast Tipsify against the plain one.
#include "tribench/algorithms/ordering.hpp"

#include <gmock/gmock.h>

#include "support/data.hpp"
#include "tipsify.hpp"
#include "tribench/datasets/dataset.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::testing {
namespace {

TEST(Tipsify, TheFastOneEqualsThePlainOne) {
  Random random(5);
  for (int trial = 0; trial < 300; ++trial) {
    // Few vertices give hubs, repeats and degenerate triangles.
    const std::uint32_t vertices = 1 + random.below(60), k = 3 + random.below(30);
    std::vector<Index> indices(std::size_t{3} * random.below(150));
    for (Index& index : indices) index = random.below(vertices);
    const ClusteredOrder fast = tipsify(indices, vertices, k), plain = plain_tipsify(indices, vertices, k);
    ASSERT_EQ(fast.order, plain.order) << trial;
    ASSERT_EQ(fast.starts, plain.starts) << trial;
  }
}

TEST(OrderEachDraw, LeavesBlendedDrawsAndRepeatsForInstances) {
  Mesh mesh = make_mesh(std::vector<Vec3>(12), {0, 1, 2, 1, 2, 3, 4, 5, 6, 5, 6, 7, 8, 9, 10, 9, 10, 11});
  mesh.draws = {{.count = 2}, {.first = 2, .count = 2, .instance_of = 0}, {.first = 4, .count = 2, .blended = true}};
  int calls = 0;
  const DrawPlan plan = order_each_draw(mesh, [&](const DrawTriangles& draw) {
    ++calls;
    EXPECT_EQ(draw.positions.size(), 4);
    return Order{4, 0};
  });
  EXPECT_EQ(calls, 1);
  EXPECT_EQ(plan.buffers[0], (Order{4, 0, 10, 6, 12, 15}));
  for (const Order& wrong : {Order{0}, Order{0, 1}, Order{0, 6}}) {
    EXPECT_THROW(order_each_draw(mesh, [&](const DrawTriangles&) { return wrong; }), Error);
  }
}

TEST(ReorderIndices, GivesTheSameTrianglesForFewerInvocations) {
  const Mesh mesh = load_dataset("knot:1000", {.prepare = {"shuffle:1"}}).mesh;
  const std::vector<Index> better = reorder_indices(mesh.indices, mesh.positions);
  EXPECT_NO_THROW(order_from_indices(mesh.indices, better));
  EXPECT_LT(count_invocations(better, mesh.positions.size(), {}), mesh.triangle_count());
  EXPECT_THROW(reorder_indices(mesh.indices, std::span(mesh.positions).first(3)), Error);
  EXPECT_THROW(reorder_indices(mesh.indices, mesh.positions, {.algorithm = "kim-lee"}), Error);
}

}  // namespace
}  // namespace tribench::testing
