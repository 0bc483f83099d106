// Scores on each kind of GPU, and under each sequence of draws.
#include <fmt/format.h>

#include "explain/explain.hpp"
#include "program.hpp"
#include "stacks.hpp"
#include "support/gltf.hpp"
#include "tribench/bench/optimize.hpp"
#include "tribench/reports/document.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::testing {
namespace {

TEST_F(Program, APrePassDoesNotMakeAPlanStatic) {
  Results results{
      .records =
          run("score knot:2000 -a random -a kim-lee --views 12 --hardware fifo:16,pixels.depth=prepass --format json")
              .records()};
  EXPECT_EQ(results.records.at(0).plan, PlanKind::normal_cells);
  EXPECT_THAT(describe_results(results).answer.at(0), Not(HasSubstr("kim-lee")));
  // The first release did not record the kind.
  for (Record& record : results.records) record.plan.reset();
  EXPECT_THAT(describe_results(results).answer.at(0), Not(HasSubstr("kim-lee")));
}

TEST_F(Program, BytesAreThoseOfOnePass) {
  const std::string command = "score knot:500 --views 0 --format json --hardware fifo:16";
  const Outcome once = run(command), twice = run(command + ",pixels.depth=prepass");
  EXPECT_DOUBLE_EQ(twice.metric("bytes_per_triangle"),
                   32 * twice.metric("acmr") / twice.metric("submitted_ratio") + 2 * twice.metric("strip_bloat"));
  EXPECT_EQ(twice.metric("bytes_per_triangle"), once.metric("bytes_per_triangle"));
}

TEST_F(Program, DeferredShadingShadesWhatIsSeenAndEachVertexOnce) {
  const Mesh mesh = stack_of({{0}, {1}, {2, {.blended = true}}});
  const auto deferred = metrics_of(mesh, view_from_above(), "tile-deferred");
  EXPECT_EQ(deferred.at("overdraw"), 2);
  EXPECT_EQ(deferred.at("vertex_invocations"), 12);
  ASSERT_EQ(shell("echo 'datasets = \"knot:500\"\nalgorithms = [\"input\", \"sander\"]\nhardware = \"tile-deferred\"\n"
                  "views = 12' >s.toml; tribench run s.toml -o out")
                .status,
            0);
  EXPECT_THAT(read_file(folder / "out/report.html"), HasSubstr("gains nothing"));
}

// The square's diagonal passes through the centres of a row of pixels. Every standard pattern but that of 2 samples,
// which lie on one diagonal, has samples on both of its sides.
TEST_F(Program, MultisamplingShadesThePixelsOfAnInnerEdgeTwice) {
  for (const int samples : {4, 8}) {
    const auto m = metrics_of(stack_of({{0}}), view_from_above(), fmt::format("fifo:16,pixels.samples={}", samples));
    // The square is 64 / √2 = 45.25 pixels wide, so it covers 44 whole columns and 0.63 of one on each side.
    EXPECT_EQ(m.at("pixels_covered"), 46 * 46);
    EXPECT_NEAR(m.at("fragments_shaded") - m.at("pixels_covered"), 45, 1);
  }
}

TEST_F(Program, FourSamplesAgreeWithOpenGlOnAScanAndAScene) {
  for (const char* name : {"meshes/cow_5804.obj", "meshes/steampunk_robot/scene.gltf"}) {
    TRIBENCH_NEED_DATA(file, name);
    const Mesh mesh = load_dataset(file).mesh;
    ViewEntry views{.set = {load_views("random:6")}, .render = {.resolution = 256}};
    const auto plain = metrics_of(mesh, views), ours = metrics_of(mesh, views, "fifo:16,pixels.samples=4");
    views.render.visibility = Visibility::opengl;
    const auto device = metrics_of(mesh, views, "fifo:16,pixels.samples=4");
    EXPECT_GT(ours.at("overdraw"), 1.1 * plain.at("overdraw"));
    for (const char* count : {"fragments_shaded", "pixels_covered"})
      EXPECT_NEAR(ours.at(count) / device.at(count), 1, 5e-4) << name << " " << count;
  }
}

TEST_F(Program, OnMaliNumberingCounts) {
  std::string obj;
  for (int v = 0; v < 14; ++v) obj += fmt::format("v {} {} 0\n", v, v * v);
  folder.write("a.obj", obj + "f 2 6 14\n");
  EXPECT_EQ(run("score a.obj --hardware mali --views 0 --format json").metric("vertex_invocations"), 12);
  EXPECT_EQ(run("score a.obj --hardware mali --views 0 --renumber --format json").metric("vertex_invocations"), 4);
}

TEST_F(Program, MeshletsAreCulledWithoutChangingAPixel) {
  const Mesh mesh = load_dataset("icosphere:5000").mesh;
  for (const Projection projection : {Projection::orthographic, Projection::perspective}) {
    const ViewEntry views{.set = {load_views("12"), projection}, .render = {.resolution = 64}};
    const auto culled = metrics_of(mesh, views, "meshlets-64", "meshopt-meshlets");
    const auto whole = metrics_of(mesh, views, "meshlets-64:meshlets.cull=false", "meshopt-meshlets");
    EXPECT_EQ(culled.at("fragments_shaded"), whole.at("fragments_shaded"));
    EXPECT_LT(culled.at("submitted_ratio"), 0.85);
    EXPECT_EQ(whole.at("submitted_ratio"), 1);
    EXPECT_EQ(whole.at("vertex_invocations"), culled.at("meshlet_vertices"));
    EXPECT_DOUBLE_EQ(culled.at("meshlet_fill") * culled.at("meshlets") * 124, culled.at("triangles"));
  }
  Mesh both_sides = mesh;
  both_sides.draws[0].double_sided = true;
  EXPECT_EQ(metrics_of(both_sides, view_from_above(), "meshlets-64", "meshopt-meshlets").at("submitted_ratio"), 1);
}

TEST(DrawOrders, GiveTheOverdrawOfAStackOnEveryBackEnd) {
  const Draw wood{.material = "wood"}, iron{.material = "iron"};
  // By material, wood is drawn at 2 and then 0, and iron at 3 and then 1. The glass at 2.5 is hidden by then.
  const Mesh mesh = stack_of({{0, wood}, {1, iron}, {2, wood}, {3, iron}, {2.5, glass}, {4, glass}});
  for (const auto& [order, overdraw] :
       {std::pair{DrawOrder::stored, 5}, {DrawOrder::nearest_first, 2}, {DrawOrder::material, 3}}) {
    for (const Visibility back_end : {Visibility::raster, Visibility::embree, Visibility::opengl})
      EXPECT_EQ(metrics_of(mesh, view_from_above(order, back_end)).at("overdraw"), overdraw)
          << static_cast<int>(back_end);
    for (const char* algorithm : {"input", "kim-lee", "han", "front-to-back"}) {
      for (const std::size_t table_bytes : {0, 1 << 24})
        EXPECT_EQ(metrics_of(mesh, view_from_above(order), "fifo:16", algorithm, table_bytes).at("overdraw"), overdraw)
            << algorithm;
    }
  }
}

TEST(Scorer, LeavingOutUnusedVerticesChangesNoCount) {
  GltfBuilder scene;
  const Mesh grid = shuffled_shape("grid:60x60");
  scene.place(grid, scene.material("wall"));
  for (std::ptrdiff_t first = 0; first < 9000; first += 90) {
    GltfBuilder::Json mesh = scene.json["meshes"][0];
    mesh["primitives"][0]["indices"] = scene.indices({grid.indices.begin() + first, grid.indices.begin() + first + 90});
    scene.node({{"mesh", scene.add("meshes", mesh)}});
  }
  const ScratchFolder folder;
  const Mesh used = load_dataset(scene.write(folder / "a.glb")).mesh;
  ASSERT_LT(used.positions.size(), 4 * grid.positions.size());
  Mesh all = make_mesh({}, {});
  all.draws = used.draws;
  for (Draw& draw : all.draws) {
    draw.first_vertex = static_cast<Index>(all.positions.size());
    all.positions.insert(all.positions.end(), grid.positions.begin(), grid.positions.end());
    const std::size_t first = draw.first == 0 ? 0 : 3 * draw.first - grid.indices.size();
    for (std::size_t i = 0; i < 3 * draw.count; ++i) all.indices.push_back(draw.first_vertex + grid.indices[first + i]);
  }
  for (const char* hardware : {"mali", "mali-g725", "meshopt-fetch", "nvidia", "mali:fetch.line_bytes=64"})
    EXPECT_EQ(metrics_of(used, {}, hardware, "tipsify"), metrics_of(all, {}, hardware, "tipsify")) << hardware;
}

}  // namespace
}  // namespace tribench::testing
