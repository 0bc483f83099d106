// Folders of models that share files, and runs that are cut short.
#include <fmt/format.h>

#include "program.hpp"
#include "support/gltf.hpp"

namespace tribench::testing {
namespace {

namespace fs = std::filesystem;

class Folder : public Program {
 protected:
  using Models = std::map<std::string, std::multiset<std::string>>;

  [[nodiscard]] Models models_in(const std::string& name) const {
    Models models;
    for (const fs::path& file : fs::recursive_directory_iterator(folder / name)) {
      if (file.extension() == ".gltf") models[file.lexically_relative(folder / name)] = facts_of_gltf(file);
    }
    return models;
  }

  [[nodiscard]] std::string files_in(const std::string& name) const {
    return shell(fmt::format("cd {} && find . -type f | sort | xargs sha256sum", name)).out;
  }

  // With a texture in a sibling folder.
  void write_model(const std::string& name, std::uint64_t seed) const {
    GltfBuilder scene;
    scene.place(shuffled_shape("knot:200", {}, 1, static_cast<int>(seed)), scene.material("wood"));
    scene.json["images"] = {{{"uri", "../maps/wood.png"}}};
    scene.write(folder / (name + "/models/a.gltf"), "a.bin");
    folder.write(name + "/maps/wood.png", std::to_string(seed));
  }

  // Three models on one buffer, of which one draws another's indices in two halves, and links to them.
  void write_kit(Random& random) const {
    GltfBuilder scene = random_scene(random.next());
    add_odd_storage(scene, random.below(9));
    scene.json["images"] = {{{"uri", "../maps/wood.png"}}};
    folder.write("in/maps/wood.png", "wood");
    scene.write(folder / "in/kit/a.gltf", "kit.bin");
    GltfBuilder halves = scene;
    GltfBuilder::Json &primitives = halves.json["meshes"][0]["primitives"], &accessors = halves.json["accessors"];
    GltfBuilder::Json rest = accessors[1];
    rest.update({{"byteOffset", 120}, {"count", rest["count"].get<int>() - 30}});
    accessors[1]["count"] = 30;
    primitives.push_back(primitives[0]);
    primitives[1].update({{"indices", halves.add("accessors", rest)}, {"material", halves.material("paint")}});
    halves.write(folder / "in/kit/b.gltf", "kit.bin");
    scene.json["meshes"][0] = scene.json["meshes"][1];
    scene.write(folder / "in/other/c.gltf", "../kit/kit.bin");
    if (random.below(2) == 0) fs::create_symlink("a.gltf", folder / "in/kit/again.gltf");
    if (random.below(2) == 0) {
      fs::create_symlink("../kit/b.gltf", folder / "in/other/linked.gltf");
      fs::create_symlink("../kit/kit.bin", folder / "in/other/kit.bin");
    }
  }

