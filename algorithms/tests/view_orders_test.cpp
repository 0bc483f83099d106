// The methods of Nehab and of Kim and Lee.
#include <gmock/gmock.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "meshes.hpp"
#include "nehab/graph.hpp"
#include "support/data.hpp"
#include "tribench/datasets/dataset.hpp"

namespace tribench {
namespace {

using namespace testing;

TEST(Nehab, WeightsEqualDrawingBothOrdersOfEachPair) {
  Random random(1);
  int arcs = 0;
  // The tangle has clusters that hide themselves, and coincident faces in different clusters.
  for (const Mesh& mesh : {load_dataset("helix:60x6").mesh, tangle(random, 120, 7)}) {
    ClusteredOrder clustered{make_plan("random", mesh).buffers.front()};
    for (std::uint32_t c = 0; c < 5; ++c) clustered.starts.push_back(c * mesh.triangle_count() / 5);
    const Renderer renderer(mesh, 0, {.resolution = 64});
    const GraphBuilder builder(mesh, {clustered});
    for (const Camera& camera : make_cameras({load_views("12")}, renderer.bounds())) {
      std::vector<OcclusionGraph> graphs = builder.empty_graphs();
      builder.add_view(renderer.layers(camera), graphs);
      const auto shaded = [&](std::size_t first, std::size_t second) {
        const std::vector<Range> calls = {clustered.cluster(first), clustered.cluster(second)};
        return static_cast<std::int64_t>(renderer.draw(camera, clustered.order, calls).fragments.shaded);
      };
      for (std::size_t a = 0; a < 5; ++a) {
        for (std::size_t b = 0; b < a; ++b) {
          ASSERT_EQ(graphs[0].saving(a, b), shaded(b, a) - shaded(a, b));
          arcs += graphs[0].saving(a, b) != 0 ? 1 : 0;
        }
      }
    }
  }
  EXPECT_GT(arcs, 150);
}

TEST(Nehab, AnAcyclicGraphComesOutInTopologicalOrder) {
  Random random(2);
  for (int trial = 0; trial < 100; ++trial) {
    std::vector<std::uint32_t> hidden_order(1 + random.below(30));
    std::iota(hidden_order.begin(), hidden_order.end(), 0U);
    random.shuffle(hidden_order);
    OcclusionGraph graph(hidden_order.size());
    for (std::size_t b = 0; b < graph.size(); ++b) {
      for (std::size_t a = 0; a < b; ++a) {
        if (random.below(4) == 0) graph.add(hidden_order[a], hidden_order[b], random.below(1000));
      }
    }
    const std::vector<std::uint32_t> order = feedback_order(graph);
    ASSERT_TRUE(std::is_permutation(order.begin(), order.end(), hidden_order.begin()));
    for (std::size_t b = 0; b < order.size(); ++b) {
      for (std::size_t a = 0; a < b; ++a) ASSERT_GE(graph.saving(order[a], order[b]), 0);
    }
  }
}

TEST(Nehab, ACycleIsBrokenAtItsLightestArc) {
  OcclusionGraph graph(3);
  graph.add(0, 1, 1);
  graph.add(1, 2, 10);
  graph.add(2, 0, 7);
  EXPECT_THAT(feedback_order(graph), ::testing::ElementsAre(1, 2, 0));
}

TEST(Nehab, ClustersOfACubeAreItsSides) {
  Mesh cube = make_mesh(
      {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}, {1, 1, 1}},
      {0, 2, 1, 1, 2, 3, 4, 5, 6, 5, 7, 6, 0, 1, 4, 1, 5, 4, 2, 6, 3, 3, 6, 7, 0, 4, 2, 2, 4, 6, 1, 3, 5, 3, 7, 5});
  const std::vector<std::uint32_t> clusters = make_plan("nehab:clusters=6,views=12,resolution=16", cube).clusters;
  EXPECT_EQ(std::set(clusters.begin(), clusters.end()).size(), 6U);
  for (std::size_t side = 0; side < 6; ++side) EXPECT_EQ(clusters[2 * side], clusters[2 * side + 1]);
}

TEST(Nehab, SortsManyComponentsWithEitherVisibility) {
  const Mesh shells = load_dataset("shells:16x8,count=6").mesh;
  for (const char* name : {"nehab:views=12,resolution=64", "nehab:views=12,resolution=64,visibility=embree"}) {
    EXPECT_LT(overdraw(shells, make_plan(name, shells), "42", 64), 1.01) << name;
  }
  const Mesh soup = unwelded(load_dataset("knot:100x12").mesh);
  const DrawPlan plan = make_plan("nehab:clusters=100,views=42,resolution=64", soup);
  EXPECT_EQ(std::set(plan.clusters.begin(), plan.clusters.end()).size(), 100U);
  EXPECT_LT(overdraw(soup, plan, "12", 64) - 1, 0.6 * (overdraw(soup, make_plan("input", soup), "12", 64) - 1));
}

TEST(Nehab, LearnsFromTheViewsThatItIsGiven) {
  // Two double-sided sheets: which one hides the other depends on the side.
  Mesh sheets = make_mesh({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}}, {0, 1, 2, 3, 4, 5});
  sheets.draws.front().double_sided = true;
  const ScratchFolder folder;
  const auto first_drawn = [&](const char* direction) {
    return make_plan("nehab:clusters=2,views=" + folder.write("side.txt", direction), sheets).buffers[0][0] / 3;
  };
  EXPECT_EQ(first_drawn("0 0 1\n"), 1U);
  EXPECT_EQ(first_drawn("0 0 -1\n"), 0U);
  EXPECT_THAT(error_of([&] { make_plan("nehab:views=0", sheets); }), ::testing::HasSubstr("at least one view"));
}

