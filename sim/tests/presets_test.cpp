// The presets against the figures that their sources give.
#include <gmock/gmock.h>

#include <algorithm>

#include "support/data.hpp"
#include "tribench/sim/hardware.hpp"

namespace tribench {
namespace {

std::uint64_t cost_on(const std::string& preset, const std::vector<Index>& indices) {
  return count_invocations(indices, *std::ranges::max_element(indices) + 1, load_hardware(preset).reuse);
}

// The numbers from `first` to `last`, over and over.
std::vector<Index> cycled(Index first, Index last, std::size_t length) {
  std::vector<Index> indices(length);
  for (std::size_t i = 0; i < length; ++i) indices[i] = first + i % (last - first + 1);
  return indices;
}

// Arm's forum, thread 55793: these shade 0 to 7 and 12 to 15.
TEST(Presets, MaliShadesAlignedBlocks) {
  EXPECT_EQ(cost_on("mali", {1, 5, 13}), 12U);
  EXPECT_EQ(cost_on("mali", {0, 1, 3, 3, 2, 1}), 4U);
  EXPECT_EQ(cost_on("mali", {3, 4, 5}), 8U);
  EXPECT_EQ(cost_on("mali:reuse.size=3", {0, 4, 8, 12, 13, 0}), 20U);
}

TEST(Presets, MaliG725ShadesBlocksOf16AndOnlyWhatIsVisible) {
  EXPECT_EQ(cost_on("mali-g725", {1, 5, 13}), 16U);
  EXPECT_EQ(cost_on("mali-g725", {15, 16, 17}), 32U);
  EXPECT_EQ(hardware_fields(load_hardware("mali-g725")).at("pixels.depth"), "deferred");
}

// Subgroups of 128, 128 and 44 triangles.
TEST(Presets, RdnaShadesATriangleOnceInEachSubgroup) { EXPECT_EQ(cost_on("rdna", cycled(0, 2, 900)), 9U); }

// Measured by Anagnostou 2021, "Shaded vertex reuse on modern GPUs".
TEST(Presets, NvidiaShadesARepeatedTriangleAnewEvery32AsAmpereDoes) {
  for (const std::size_t triangles : {1, 32, 33, 64, 65, 300})
    EXPECT_EQ(cost_on("nvidia", cycled(0, 2, 3 * triangles)), 3 * ((triangles + 31) / 32)) << triangles;
}

// Measured by Kapoulkine 2020, "Learning from data".
TEST(Presets, NvidiaShadesTenCycledIndicesTwiceAsMaxwellDoes) { EXPECT_EQ(cost_on("nvidia", cycled(1, 10, 120)), 20U); }

TEST(Presets, SayHowEachFieldThatTheySetIsKnown) {
  const auto defaults = hardware_fields({});
  for (const char* name : {"nvidia", "amd", "intel", "rdna", "mali", "mali-g725", "tile-deferred"}) {
    const Hardware preset = load_hardware(name);
    for (const auto& [field, value] : hardware_fields(preset)) {
      if (defaults.contains(field) && defaults.at(field) == value) continue;
      int ways = 0;
      for (const std::string& list : {preset.measured, preset.documented, preset.guessed})
        ways += list.find(field) != std::string::npos ? 1 : 0;
      EXPECT_EQ(ways, 1) << name << " " << field;
    }
  }
}

TEST(Presets, NewFieldsAreCheckedAndLeftOutAtTheirDefaults) {
  for (const char* field : {"reuse.block", "pixels.samples", "meshlets.vertices"})
    EXPECT_FALSE(hardware_fields(load_hardware("nvidia")).contains(field)) << field;
  for (const auto& [text, cause] : {std::pair{"fifo:16,pixels.samples=3", "1, 2, 4 or 8"},
                                    {"nvidia:reuse.block=16", "three blocks"},
                                    {"meshlets-64:reuse.block=4", "replace the vertex cache"}}) {
    EXPECT_THAT(testing::error_of([profile = text] { load_hardware(profile); }), ::testing::HasSubstr(cause));
  }
}

}  // namespace
}  // namespace tribench
