// The machine's own device.
#include "scenes.hpp"
#include "tribench/raster/device_views.hpp"

namespace tribench::testing {
namespace {

TEST(Raster, QueuedViewsCountAsSingleOnesDo) {
  Random random(16);
  const Mesh mesh = soup(random, true);
  const RenderOptions options{.resolution = 50, .visibility = Visibility::opengl};
  const Renderer renderer(mesh, 0, options);
  const Order order = shuffled(mesh, random);
  const std::vector<Camera> cameras = assorted_cameras(renderer.bounds(), random);
  const std::vector<PixelCounts> queued = draw_views_on_device(mesh, order, cameras, options);
  ASSERT_EQ(queued.size(), cameras.size());
  EXPECT_GT(queued[0].covered, 0);
  for (std::size_t i = 0; i < cameras.size(); ++i)
    EXPECT_EQ(queued[i], renderer.draw(cameras[i], order, whole_draws(mesh)));
}

}  // namespace
}  // namespace tribench::testing