TEST(Nehab, LeavesAConvexMeshInOneCluster) {
  const Mesh ball = load_dataset("icosphere:500").mesh;
  EXPECT_THAT(make_plan("nehab:views=12,resolution=64", ball).clusters, ::testing::Each(0));
}

TEST(Nehab, ByDefaultIsLevelWithTheAuthorsProgram) {
  TRIBENCH_NEED_DATA(table, "reference/peers.tsv");
  int compared = 0;
  for (const auto& row : read_tsv(table)) {
    if (row.at("program") != "Tootle ray-traced (Nehab 2006)") continue;
    if (row.at("file") != "cow_5804.obj" && row.at("file") != "fandisk_12946.obj") continue;
    TRIBENCH_NEED_DATA(file, "meshes/" + row.at("file"));
    const Mesh mesh = load_dataset(file).mesh;
    const DrawPlan plan = make_plan("nehab", mesh);
    EXPECT_LE(acmr(mesh, plan), std::stod(row.at("acmr_fifo16")) + 0.02) << file;
    const std::vector<double> views = overdraw_by_view(mesh, plan);
    EXPECT_LE(mean(views) - 1, 1.15 * (std::stod(row.at("overdraw")) - 1)) << file;
    EXPECT_LE(std::ranges::max(views) - 1, 1.15 * (std::stod(row.at("overdraw_max")) - 1)) << file;
    ++compared;
  }
  EXPECT_EQ(compared, 2);
}

struct Culling {
  double triangles = 0, back_faces = 0, culled = 0, wrongly_culled = 0;
};

void count_culling(const Mesh& mesh, const DrawPlan& plan, const Camera& camera, Cull cull, std::size_t frame,
                   Culling& sum) {
  const Selection selection = select(plan, mesh, frame, camera);
  std::vector<int> times_drawn(mesh.triangle_count());
  for (const Range call : selection.calls) {
    for (std::uint32_t i = 0; i < call.count; ++i) ++times_drawn[selection.order(plan)[call.first + i] / 3];
  }
  const std::span<const Vec3> positions = frame_positions(mesh, frame);
  for (const Draw& draw : mesh.draws) {
    for (std::uint32_t t = draw.first; t < draw.first + draw.count; ++t) {
      ASSERT_LE(times_drawn[t], 1);
      const bool parallel = camera.projection == Projection::orthographic;
      const DVec3 to_eye = parallel ? camera.back : camera.eye - centroid(positions, mesh.indices, t);
      const bool front = dot(area_normal(positions, mesh.indices, t), to_eye) * (draw.mirrored ? -1 : 1) > 0;
      const bool needed = front || cull == Cull::none || (cull == Cull::material && draw.double_sided);
      sum.triangles += 1;
      sum.back_faces += front ? 0 : 1;
      if (times_drawn[t] == 0) (needed ? sum.wrongly_culled : sum.culled) += 1;
    }
  }
}

// Tiny faces at the very edge of the bounding sphere, with every normal: those that come nearest to the bound.
Mesh sequins(Random& random, Index count) {
  std::vector<Vec3> positions;
  for (Index i = 0; i < count; ++i) {
    const DVec3 n = random.direction();
    const DVec3 u = normalize(cross(n, random.direction()));
    for (const DVec3 corner : {-n, u * 0.01 - n, cross(n, u) * 0.01 - n}) positions.push_back(narrow(corner));
  }
  std::vector<Index> indices(positions.size());
  std::iota(indices.begin(), indices.end(), 0U);
  return make_mesh(std::move(positions), std::move(indices));
}

