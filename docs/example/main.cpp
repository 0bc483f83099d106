// tribench with one more algorithm: every command and suite then takes `sweep`.
#include <tribench/algorithms/ordering.hpp>
#include <tribench/bench/command_line.hpp>

#include <algorithm>

namespace {

using namespace tribench;

// Sorts each draw's triangles along an axis.
DrawPlan sweep(const Job& job) {
  const std::string axis = job.text("axis");
  return order_each_draw(job.mesh, [&](const DrawTriangles& draw) {
    const auto height = [&](std::uint32_t entry) {
      const DVec3 middle = centroid(draw.positions, draw.indices, entry / 3);
      return axis == "x" ? middle.x : axis == "y" ? middle.y : middle.z;
    };
    Order order = identity_order(draw.triangle_count());
    std::ranges::stable_sort(order, {}, height);
    return order;
  });
}

}  // namespace

int main(int argc, char** argv) {
  const Parameter axis{.name = "axis",
                       .kind = Parameter::Kind::choice,
                       .default_value = "y",
                       .help = "what to sort along",
                       .choices = {"x", "y", "z"}};
  register_algorithm({.name = "sweep", .summary = "Sorted along an axis", .parameters = {axis}, .run = sweep});
  return run_command_line(argc, argv);
}