  static constexpr const char* quickly = " -a tipsify --views 0 --hardware amd";
};

TEST_F(Folder, EveryModelStaysTheSameInPlaceAndElsewhere) {
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    ASSERT_EQ(shell("rm -rf in out").status, 0);
    write_kit(random);
    const Models before = models_in("in");
    const std::string files = files_in("in"), buffer = read_file(folder / "in/kit/kit.bin");
    const std::string flags =
        fmt::format("{}{}{}", quickly, seed % 2 == 1 ? " --renumber" : "", seed % 4 >= 2 ? " --single-sided" : "");
    const Outcome copied = run("optimize in -o out" + flags);
    ASSERT_EQ(copied.status, 0) << copied.err;
    EXPECT_EQ(files_in("in"), files);
    const Outcome in_place = run("optimize in -o in" + flags);
    ASSERT_EQ(in_place.status, 0) << in_place.err;
    EXPECT_THAT(in_place.out, HasSubstr("invocations -"));
    EXPECT_TRUE(models_in("in") == before && read_file(folder / "in/kit/kit.bin") == buffer);
    const std::string once = files_in("in");
    ASSERT_EQ(run("optimize in -o in" + flags).status, 0);
    EXPECT_EQ(files_in("in"), once);
    fs::remove_all(folder / "in");
    EXPECT_TRUE(models_in("out") == before);
  }
}

TEST_F(Folder, AnOutputIsBroughtUpToDateAndEqualsAFreshOne) {
  write_model("in", 1);
  ASSERT_EQ(run(std::string("optimize in -o out") + quickly).status, 0);
  write_model("in", 2);
  for (const char* output : {"out", "fresh"})
    ASSERT_EQ(run(fmt::format("optimize in -o {}{}", output, quickly)).status, 0);
  EXPECT_EQ(files_in("out"), files_in("fresh"));

  // Another model there keeps the files that it uses.
  fs::copy(folder / "out/models/a.gltf", folder / "out/models/mine.gltf");
  const auto mine = facts_of_gltf(folder / "out/models/mine.gltf");
  write_model("in", 3);
  EXPECT_THAT(run(std::string("optimize in -o out") + quickly).err,
              HasSubstr("mine.gltf: the input has no such model"));
  EXPECT_TRUE(models_in("out") ==
              (Models{{"models/a.gltf", facts_of_gltf(folder / "in/models/a.gltf")}, {"models/mine.gltf", mine}}));
}

TEST_F(Folder, AnOutputHasWhatWasNotOptimizedToo) {
  write_model("in", 1);
  GltfBuilder clips;
  clips.floats({0, 1}, 1);
  clips.write(folder / "in/clips.gltf", "clips.bin");
  GltfBuilder avatar = random_scene(1);
  avatar.write(folder / "in/avatar.vrm");
  folder.write("in/house.stl", read_file(TRIBENCH_SOURCE_DIR "/datasets/tests/samples/house.stl"));
  folder.write("in/a.dae", "<COLLADA><init_from>maps/old%20paint.png</init_from></COLLADA>");
  for (const char* name : {"maps/old paint.png", "notes.txt"}) folder.write(std::string("in/") + name, name);
  EXPECT_EQ(run(std::string("optimize in -o out") + quickly).status, 0);
  avatar.json["extensionsRequired"] = {"ACME_secret"};
  avatar.write(folder / "in/secret.glb");
  EXPECT_EQ(run(std::string("optimize in -o out") + quickly).status, 2);
  EXPECT_EQ(shell("diff -rq in out | cut -d' ' -f2-4").out,
            "in/avatar.vrm and out/avatar.vrm\nin/models/a.bin and out/models/a.bin\nin in: notes.txt\n");

  const Outcome gate = run("score in/clips.gltf in/avatar.vrm --views 0 --max atvr=9");
  EXPECT_TRUE(gate.status == 0 && gate.err.find("clips.gltf") != std::string::npos) << gate.err;
  EXPECT_EQ(run("score in/clips.gltf --views 0 --max atvr=9").status, 2);
}

TEST_F(Folder, RunsInPlaceLeaveNoPileOfBuffersAndSpareThoseInUse) {
  write_model("in", 1);
  const std::string command = "optimize in/models/a.gltf -o in/models/a.gltf --views 0 --hardware fifo:16 -a ";
  for (const char* algorithm : {"hilbert", "tipsify", "beam"}) ASSERT_EQ(run(command + algorithm).status, 0);
  EXPECT_EQ(shell("ls in/models | wc -l").out, "3\n");
  fs::copy(folder / "in/models/a.gltf", folder / "in/models/copy.gltf");
  const Models before = models_in("in");
  ASSERT_EQ(run(command + "input --renumber").status, 0);
  EXPECT_EQ(shell("ls in/models | wc -l").out, "5\n");
  EXPECT_TRUE(models_in("in") == before);
}

TEST_F(Folder, AfterAKillOrAFullDiskAtAnyStepEachModelIsTheOldOrTheNew) {
  write_model("old", 1);
  ASSERT_EQ(run("optimize old -o old -a hilbert --views 0").status, 0);
  write_model("in", 2);
  const Models old_models = models_in("old"), new_models = models_in("in");
  for (const std::string fault : {"kill", "full"}) {
    for (const std::string input : {"in", "out"}) {
      const std::string command = fmt::format("tribench optimize {} -o out --renumber --threads 1{}", input, quickly);
      int step = 1;
      for (;; ++step) {
        SCOPED_TRACE(fmt::format("{} from {} at step {}", fault, input, step));
        const int status =
            shell(fmt::format(
                      "rm -rf out; cp -r old out; ASAN_OPTIONS=verify_asan_link_order=0 LD_PRELOAD='" TRIBENCH_FAULTS
                      "' TRIBENCH_FAULT={} TRIBENCH_FAULT_STEP={} {}; exit $?",
                      fault, step, command))
                .status;
        const Models found = models_in("out");
        ASSERT_TRUE(found == old_models || found == new_models);
        if (status == 0) break;
        ASSERT_EQ(status, fault == "kill" ? 137 : 2);
        // The next run finishes the work, and clears away what was left.
        ASSERT_EQ(shell(command + " && ! find out | grep tmp").status, 0);
        ASSERT_TRUE(models_in("out") == (input == "in" ? new_models : old_models));
      }
      EXPECT_GT(step, 5);
    }
  }
}

TEST_F(Folder, AFileThatIsWrittenWronglyReplacesNothing) {
  write_mesh(shuffled_knot(), folder / "a.glb");
  const std::string before = files_in(".");
  const Outcome outcome =
      shell(fmt::format("ASAN_OPTIONS=verify_asan_link_order=0 LD_PRELOAD='" TRIBENCH_FAULTS
                        "' TRIBENCH_FAULT=garble TRIBENCH_FAULT_STEP=1 tribench optimize a.glb -o a.glb{}",
                        quickly));
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("failed its check"));
  EXPECT_EQ(files_in("."), before);
}

}  // namespace
}  // namespace tribench::testing