TEST(KimLee, NeverDropsAFrontFace) {
  Random random(3);
  std::vector<Mesh> meshes = {sequins(random, 3000), load_dataset("sphere:16x9").mesh, load_dataset("grid:3x3").mesh,
                              scene_of(tangle(random, 100, 30)), load_dataset("knot:30x6").mesh};
  std::vector<Vec3> turned = meshes.back().positions;
  for (Vec3& p : turned) p = {-p.x, p.y, -p.z};
  meshes.back().clips.push_back({"turn", {meshes.back().positions, turned}});
  const std::vector<DVec3> axes = {{0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}, {1, 0, 0}, {1e-9, 1, 0}};
  Culling sum;
  for (std::size_t trial = 0; trial < 300; ++trial) {
    const Mesh& mesh = meshes[trial % meshes.size()];
    const Cull cull = static_cast<Cull>(trial % 3);
    const std::uint32_t stripes = 1 + random.below(trial % 2 == 0 ? 5 : 70);
    const std::uint32_t sectors = 1 + random.below(trial % 4 == 0 ? 8 : 600);
    const DrawPlan plan = make_plan("kim-lee:stripes=" + std::to_string(stripes) +
                                        ",sectors=" + std::to_string(sectors) + (trial % 7 == 0 ? ",cache=true" : ""),
                                    mesh, {{}}, cull);
    const Sphere bounds = bounding_sphere(mesh.positions, mesh.indices);
    for (std::size_t view = 0; view < 16; ++view) {
      Camera camera{.back = view < axes.size() ? axes[view] : random.direction()};
      const double distance = std::array{0.0, 0.5, 1.0, 1.01, 1.5, 4.0, 100.0}[random.below(7)];
      camera.eye = bounds.centre + camera.back * (distance * bounds.radius);
      if (random.below(4) != 0) camera.projection = Projection::perspective;
      count_culling(mesh, plan, camera, cull, view % frame_count(mesh), sum);
      ASSERT_EQ(sum.wrongly_culled, 0) << "trial " << trial << ", view " << view;
    }
  }
  EXPECT_GT(sum.culled, 0.05 * sum.triangles);
}

TEST(KimLee, CullsWhatThePaperDerives) {
  const auto culling = [](const char* source, const char* name, Projection projection, double distance) {
    const Mesh mesh = load_dataset(source).mesh;
    const DrawPlan plan = make_plan(name, mesh);
    Culling sum;
    const ViewSet views{load_views("42"), projection, distance};
    for (const Camera& camera : make_cameras(views, bounding_sphere(mesh.positions, mesh.indices))) {
      count_culling(mesh, plan, camera, Cull::material, 0, sum);
    }
    return sum;
  };
  const Culling knot = culling("knot:5000", "kim-lee:stripes=64", Projection::perspective, 4);
  EXPECT_GE(knot.culled / knot.triangles, 0.35);
  const char* fine = "kim-lee:stripes=256,sectors=1024";
  for (const double d : {2.0, 4.0, 10.0}) {
    const Culling sphere = culling("icosphere:5000", fine, Projection::perspective, d);
    EXPECT_NEAR(sphere.culled / sphere.back_faces, (d - 1) / (d + 1), 0.015);
  }
  const Culling parallel = culling("icosphere:5000", fine, Projection::orthographic, 3);
  EXPECT_GT(parallel.culled / parallel.back_faces, 0.98);
}

TEST(KimLee, OrderingCellsForTheCacheSavesVertices) {
  const Mesh mesh = load_dataset("icosphere:20000").mesh;
  EXPECT_LT(acmr(mesh, make_plan("kim-lee:stripes=8,sectors=8,cache=true", mesh)),
            acmr(mesh, make_plan("kim-lee:stripes=8,sectors=8", mesh)) - 0.1);
}

TEST(KimLee, CellsMustTileTheDraw) {
  const Mesh mesh = load_dataset("grid:3x3").mesh;
  DrawPlan plan = make_plan("kim-lee", mesh);
  std::get<NormalCells>(plan.rule).starts[0].pop_back();
  EXPECT_THAT(error_of([&] { check_plan(plan, mesh); }), ::testing::HasSubstr("do not tile"));
}

}  // namespace
}  // namespace tribench
