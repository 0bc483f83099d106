// The methods that make meshlets, against meshoptimizer's own counts.
#include <meshoptimizer.h>

#include "support/data.hpp"
#include "tribench/algorithms/algorithm.hpp"
#include "tribench/datasets/dataset.hpp"
#include "tribench/sim/meshlets.hpp"

namespace tribench {
namespace {

std::vector<Meshlet> meshlets_by(const std::string& algorithm, const Mesh& mesh, const Hardware& hardware) {
  const DrawPlan plan = make_plan(algorithm, mesh, reuse_models({&hardware, 1}));
  std::vector<Meshlet> meshlets =
      cut_meshlets(index_buffer(mesh.indices, plan.buffers[0]), mesh.positions.size(), whole_draws(mesh),
                   hardware.meshlets.value_or(MeshletModel{}), plan.meshlet_starts);
  EXPECT_EQ(meshlets.size(), plan.meshlet_starts.size()) << algorithm << " passed a limit";
  return meshlets;
}

TEST(MeshletOrders, TheEntrantHasTheLibrarysOwnMeshlets) {
  const Mesh mesh = load_dataset("knot:5000", {.prepare = {"shuffle:2"}}).mesh;
  for (const auto& [vertices, triangles] :
       {std::pair<std::uint32_t, std::uint32_t>{64, 124}, {128, 128}, {32, 64}, {16, 12}}) {
    std::vector<meshopt_Meshlet> theirs(meshopt_buildMeshletsBound(mesh.indices.size(), vertices, triangles));
    std::vector<unsigned> numbers(theirs.size() * vertices);
    std::vector<unsigned char> corners(theirs.size() * triangles * 3);
    theirs.resize(meshopt_buildMeshlets(theirs.data(), numbers.data(), corners.data(), mesh.indices.data(),
                                        mesh.indices.size(), &mesh.positions[0].x, mesh.positions.size(), sizeof(Vec3),
                                        vertices, triangles, 0));
    const std::vector<Meshlet> ours =
        meshlets_by("meshopt-meshlets", mesh, {.meshlets = MeshletModel{vertices, triangles}});
    ASSERT_EQ(ours.size(), theirs.size()) << vertices;
    for (std::size_t i = 0; i < ours.size(); ++i) {
      EXPECT_EQ(ours[i].vertices, theirs[i].vertex_count);
      EXPECT_EQ(ours[i].triangles.count, theirs[i].triangle_count);
    }
  }
}

TEST(MeshletOrders, BeamShadesFewerVerticesThanTheLibrary) {
  TRIBENCH_NEED_DATA(file, "meshes/cow_5804.obj");
  const Mesh mesh = load_dataset(file).mesh;
  const auto vertices = [&](const char* algorithm) {
    double sum = 0;
    for (const Meshlet& meshlet : meshlets_by(algorithm, mesh, load_hardware("meshlets-64"))) sum += meshlet.vertices;
    return sum;
  };
  EXPECT_LT(vertices("beam"), 0.99 * vertices("meshopt-meshlets"));
}

// A strip costs one miss for each triangle on the smallest cache, and a shuffled meshlet nearly three.
TEST(MeshletOrders, BeamDrawsNeighboursTogetherInsideAMeshlet) {
  const Mesh mesh = load_dataset("knot:5000", {.prepare = {"shuffle:2"}}).mesh;
  const Hardware hardware = load_hardware("meshlets-64");
  const DrawPlan plan = make_plan("beam:effort=2", mesh, reuse_models({&hardware, 1}));
  EXPECT_LT(count_invocations(index_buffer(mesh.indices, plan.buffers[0]), mesh.positions.size(), {.size = 6}),
            mesh.triangle_count());
}

TEST(MeshletOrders, BeamKeepsEveryTriangleAndTheLimitsOnAwkwardMeshes) {
  std::vector<Index> fan, repeated;
  for (Index t = 1; t < 300; ++t) {
    fan.insert(fan.end(), {0, t, t + 1});
    repeated.insert(repeated.end(), {t % 3, t % 2, 2});
  }
  const std::vector<Vec3> positions = load_dataset("knot:700").mesh.positions;
  for (const Mesh& mesh : {make_mesh(positions, fan), make_mesh(positions, repeated), make_mesh(positions, {0, 1, 2}),
                           load_dataset("knot:700", {.prepare = {"crease:0"}}).mesh}) {
    for (const char* profile :
         {"meshlets-64", "meshlets-64:meshlets.triangles=5", "meshlets-64:meshlets.vertices=256"}) {
      std::uint32_t triangles = 0;
      for (const Meshlet& meshlet : meshlets_by("beam", mesh, load_hardware(profile)))
        triangles += meshlet.triangles.count;
      EXPECT_EQ(triangles, mesh.triangle_count()) << profile;
    }
  }
}

}  // namespace
}  // namespace tribench
