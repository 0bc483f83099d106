// The command `explain`.
#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <set>

#include "program.hpp"
#include "support/gltf.hpp"
#include "tribench/algorithms/algorithm.hpp"
#include "tribench/reports/explanation.hpp"

namespace tribench::testing {
namespace {

using Parsed = nlohmann::json;

class Explain : public Program {};

TEST_F(Explain, EachFigureIsWhatItsCommandGives) {
  GltfBuilder scene;
  Mesh knot = shuffled_shape("knot:3000");
  knot.indices = index_buffer(knot.indices, make_plan("meshopt-cache", knot).buffers[0]);
  scene.place(knot, scene.material("inner"));
  scene.place(shuffled_shape("sphere:600", {}, 3), scene.material("outer"));
  const std::size_t edges = scene.indices({0, 1});
  scene.place(shuffled_shape("icosphere:320", {0, 4, 0}), 0)["extensions"]["CESIUM_primitive_outline"]["indices"] =
      edges;
  scene.write(folder / "it's.glb");
  std::set<std::string> names;
  for (const std::string flags :
       {"--hardware nvidia", "--hardware mali --draw-order material", "--hardware amd --cull none"}) {
    const Parsed found =
        Parsed::parse(run("explain \"it's.glb\" --views 12 --resolution 96 --format json " + flags).out);
    for (const Parsed& remedy : found["remedies"]) {
      names.insert(remedy["name"].get<std::string>());
      const Outcome outcome = shell(remedy["command"].get<std::string>() + " --format json");
      ASSERT_EQ(outcome.status, 0) << remedy["command"] << outcome.err;
      for (const char* metric : {"overdraw", "vertex_invocations"}) {
        const double quoted = remedy.value(metric, found[metric].get<double>());
        EXPECT_NEAR(outcome.records().back().metrics.at(metric) / quoted, 1, 0.05) << remedy["command"] << metric;
      }
    }
  }
  EXPECT_THAT(names, ::testing::IsSupersetOf({"reorder", "single_sided", "renumber"}));
}

TEST_F(Explain, CommandsRunWhateverThingsAreCalled) {
  GltfBuilder scene;
  const std::string trap = std::string(80, 'x') + " Command: tribench TRAP";
  scene.place(shuffled_shape("knot:400"), scene.material(trap));
  scene.json["nodes"][0]["name"] = "Command: TRAP";
  for (const std::string name : {"=a.glb", "-a.glb", "a\n'\\b.glb", "a  `b` $c.glb"}) {
    scene.write(folder / name);
    for (const std::string format : {"table", "markdown"}) {
      const std::string shown =
          run(fmt::format("explain {} --views 12 --resolution 32 --format {}", shell_word(name), format)).out;
      const std::vector<std::string> lines = split(shown, '\n');
      std::size_t commands = 0;
      for (std::size_t i = 1; i < lines.size(); ++i) {
        const bool in_terminal = format == "table" && trim(lines[i]).starts_with("Command:");
        if (!in_terminal && lines[i - 1] != "```sh") continue;
        ++commands;
        const std::string command(trim(lines[i]).substr(in_terminal ? 9 : 0));
        EXPECT_THAT(command, AllOf(Not(HasSubstr("TRAP")), Not(HasSubstr(" ="))));
        EXPECT_EQ(shell(command).status, 0) << command;
      }
      EXPECT_EQ(commands, 2U) << shown;
    }
  }
  folder.write("house.stl", read_file(TRIBENCH_SOURCE_DIR "/datasets/tests/samples/house.stl"));
  EXPECT_THAT(run("explain house.stl --views 12").out, Not(HasSubstr("tribench optimize")));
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
