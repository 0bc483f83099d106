// Foliage and levels, through every command.
#include <fmt/format.h>

#include "program.hpp"
#include "support/gltf.hpp"
#include "tribench/types/encodings.hpp"

namespace tribench::testing {
namespace {

// Three square cards, the nearest first, of which only the middle quarter is kept; and behind them a masked trunk
// without holes.
class Foliage : public Program {
 protected:
  Foliage() {
    folder.write("leaf.png", from_base64("iVBORw0KGgoAAAANSUhEUgAAACAAAAAgCAQAAADZc7J/AAAAH0lEQVR42mNgGAWjABv4Tw"
                                         "COGjBqwKgBI8eAUTASAQC1Rf8B74Be8wAAAABJRU5ErkJggg==")
                                 .value_or(""));
    scene.json.update(
        R"({"textures":[{"source":0,"sampler":0}],"samplers":[{"magFilter":9728}],"images":[{"uri":"leaf.png"}]})"_json);
    Mesh cards;
    std::vector<float> coordinates;
    for (const float z : {0.2F, 0.1F, 0.0F}) {
      const auto a = static_cast<Index>(cards.positions.size());
      cards.positions.insert(cards.positions.end(), {{-1, -1, z}, {1, -1, z}, {1, 1, z}, {-1, 1, z}});
      cards.indices.insert(cards.indices.end(), {a, a + 1, a + 2, a, a + 2, a + 3});
      coordinates.insert(coordinates.end(), {0, 1, 1, 1, 1, 0, 0, 0});
    }
    const std::size_t leaf =
        scene.material("leaf", R"({"alphaMode":"MASK","pbrMetallicRoughness":{"baseColorTexture":{"index":0}}})"_json);
    const std::size_t accessor = scene.floats(coordinates, 2);
    scene.place(cards, leaf)["attributes"]["TEXCOORD_0"] = accessor;
    scene.place(make_mesh({{0, 0, -0.1F}, {0.1F, 0, -0.1F}, {0, 0.1F, -0.1F}}, {0, 1, 2}),
                scene.material("bark", {{"alphaMode", "MASK"}}));
    scene.write(folder / "tree.glb");
    folder.write("front.txt", "0 0 1\n");
  }

