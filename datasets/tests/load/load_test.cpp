// Folders, and the warnings of a load.
#include <atomic>
#include <numbers>

#include "formats/bytes.hpp"
#include "formats/formats.hpp"
#include "support/meshes.hpp"
#include "tribench/types/parallel.hpp"
#include "tribench/types/toml_nesting.hpp"

namespace tribench::testing {
namespace {

using namespace std::string_literals;

TEST(Folders, ListMeshesAndNothingElse) {
  const ScratchFolder folder;
  for (const char* name : {"b/x.PLY.gz", "a.obj", "a.mtl", "._a.obj", ".git/c.obj", "script.m", "d.fbx"})
    folder.write(name, "x = 1");
  folder.write("e.m", read_file(sample("house.m")));
  EXPECT_THAT(expand_source(folder.path()),
              ElementsAre(folder / "a.obj", folder / "b/x.PLY.gz", folder / "d.fbx", folder / "e.m"));
  EXPECT_THAT(expand_source("grid:2x2"), ElementsAre("grid:2x2"));
  EXPECT_THAT(error_of([] { expand_source(ScratchFolder().path()); }), HasSubstr("no mesh file"));
}

TEST(Warnings, AdviseWeldingOnlyWhereItHelps) {
  const auto loose = [](int step) {
    std::string text;
    for (int t = 0; t < 20; ++t)
      text += fmt::format("v {0} 0 0\nv {1} 0 0\nv {0} 1 0\nf -3 -2 -1\n", step * t, step * t + 1);
    return load_text("a.obj", text).warnings;
  };
  EXPECT_THAT(loose(1), ElementsAre(HasSubstr("--weld")));
  EXPECT_THAT(loose(2), IsEmpty());
}

}  // namespace
}  // namespace tribench::testing
