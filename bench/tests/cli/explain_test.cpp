// The command `explain`.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "explain/explain.hpp"
#include "stacks.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::testing {
namespace {

using ::testing::AllOf;
using Parsed = nlohmann::json;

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
