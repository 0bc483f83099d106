// The causes of waste, the sequence of draws, and `explain`.
#include "explain/explain.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <numeric>

#include "stacks.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::testing {
namespace {

using ::testing::AllOf;
using Parsed = nlohmann::json;

Explanation explained(const Mesh& mesh, const ViewEntry& views, const std::string& hardware = "fifo:16") {
  const Dataset dataset{.mesh = mesh};
  return explain::explain_asset({DatasetEntry{}, dataset, load_hardware(hardware), views}).explanation;
}

Causes causes_of(const std::vector<Square>& squares, const std::string& hardware = "fifo:16",
                 DrawOrder order = DrawOrder::stored) {
  return explained(stack_of(squares), view_from_above(order), hardware).causes;
}

const Draw glass{.blended = true}, two_sided{.double_sided = true};

// Each is blended, back faces, between draws, within draws.
TEST(Causes, EachAlone) {
  EXPECT_EQ(causes_of({{1}, {0}}), Causes{});
  EXPECT_EQ(causes_of({{0}, {1, glass}}), (Causes{1, 0, 0, 0}));
  EXPECT_EQ(causes_of({{0, two_sided, false, true}, {1, {}, true}}), (Causes{0, 1, 0, 0}));
  EXPECT_EQ(causes_of({{0}, {1}}), (Causes{0, 0, 1, 0}));
  EXPECT_EQ(causes_of({{0}, {1, {}, true}}), (Causes{0, 0, 0, 1}));
}

TEST(Causes, TheFirstThatAppliesCounts) {
  // A back face under another draw; a blended back face; a face that its own draw hides first, and another in the end.
  EXPECT_EQ(causes_of({{0, two_sided, false, true}, {1}}), (Causes{0, 1, 0, 0}));
  EXPECT_EQ(causes_of({{0}, {1, {.double_sided = true, .blended = true}, false, true}}), (Causes{1, 0, 0, 0}));
  EXPECT_EQ(causes_of({{0}, {1, {}, true}, {2}}), (Causes{0, 0, 2, 0}));
  // A back face that is seen is needed, and so is one of the blended layers that are all that a pixel has.
  EXPECT_EQ(causes_of({{0, two_sided, false, true}}), Causes{});
  EXPECT_EQ(causes_of({{0, glass}, {1, glass}, {2, glass}}), (Causes{2, 0, 0, 0}));
}

TEST(Causes, FollowTheHardwareAndTheSequenceOfDraws) {
  const std::vector<Square> all{{0, two_sided, false, true}, {1}, {2}, {3, {}, true}, {4, glass}};
  EXPECT_EQ(causes_of(all), (Causes{1, 1, 1, 1}));
  EXPECT_EQ(causes_of(all, "fifo:16", DrawOrder::nearest_first), (Causes{1, 0, 0, 1}));
  EXPECT_EQ(causes_of(all, "fifo:16,pixels.depth=late", DrawOrder::nearest_first), (Causes{1, 1, 1, 1}));
  EXPECT_EQ(causes_of(all, "tile-deferred"), (Causes{1, 0, 0, 0}));
  EXPECT_THAT(explained(stack_of(all), view_from_above(), "tile-deferred").notes, Contains(HasSubstr("gains nothing")));
}

TEST(Causes, OfVertexWork) {
  // A square of two triangles that share no vertex, and the first again, after a cache of 3 has lost it.
  const Mesh mesh =
      make_mesh({{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 0, 0}, {1, 1, 0}, {0, 1, 0}}, {0, 1, 2, 3, 4, 5, 0, 1, 2});
  const Explanation e = explained(mesh, view_from_above(), "fifo:3");
  EXPECT_EQ(e.needed_invocations, 4);
  EXPECT_EQ(e.split_invocations, 2);
  EXPECT_EQ(e.repeated_invocations, 3);
  EXPECT_EQ(e.draws.at(0).triangles_never_seen, 1U);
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

double difference_to_opengl(const Mesh& mesh, ViewEntry views) {
  const double ours = metrics_of(mesh, views).at("fragments_shaded");
  views.render.visibility = Visibility::opengl;
  return std::abs(ours / metrics_of(mesh, views).at("fragments_shaded") - 1);
}

// Where two faces overlap in one plane, rounding decides which is in front. This moves each triangle a little.
Mesh without_ties(Mesh mesh) {
  const double step = 1e-3 * bounding_sphere(mesh.positions, mesh.indices).radius;
  Random random(1);
  std::vector<Vec3> positions;
  DVec3 shift;
  for (Index& index : mesh.indices) {
    if (positions.size() % 3 == 0) shift = random.direction() * step;
    positions.push_back(narrow(widen(mesh.positions[index]) + shift));
    index = static_cast<Index>(positions.size() - 1);
  }
  mesh.positions = std::move(positions);
  for (Draw& draw : mesh.draws) draw.instance_of.reset();
  return mesh;
}

class ProductionScene : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Every, ProductionScene, ::testing::ValuesIn(production_scenes),
                         [](const auto& scene) { return scene.param.substr(0, scene.param.find_first_of("./")); });

TEST_P(ProductionScene, AddsUpAndAgreesWithOpenGlInEachDrawOrder) {
  TRIBENCH_NEED_DATA(file, "meshes/" + GetParam());
  const Mesh mesh = load_dataset(file).mesh;
  for (const DrawOrder order : {DrawOrder::stored, DrawOrder::nearest_first, DrawOrder::material}) {
    ViewEntry views{.set = {.views = load_views("random:4"), .draw_order = order}, .render = {.resolution = 384}};
    const auto scored = metrics_of(mesh, views);
    const Explanation e = explained(mesh, views);
    EXPECT_NEAR(std::accumulate(e.causes.begin(), e.causes.end(), 1.0), scored.at("overdraw"), 1e-12);
    double triangles = 0, invocations = 0, fragments = 0;
    for (const DrawCost& draw : e.draws) {
      triangles += static_cast<double>(draw.triangles);
      invocations += draw.vertex_invocations;
      fragments += static_cast<double>(draw.fragments_shaded);
    }
    EXPECT_EQ(triangles, scored.at("triangles"));
    EXPECT_EQ(invocations, scored.at("vertex_invocations"));
    EXPECT_EQ(fragments, scored.at("fragments_shaded"));
    if (difference_to_opengl(mesh, views) > 1e-3) {
      EXPECT_LT(difference_to_opengl(without_ties(mesh), views), 2e-4) << static_cast<int>(order);
    }
  }
}

class Explain : public Program {};

TEST_F(Explain, EachGainIsWhatScoreGivesOnceTheRemedyIsApplied) {
  TRIBENCH_NEED_DATA(file, "meshes/quaternius_soldier.gltf");
  const std::string flags = " --views 12 --resolution 128 --hardware nvidia --format json";
  Parsed gltf = Parsed::parse(read_file(file));
  folder.write("it's.gltf", gltf.dump());
  const Parsed found = Parsed::parse(run("explain \"it's.gltf\"" + flags).out);
  EXPECT_EQ(found["schema"], 1);
  std::map<std::string, Parsed> remedies;
  for (const Parsed& remedy : found["remedies"]) remedies[remedy["name"]] = remedy;

  const auto by_its_command = [&](const char* name) {
    return shell(remedies.at(name)["command"].get<std::string>() + " --format json");
  };
  EXPECT_EQ(by_its_command("nearest_first").metric("overdraw"), remedies["nearest_first"]["overdraw"]);
  EXPECT_EQ(by_its_command("fewer_seams").metric("vertex_invocations"), remedies["fewer_seams"]["vertex_invocations"]);

  EXPECT_THAT(remedies.at("reorder")["advice"].get<std::string>(), HasSubstr("meshopt-overdraw stands in"));
  EXPECT_EQ(run("score \"it's.gltf\" -a meshopt-overdraw" + flags).metric("overdraw"), remedies["reorder"]["overdraw"]);

  // This file has no instances, so its draws are its primitives, which the counts of their indices tell apart.
  for (const std::size_t draw : remedies.at("single_sided")["draws"]) {
    for (Parsed& mesh : gltf["meshes"]) {
      for (Parsed& primitive : mesh["primitives"]) {
        const int indices = gltf["accessors"][primitive["indices"].get<int>()]["count"];
        Parsed material = gltf["materials"][primitive["material"].get<int>()];
        if (indices / 3 != found["draws"][draw]["triangles"] || material["name"] != found["draws"][draw]["material"])
          continue;
        material["doubleSided"] = false;
        primitive["material"] = gltf["materials"].size();
        gltf["materials"].push_back(material);
      }
    }
  }
  folder.write("single.gltf", gltf.dump());
  EXPECT_EQ(run("score single.gltf" + flags).metric("overdraw"), remedies["single_sided"]["overdraw"]);
}

TEST_F(Explain, NamesTheLargestCausesOfTwoScenes) {
  TRIBENCH_NEED_DATA(temple, "meshes/japanese_temple/scene.gltf");
  TRIBENCH_NEED_DATA(knight, "meshes/kaykit_knight.glb");
  const auto advice = [&](const std::filesystem::path& file) {
    return run(fmt::format("explain '{}' --views 42 --resolution 128 --format markdown", file.string())).out;
  };
  EXPECT_THAT(advice(temple), AllOf(HasSubstr("double sides"), HasSubstr("Change the order of triangles"),
                                    Not(HasSubstr("Change the sequence of draws"))));
  EXPECT_THAT(advice(knight), AllOf(HasSubstr("Switch off double sides"), HasSubstr("Change the sequence of draws")));
}

TEST_F(Explain, WritesAPageInWhichNamesStayText) {
  folder.write("a.obj", std::string("o <script>x</script>\nusemtl <b>|\n") + two_squares);
  ASSERT_EQ(run("explain a.obj --views 12 --resolution 64 -o why").status, 0);
  EXPECT_THAT(read_file(folder / "why/report.html"), AllOf(HasSubstr("data:image/png"), HasSubstr("&lt;"),
                                                           Not(HasSubstr("<script>x")), Not(HasSubstr("<b>|"))));
  EXPECT_TRUE(Parsed::parse(read_file(folder / "why/explain.json")).contains("causes"));
  for (const char* bad : {"a.obj --visibility opengl", "a.obj --draw-order sideways", "absent.obj"})
    EXPECT_EQ(run(std::string("explain ") + bad).status, 2) << bad;
  EXPECT_THAT(run("explain a.obj --views 0").out, AllOf(HasSubstr("Vertices:"), Not(HasSubstr("Pixels:"))));
}

TEST_F(Explain, IsNamedByAFailedBudgetWithTheLargestCause) {
  folder.write("a.obj", two_squares);
  const Outcome outcome = run("score a.obj --views 42 --resolution 64 --max overdraw=1.01");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.out + outcome.err,
              AllOf(HasSubstr("order of triangles within draws"), HasSubstr("tribench explain a.obj")));
}

}  // namespace
}  // namespace tribench::testing
