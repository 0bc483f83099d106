// For holding a vector path to a plain one, on seeded scenes and on every instruction set.
#pragma once

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "scan/rasterizer.hpp"
#include "scenes.hpp"

namespace tribench::testing {

class FastPaths : public ::testing::TestWithParam<std::int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};

struct FragmentList final : FragmentSink {
  void take(std::span<const Fragment> more) override { all.insert(all.end(), more.begin(), more.end()); }
  std::vector<Fragment> all;
};

// A mesh in some order, with its draws in some sequence.
struct DrawnScene {
  DrawnScene(const Mesh& mesh, std::uint32_t resolution, Random& random, Cull cull = Cull::material)
      : scene(mesh, 0, {resolution, cull}),
        order(shuffled(mesh, random)),
        stream(scene, order),
        calls(whole_draws(mesh)) {
    random.shuffle(calls);
  }
  [[nodiscard]] RasterJob job(const Camera& camera) const {
    return {scene, stream, order, calls, Screen(scene.localize(camera), scene.options.resolution)};
  }

  Scene scene;
  Order order;
  TriangleStream stream;
  std::vector<Range> calls;
};

}  // namespace tribench::testing
