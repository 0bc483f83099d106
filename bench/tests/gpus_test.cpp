// Deferred shading, multisampling, blocks of vertices, meshlets and devices, from the counters to the records.
#include <fmt/format.h>

#include "stacks.hpp"

namespace tribench::testing {
namespace {

using ::testing::AllOf;

class Gpus : public Program {};

TEST_F(Gpus, DeferredShadingShadesWhatIsSeenAndEachVertexOnce) {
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
TEST_F(Gpus, MultisamplingShadesThePixelsOfAnInnerEdgeTwice) {
  for (const int samples : {4, 8}) {
    const auto m = metrics_of(stack_of({{0}}), view_from_above(), fmt::format("fifo:16,pixels.samples={}", samples));
    // The square is 64 / √2 = 45.25 pixels wide, so it covers 44 whole columns and 0.63 of one on each side.
    EXPECT_EQ(m.at("pixels_covered"), 46 * 46);
    EXPECT_NEAR(m.at("fragments_shaded") - m.at("pixels_covered"), 45, 1);
  }
}

TEST_F(Gpus, FourSamplesAgreeWithOpenGlOnAScanAndAScene) {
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

TEST_F(Gpus, OnMaliNumberingCounts) {
  std::string obj;
  for (int v = 0; v < 14; ++v) obj += fmt::format("v {} {} 0\n", v, v * v);
  folder.write("a.obj", obj + "f 2 6 14\n");
  EXPECT_EQ(run("score a.obj --hardware mali --views 0 --format json").metric("vertex_invocations"), 12);
  EXPECT_EQ(run("score a.obj --hardware mali --views 0 --renumber --format json").metric("vertex_invocations"), 4);
}

TEST_F(Gpus, MeshletsAreCulledWithoutChangingAPixel) {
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

TEST_F(Gpus, ExportedMeshletsScoreAsTheyDid) {
  const std::string scene = " icosphere:3000 --hardware meshlets-64 --views 12 --resolution 64 ";
  ASSERT_EQ(run("optimize" + scene + "-a beam -o knot.json").status, 0);
  EXPECT_THAT(read_file(folder / "knot.json"), HasSubstr("\"meshlets\": [0,"));
  const Outcome made = run("score" + scene + "-a beam --format json"),
                loaded = run("score" + scene + "-a plan:file=knot.json --format json");
  for (const char* metric : {"meshlets", "vertex_invocations", "submitted_ratio"})
    EXPECT_EQ(loaded.metric(metric), made.metric(metric)) << metric;
}

TEST_F(Gpus, RecordsNameTheDeviceThatWasChosen) {
  const Outcome outcome = run("score knot:300 --views 12 --resolution 32 --visibility opengl --device 0 --format json");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(run("score --device list").out, HasSubstr(outcome.records().at(0).labels.at("device")));
  const Outcome absent = run("score knot:300 --visibility opengl --device 99");
  EXPECT_EQ(absent.status, 2);
  EXPECT_THAT(absent.err, HasSubstr("99"));
}

TEST_F(Gpus, APresetIsCheckedAgainstADeviceIntoAProfile) {
  EXPECT_THAT(run("probe knot:2000 --device rdna --against rdna -o same.toml").out, HasSubstr("rdna describes"));
  ASSERT_EQ(run("probe knot:2000 --device mali --against rdna -o other.toml").status, 0);
  EXPECT_THAT(read_file(folder / "other.toml"), AllOf(HasSubstr("rdna does not describe"), HasSubstr("block = 4")));
  EXPECT_EQ(load_hardware(folder / "other.toml").reuse, load_hardware("mali").reuse);
}

}  // namespace
}  // namespace tribench::testing