  GltfBuilder scene;
};

TEST_F(Foliage, HolesAreShadedThroughUnlessMasksAreOpaque) {
  const std::string score = "score tree.glb --views front.txt --format json ";
  // Three quarters of the pixels are shaded three times, and the rest once.
  EXPECT_NEAR(run(score).metric("overdraw"), 2.5, 0.01);
  EXPECT_EQ(run(score).records().at(0).settings.at("masks"), "test");
  EXPECT_EQ(run(score + "--masks opaque").metric("overdraw"), 1);
  EXPECT_FALSE(run("score knot:300 --masks opaque --format json").records().at(0).settings.contains("masks"));
  for (const char* lines : {"masks = ['test', 'opaque']\nviews = 'front.txt'",
                            "views = [{ views = 'front.txt', masks = ['test', 'opaque'] }]"}) {
    folder.write("suite.toml", std::string("datasets = ['tree.glb']\n") + lines);
    for (int again = 0; again < 2; ++again) {
      const std::vector<Record> records = run("run suite.toml -o out --format json").records();
      ASSERT_EQ(records.size(), 2);
      EXPECT_NEAR(records[0].metrics.at("overdraw") - records[1].metrics.at("overdraw"), 1.5, 0.01);
    }
  }
}

TEST_F(Foliage, EveryCommandSaysThatAnImageIsMissing) {
  std::filesystem::remove(folder / "leaf.png");
  for (const std::string command : {"score tree.glb", "explain tree.glb", "optimize tree.glb -o out.glb -a tipsify"}) {
    const Outcome outcome = run(command + " --views front.txt");
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_THAT(outcome.err, AllOf(HasSubstr("'leaf' is scored as opaque"), HasSubstr("leaf.png"))) << command;
  }
  EXPECT_THAT(
      shell("tribench score tree.glb --format json > r.json; tribench report r.json -o out; cat out/report.md").out,
      HasSubstr("a masked draw is scored as opaque"));
}

TEST_F(Foliage, AnOlderBaselineFailsOnlyForItsVertexMetrics) {
  const auto baseline = [&](const char* flags) {
    return nlohmann::json::parse(run(std::string("score tree.glb --views front.txt --format baseline ") + flags).out);
  };
  const auto compare = [&](const nlohmann::json& before, const char* flags = "") {
    folder.write("before.json", before.dump());
    folder.write("after.json", baseline(flags).dump());
    return run("compare before.json after.json");
  };
  nlohmann::json old = baseline("--masks opaque");
  EXPECT_EQ(compare(old).status, 1) << "today's, with another setting";
  old["results"][0]["settings"].erase("masks");
  EXPECT_EQ(compare(old).status, 1) << "today's, from before the asset had holes";
  old["results"][0]["version"] = "0.1.0";
  EXPECT_EQ(compare(old).status, 0);
  EXPECT_THAT(compare(old).out,
              AllOf(HasSubstr("corrected"), HasSubstr("renew the baseline"), Not(HasSubstr("asset changed"))));
  EXPECT_EQ(compare(old, "--masks opaque").status, 0);
  old["results"][0]["metrics"]["acmr"] = 1.5;
  EXPECT_EQ(compare(old).status, 1);
}

TEST_F(Foliage, ExplainNamesTheCauseAndBothRemedies) {
  const auto found = nlohmann::json::parse(run("explain tree.glb --views front.txt --format json").out);
  EXPECT_NEAR(found["causes"]["masked"].get<double>(), 1.5, 0.01);
  std::map<std::string, nlohmann::json> remedies;
  for (const auto& remedy : found["remedies"]) remedies[remedy["name"]] = remedy;
  EXPECT_EQ(remedies.at("make_opaque")["materials"], R"(["bark"])"_json);
  // The outline has 17 of 32 texels a side, as filtering may reach half a texel further: (0.25 + 3 × 0.032) / 2.5 is
  // left.
  EXPECT_THAT(remedies.at("trim_cards")["advice"].get<std::string>(),
              AllOf(::testing::ContainsRegex("7[45]% of leaf"), HasSubstr("save 86%")));
}

// A closed room with a pillar, and a camera in a corner.
std::string write_room(const ScratchFolder& folder) {
  Mesh mesh;
  for (const float side : {-4.0F, 1.0F}) {
    const auto first = static_cast<Index>(mesh.positions.size());
    for (int i = 0; i < 8; ++i)
      mesh.positions.push_back(
          Vec3{(i & 1) != 0 ? 1.0F : -1.0F, (i & 2) != 0 ? 0.5F : -0.5F, (i & 4) != 0 ? 1.0F : -1.0F} * side);
    for (const auto& [a, b, c, d] :
         {std::array<Index, 4>{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}})
      mesh.indices.insert(mesh.indices.end(), {first + a, first + b, first + c, first + a, first + c, first + d});
  }
  GltfBuilder scene;
  scene.place(mesh, scene.material("stone", nlohmann::json::object()));
  scene.json["cameras"] = R"([{"type":"perspective","perspective":{"yfov":1.5707963267948966,"znear":0.1}}])"_json;
  scene.node({{"camera", 0}, {"translation", {0, 0, 3}}});
  return scene.write(folder / "room.glb");
}

TEST_F(Program, ViewsFromInsideWorkWhereverAViewFileDoes) {
  write_room(folder);
  // The pillar's face is half as wide as the image and a quarter as high, and is drawn after the wall behind it.
  EXPECT_NEAR(run("score room.glb --views cameras --format json").metric("overdraw"), 1.125, 0.001);
  for (const std::string command : {"score room.glb -a layered:views=inside:9:2 --max-over-optimized overdraw=50%",
                                    "explain room.glb -o why", "optimize room.glb -o out.glb"}) {
    for (const std::string views : {"inside:20", "cameras"}) {
      const Outcome outcome = run(fmt::format("{} --resolution 64 --views {}", command, views));
      EXPECT_EQ(outcome.status, 0) << command << outcome.err;
      EXPECT_THAT(outcome.err, Not(HasSubstr("mostly interior")));
    }
    const std::string err = run(command + " --resolution 64 --views 12").err;
    EXPECT_THAT(err, HasSubstr("--views inside")) << command;
    EXPECT_EQ(err.find("mostly interior"), err.rfind("mostly interior"));
  }
  const Outcome mixed = run("score room.glb knot:500 --views inside:20 --resolution 64 --format json");
  EXPECT_NE(mixed.status, 0);
  EXPECT_EQ(mixed.records().at(1).metrics.at("pixels_covered"), 20 * 64 * 64);
  EXPECT_THAT(mixed.records().at(0).error, HasSubstr("has no inside"));
}

// The figures are from a separate rasterizer, written to the same rule.
TEST_F(Program, RealFoliageHasTheReferenceOverdrawOnEveryBackEnd) {
  TRIBENCH_NEED_DATA(data, "meshes/foliage");
  for (const auto& [name, opaque, tested] : {std::tuple{"tree", 3.2537, 7.649}, {"bush", 3.1953, 7.475}}) {
    const std::string score = std::string("score --views 12 --resolution 128 --format json ") + name;
    EXPECT_NEAR(run(score + " --masks opaque").metric("overdraw"), opaque, 1e-4);
    for (const char* back_end : {"raster", "embree", "opengl"})
      EXPECT_NEAR(run(score + " --visibility " + back_end).metric("overdraw") / tested, 1, 0.003) << name << back_end;
  }
}

}  // namespace
}  // namespace tribench::testing
