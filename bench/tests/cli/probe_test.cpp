// The command `probe`, and the choice of a device.
#include "program.hpp"
#include "stacks.hpp"
#include "support/meshes.hpp"
#include "tribench/algorithms/algorithm.hpp"
#include "tribench/algorithms/plan_file.hpp"
#include "tribench/sim/hardware.hpp"

namespace tribench::testing {
namespace {

TEST_F(Program, RecordsNameTheDeviceThatWasChosen) {
  const Outcome outcome = run("score knot:300 --views 12 --resolution 32 --visibility opengl --device 0 --format json");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(run("score --device list").out, HasSubstr(outcome.records().at(0).labels.at("device")));
  const Outcome absent = run("score knot:300 --visibility opengl --device 99");
  EXPECT_EQ(absent.status, 2);
  EXPECT_THAT(absent.err, HasSubstr("99"));
}

TEST_F(Program, APresetIsCheckedAgainstADeviceIntoAProfile) {
  EXPECT_THAT(run("probe knot:2000 --device rdna --against rdna -o same.toml").out, HasSubstr("rdna describes"));
  ASSERT_EQ(run("probe knot:2000 --device mali --against rdna -o other.toml").status, 0);
  EXPECT_THAT(read_file(folder / "other.toml"), AllOf(HasSubstr("rdna does not describe"), HasSubstr("block = 4")));
  EXPECT_EQ(load_hardware(folder / "other.toml").reuse, load_hardware("mali").reuse);
}

TEST_F(Program, ProbeWritesAProfileAndSaysHowWellItFits) {
  const Outcome exact = run("probe --device nvidia knot:2000");
  EXPECT_THAT(exact.err, HasSubstr("fits exactly"));
  EXPECT_EQ(load_hardware(folder.write("p.toml", exact.out)).reuse, load_hardware("nvidia").reuse);

  const Outcome none = run("probe --device belady:8 knot:2000 -o none.toml");
  EXPECT_THAT(none.err, HasSubstr("warning: No model fits"));
  EXPECT_THAT(load_hardware(folder / "none.toml").summary, HasSubstr("No model fits"));
  EXPECT_THAT(none.out, AllOf(HasSubstr("simulated"), HasSubstr("knot:2000")));
}

TEST_F(Program, ProbeRunsOnTheOpenGlDevice) {
  const Outcome outcome = run("probe knot:2000 -o gl.toml");
  if (outcome.err.find("this build has no OpenGL") != std::string::npos) GTEST_SKIP() << outcome.err;
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out, HasSubstr("measured"));
  EXPECT_THAT(load_hardware(folder / "gl.toml").source, HasSubstr("OpenGL"));
}

}  // namespace
}  // namespace tribench::testing
