// What an order costs to download.
#include <gmock/gmock.h>

#include "formats/numbering.hpp"
#include "gltf/document.hpp"
#include "gltf/json_text.hpp"
#include "support/data.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::testing {
namespace {

TEST(Editing, AnOrderForStripsCompressesBetterThanAShuffle) {
  const Dataset grid = load_dataset("grid:60x60");
  Order order = identity_order(grid.mesh.triangle_count());
  const std::uint64_t in_rows = compressed_bytes(grid.mesh, order);
  Random(1).shuffle(order);
  // A shuffle of 7,200 triangles alone holds log2(7200!) / 8 = 10,200 bytes.
  EXPECT_GT(compressed_bytes(grid.mesh, order), 10'200U);
  EXPECT_LT(in_rows, 2000U);
}

}  // namespace
}  // namespace tribench::testing
