// The built-in papers.
#include "papers/papers.hpp"

#include "program.hpp"
#include "tribench/types/error.hpp"

namespace tribench::testing {
namespace {

using namespace reproduce;

TEST(Readme, GivesTheTallyOfTheDocsForEachPaper) {
  const std::string docs = read_file(TRIBENCH_SOURCE_DIR "/docs/paper-results.md");
  const std::string readme = read_file(TRIBENCH_SOURCE_DIR "/README.md");
  for (const PaperFolder& folder : load_papers("all")) {
    const std::size_t row = docs.find("| " + folder.paper.title + " |");
    ASSERT_NE(row, std::string::npos) << folder.paper.title;
    std::size_t end = row;
    for (int cell = 0; cell < 5; ++cell) end = docs.find('|', end + 1);
    EXPECT_THAT(readme, HasSubstr(docs.substr(row, end + 1 - row)));
  }
}

// Against the project's own copy of the curves. The limits are wider than a verdict's, and do not rest on trials.
TEST(SanderFigure9, EveryMethodFollowsItsCurveFromACacheOf12) {
  const Paper paper = load_papers("sander2007")[0].paper;
  const PaperPart& part = *std::ranges::find(paper.parts, "Figure 9: ACMR by cache size", &PaperPart::name);
  const std::map<std::string, std::pair<std::string, double>> ours{{"Tipsify", {"tipsify", 0.002}},
                                                                   {"D3DXMesh", {"d3dx", 0.002}},
                                                                   {"K-Cache-Reorder", {"k-cache:k=12", 0.02}},
                                                                   {"dfsrenseq", {"bisection", 0.05}},
                                                                   {"OpenCCL", {"openccl", 0.05}}};
  int compared = 0;
  for (const auto& [name, stored] : {std::pair{"Bunny", "bunny_69451.ply"}, {"Fandisk", "fandisk_12946.obj"}}) {
    TRIBENCH_NEED_DATA(file, std::string("meshes/") + stored);
    const Mesh mesh = load_dataset(file).mesh;
    const PaperRow& row = *std::ranges::find(part.rows, name, &PaperRow::mesh);
    for (std::size_t q = 0; q < part.quantities.size(); ++q) {
      const auto& [algorithm, limit] = ours.at(part.quantities[q].name);
      std::vector<Index> indices;
      for (const auto& [k, published] : row.curves[q]) {
        if (k < 12) continue;
        const ReuseModel cache{.size = static_cast<std::uint32_t>(k)};
        if (indices.empty() || algorithm == "tipsify") {
          indices = index_buffer(mesh.indices, make_plan(algorithm, mesh, {cache}).buffers[0]);
        }
        const auto misses = static_cast<double>(count_invocations(indices, mesh.positions.size(), cache));
        EXPECT_NEAR(misses / mesh.triangle_count() / published, 1, limit) << algorithm << " on " << name << " at " << k;
        ++compared;
      }
    }
  }
  EXPECT_EQ(compared, 2 * 5 * 53);
}

}  // namespace
}  // namespace tribench::testing
