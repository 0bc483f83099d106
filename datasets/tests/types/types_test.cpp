// The plain types and the helpers that all modules share.
#include <atomic>
#include <cmath>
#include <numbers>

#include "formats/bytes.hpp"
#include "formats/formats.hpp"
#include "support/meshes.hpp"
#include "tribench/types/parallel.hpp"
#include "tribench/types/toml_nesting.hpp"

namespace tribench::testing {
namespace {

using namespace std::string_literals;

TEST(Text, IsDecodedFromEveryEncoding) {
  EXPECT_EQ(decode_text("\xEF\xBB\xBF"
                        "a\r\nb\rc\n"),
            "a\nb\nc\n");
  EXPECT_EQ(decode_text("caf\xE9"), "café");
  EXPECT_EQ(decode_text("café 日本 😀"), "café 日本 😀");
  EXPECT_EQ(decode_text("\xFF\xFE\xE9\x00\x3D\xD8\x00\xDE"s), "é😀");
  EXPECT_EQ(decode_text("\xFE\xFF\xD8\x3D\x00\x41"s), "\uFFFDA");
  EXPECT_EQ(decode_text("\0\0\xFE\xFF\0\x01\xF6\0"s), "😀");
  EXPECT_EQ(decode_text(""), "");
}

TEST(Text, NumbersAndAssignmentsAreStrict) {
  EXPECT_EQ(parse_integer("-3", "k", -5, 5), -3);
  EXPECT_THAT(error_of([] { parse_integer("3x", "k", 0, 5); }), HasSubstr("k must be a whole number from 0 to 5"));
  EXPECT_THAT(error_of([] { parse_real("nan", "x", 0, 1); }), HasSubstr("not 'nan'"));
  EXPECT_TRUE(parse_flag("Yes", "flag"));
  EXPECT_THAT(parse_assignments("a=1, b = 2"), ElementsAre(std::pair("a"s, "1"s), std::pair("b"s, "2"s)));
  EXPECT_THAT(error_of([] { parse_assignments("a=1,a=2"); }), HasSubstr("twice"));
}

TEST(Portable, AgreesWithTheStandardLibraryAndWithSplitMix) {
  EXPECT_EQ(Random(0).next(), 0xe220a8397b1dcdafU);
  Random random(1);
  for (int i = 0; i < 1000; ++i) {
    const double x = 20 * random.real() - 10;
    const double y = 2 * random.real() - 1;
    EXPECT_NEAR(portable::sin(x), std::sin(x), 1e-14);
    EXPECT_NEAR(portable::cos(x), std::cos(x), 1e-14);
    EXPECT_NEAR(portable::atan2(y, x), std::atan2(y, x), 1e-14);
    EXPECT_NEAR(portable::acos(y), std::acos(y), 1e-14);
    EXPECT_NEAR(portable::exp(x) / std::exp(x), 1, 1e-14);
  }
}

TEST(Parallel, VisitsEachIndexAndRethrowsTheFirstFailure) {
  std::atomic<std::size_t> sum = 0;
  parallel_for(100, [&](std::size_t i) { sum += i; });
  EXPECT_EQ(sum, 4950U);
  const auto fail = [](std::size_t i) {
    if (i >= 7) throw Error(std::to_string(i));
  };
  EXPECT_EQ(error_of([&] { parallel_for(100, fail); }), "7");
}

TEST(Files, AreReplacedThroughLinksWithTheirPermissions) {
  namespace fs = std::filesystem;
  const ScratchFolder folder;
  const std::string file = folder.write("deep/file", "old");
  fs::permissions(file, fs::perms::owner_all);
  fs::create_symlink(file, folder / "link");
  write_file(folder / "link", "new");
  EXPECT_EQ(read_file(file), "new");
  EXPECT_EQ(fs::status(file).permissions(), fs::perms::owner_all);
  EXPECT_THAT(error_of([&] { write_file(file + "/below", ""); }), HasSubstr("cannot"));
}

TEST(Orders, SurviveTheTripThroughIndicesAndAreChecked) {
  const Dataset dataset = load_dataset(sample("scene.glb"));
  const Mesh& mesh = dataset.mesh;
  Order order = scrambled(dataset);
  check_order(mesh, order);
  const std::vector<Index> buffer = index_buffer(mesh.indices, order);
  EXPECT_EQ(index_buffer(mesh.indices, order_from_indices(mesh.indices, buffer)), buffer);
  std::swap(order[0], order[1]);
  EXPECT_THAT(error_of([&] { check_order(mesh, order); }), HasSubstr("unlike its other instances"));
  EXPECT_THAT(error_of([] {
                order_from_indices(std::vector<Index>{0, 1, 2}, std::vector<Index>{0, 2, 1});
              }),
              HasSubstr("flipped"));
}

TEST(Toml, NestingIsBoundedHoweverItIsSpelt) {
  const auto times = [](int count, const std::string& text) {
    return fmt::format("{}", fmt::join(std::vector<std::string>(count, text), ""));
  };
  const auto check = [](const std::string& text) { return error_of([&] { check_toml_nesting("a.toml", text); }); };
  for (const std::string& deep :
       {times(2000, "a.") + "b = 1", "[" + times(2000, "'a' . ") + "b]", "a = " + times(2000, "[\n"),
        "a = " + times(100, "{ x = 1, " + times(20, "b.") + "c = "),
        "[" + times(600, "a.") + "b]\n" + times(600, "c.") + "d = 1"}) {
    EXPECT_THAT(check(read_file(sample("nested.toml")) + deep), HasSubstr("limit of 1024")) << deep.substr(0, 30);
  }
  for (const std::string& flat :
       {times(2000, read_file(sample("nested.toml"))), "a = [" + times(2000, "1.5, [2.5], ") + "]",
        "a = \"" + times(2000, "\\\".[") + "\" # " + times(2000, ".")}) {
    EXPECT_EQ(check(flat), "no error") << flat.substr(0, 30);
  }
}

}  // namespace
}  // namespace tribench::testing
