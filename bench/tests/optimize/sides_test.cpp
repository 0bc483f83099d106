// --single-sided keeps every back that can be seen. Each scene also has a closed ball, which must lose its backs.
#include "optimize/sides.hpp"

#include "program.hpp"
#include "support/gltf.hpp"

namespace tribench::testing {
namespace {

class Sides : public ::testing::Test {
 protected:
  using Json = GltfBuilder::Json;

  Sides() {
    scene.place(shuffled_shape("icosphere:80", {9, 0, 0}), scene.material("ball"));
    scene.place(shuffled_shape("grid:2x2", {}, 0.1F), scene.material("flag"));
    scene.place(shuffled_shape("icosphere:80", {}, 3), scene.material("cover"));
  }

  // For the ball, the flag and the cover, whether anything of it stays double-sided.
  std::vector<bool> kept() {
    const Dataset dataset = load_dataset(scene.write(folder / "a.glb"));
    const optimize::SideChanges changes = optimize::remove_needless_sides(dataset, {});
    std::vector<bool> found;
    for (std::size_t d = 0; d < 3; ++d) found.push_back(changes.single_sided[d].count < dataset.mesh.draws[d].count);
    return found;
  }

  void animate(Json target, const std::vector<float>& times, const std::vector<float>& values, std::size_t width) {
    const Json sampler{
        {"input", scene.floats(times, 1)}, {"output", scene.floats(values, width)}, {"interpolation", "STEP"}};
    scene.add("animations", {{"samplers", {sampler}}, {"channels", {{{"sampler", 0}, {"target", std::move(target)}}}}});
  }

  const std::vector<bool> none{false, false, false}, flag{false, true, false}, flag_and_cover{false, true, true};
  ScratchFolder folder;
  GltfBuilder scene;
};

TEST_F(Sides, GoWhereAnOpaqueCoverHidesThem) { EXPECT_EQ(kept(), none); }

TEST_F(Sides, StayIfSeenAtAnyKey) {
  animate({{"node", 2}, {"path", "translation"}}, {0, 0.501F, 0.502F, 1}, {0, 0, 0, 0, 9, 0, 0, 0, 0, 0, 0, 0}, 3);
  EXPECT_EQ(kept(), flag);
}

TEST_F(Sides, StayIfSeenOnlyInTheStoredPose) {
  scene.json["nodes"][2]["translation"] = {0, 9, 0};
  animate({{"node", 2}, {"path", "translation"}}, {0}, {0, 0, 0}, 3);
  EXPECT_EQ(kept(), flag);
}

TEST_F(Sides, StayIfAMorphTargetShowsThem) {
  scene.json["meshes"][1]["primitives"][0]["targets"] = {{{"POSITION", scene.points(std::vector<Vec3>(9, {0, 9, 0}))}}};
  EXPECT_EQ(kept(), flag);
}

TEST_F(Sides, StayIfAVariantCutsHolesInTheCover) {
  scene.json["meshes"][2]["primitives"][0]["extensions"]["KHR_materials_variants"]["mappings"] = {
      {{"material", scene.material("mesh", {{"alphaMode", "MASK"}, {"doubleSided", true}})}, {"variants", {0}}}};
  EXPECT_EQ(kept(), flag_and_cover);
}

TEST_F(Sides, StayIfAClipMakesGlassOfTheCover) {
  const std::string glass = "ADOBE_materials_thin_transparency";
  scene.json["materials"][2]["extensions"][glass]["transmissionFactor"] = 0;
  const Json pointer{{"pointer", "/materials/2/extensions/" + glass + "/transmissionFactor"}};
  animate({{"path", "pointer"}, {"extensions", {{"KHR_animation_pointer", pointer}}}}, {0, 1}, {0, 1}, 1);
  EXPECT_EQ(kept(), flag_and_cover);
  EXPECT_EQ(load_dataset(folder / "a.glb").rules[2].order.reason, Reason::see_through);
}

TEST_F(Sides, StayIfTheFilesCameraGoesInside) {
  scene.add("cameras", {{"type", "perspective"}, {"perspective", {{"yfov", 1}, {"znear", 0.01}}}});
  const std::size_t camera = scene.node({{"camera", 0}, {"translation", {0, 0, 9}}});
  EXPECT_EQ(kept(), none);
  animate({{"node", camera}, {"path", "translation"}}, {0, 1}, {0, 0, 9, 0, 0, -1}, 3);
  EXPECT_EQ(kept(), flag_and_cover);
}

TEST_F(Sides, StayOnAMirroredGpuInstance) {
  scene.json["nodes"][1]["extensions"]["EXT_mesh_gpu_instancing"]["attributes"]["SCALE"] = scene.floats({-1, 1, 1}, 3);
  EXPECT_EQ(kept(), flag);
}

TEST_F(Sides, AllStayIfAnUnknownExtensionMayNameMaterials) {
  scene.json["extensions"]["VRMC_vrm"] = Json::object();
  EXPECT_EQ(kept(), std::vector<bool>(3, true));
}

TEST_F(Program, ASecondRunMakesNoMoreSingleSided) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    random_scene(seed).write(folder / "a.glb");
    const Outcome outcome = shell(
        "for f in 'a.glb -o b.glb' 'b.glb -o c.glb'; do tribench optimize $f --single-sided -a tipsify --views 12 "
        "--resolution 32; done; cmp b.glb c.glb");
    EXPECT_EQ(outcome.status, 0) << seed << outcome.out << outcome.err;
  }
}

}  // namespace
}  // namespace tribench::testing
