// Layer tables, held to drawing and to a plain sort.
#include <algorithm>
#include <map>
#include "fast_paths.hpp"
#include "tables/layer_builder.hpp"

namespace tribench::testing {
namespace {

TEST(Raster, TablesAndSinksEqualPlainDepthTesting) {
  Random random(2);
  for (int round = 0; round < 60; ++round) {
    const Mesh mesh = soup(random, round % 2 == 0);
    const RenderOptions options{.resolution = 20 + random.below(90),
                                .visibility = round % 5 == 4 ? Visibility::embree : Visibility::raster};
    const Renderer renderer(mesh, 0, options);
    for (const Camera& camera : assorted_cameras(renderer.bounds(), random)) {
      const Order order = shuffled(mesh, random);
      const PixelCounts plain = renderer.draw(camera, order, whole_draws(mesh));
      ASSERT_EQ(renderer.layers(camera).score(ranks(order)), plain) << "round " << round;
      ASSERT_EQ(renderer.draw(camera, order, whole_draws(mesh), true).fragments, plain.fragments) << "round " << round;
    }
  }
}

TEST(Raster, ADeepViewIsBuiltInBands) {
  Random random(3);
  const Mesh mesh = soup(random, true);
  const Scene scene(mesh, 0, {.resolution = 64});
  const Order order = shuffled(mesh, random);
  const TriangleStream stream(scene, order);
  const std::vector<Range> calls = whole_draws(mesh);
  const Camera camera = make_cameras({load_views("12")}, scene.bounds)[0];
  int passes = 0;
  const auto produce = [&](FragmentSink& sink) {
    ++passes;
    rasterize({scene, stream, order, calls, Screen(scene.localize(camera), 64)}, sink);
  };
  EXPECT_EQ(build_layers(64, produce, 50).score(ranks(order)),
            Renderer(mesh, 0, {.resolution = 64}).draw(camera, order, calls));
  EXPECT_GT(passes, 10);
}

TEST_P(FastPaths, SortEachPixelAsAPlainSortDoes) {
  Random random(15);
  // Lists of every length up to 40, and one too long for a network; depths of both signs, and many ties.
  std::vector<Fragment> fragments;
  std::map<std::vector<std::uint32_t>, std::uint32_t> expected;
  for (std::uint32_t pixel = 0; pixel < 70 * 70; pixel += 1 + random.below(24)) {
    std::vector<std::pair<float, std::uint32_t>> list(pixel == 0 ? 600 : 2 + random.below(39));
    for (std::uint32_t i = 0; i < list.size(); ++i) {
      list[i] = {static_cast<float>(random.below(9)) * (random.below(2) == 0 ? -0.25F : 0.25F),
                 i | (random.below(8) == 0 ? LayerTable::blended : 0)};
      fragments.push_back({pixel, list[i].first, list[i].second});
    }
    std::ranges::sort(list);
    std::vector<std::uint32_t> layers(list.size());
    for (std::size_t i = 0; i < list.size(); ++i) {
      layers[i] = list[i].second | (i > 0 && list[i].first == list[i - 1].first ? LayerTable::tied : 0);
    }
    ++expected[layers];
  }
  random.shuffle(fragments);
  for (const std::size_t most : {most_held_fragments, std::size_t{2000}}) {
    std::map<std::vector<std::uint32_t>, std::uint32_t> found;
    build_layers(
        70, [&](FragmentSink& sink) { sink.take(fragments); }, most)
        .for_each_stack([&](auto layers, std::uint32_t pixels) {
          found[{layers.begin(), layers.end()}] += pixels;
        });
    EXPECT_EQ(found, expected);
  }
}

}  // namespace
}  // namespace tribench::testing
