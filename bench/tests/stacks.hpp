// Stacks of squares whose counts can be derived by hand, and the production scenes.
#pragma once

#include "program.hpp"
#include "suite/entries.hpp"
#include "tribench/bench/scorer.hpp"

namespace tribench::testing {

struct Square {
  float height;
  Draw draw = {};       // Its flags and material.
  bool joined = false;  // It belongs to the draw of the square before it.
  bool reversed = false;
};

// Unit squares that face +Z, unless reversed. From above, each covers the same pixels.
inline Mesh stack_of(const std::vector<Square>& squares) {
  Mesh mesh;
  for (const Square& square : squares) {
    const auto a = static_cast<Index>(mesh.positions.size());
    const float z = square.height;
    if (!square.joined) mesh.draws.emplace_back(square.draw).first = mesh.triangle_count();
    mesh.draws.back().count += 2;
    mesh.positions.insert(mesh.positions.end(), {{0, 0, z}, {1, 0, z}, {1, 1, z}, {0, 1, z}});
    const Index b = square.reversed ? a + 3 : a + 1, d = square.reversed ? a + 1 : a + 3;
    mesh.indices.insert(mesh.indices.end(), {a, b, a + 2, a, a + 2, d});
  }
  return mesh;
}

inline ViewEntry view_from_above(DrawOrder order = DrawOrder::stored, Visibility visibility = Visibility::raster) {
  return {.set = {.views = {{{0, 0, 1}}}, .draw_order = order}, .render = {.resolution = 64, .visibility = visibility}};
}

inline std::map<std::string, double> metrics_of(const Mesh& mesh, const ViewEntry& views,
                                                const std::string& hardware = "fifo:16",
                                                const std::string& algorithm = "input", std::size_t table_bytes = 0) {
  const Hardware profile = load_hardware(hardware);
  return Scorer(mesh, views.set, views.render, table_bytes).score(make_plan(algorithm, mesh), {&profile, 1})[0].metrics;
}

inline const std::vector<std::string> production_scenes{"FlightHelmet/FlightHelmet.gltf",
                                                        "dutch_ship/dutch_ship_medium_1k.gltf",
                                                        "kaykit_knight.glb",
                                                        "quaternius_soldier.gltf",
                                                        "japanese_temple/scene.gltf",
                                                        "steampunk_robot/scene.gltf",
                                                        "neko_stop/scene.gltf",
                                                        "race_car.glb",
                                                        "bridge_garden.glb",
                                                        "apartment.glb",
                                                        "vino_bike/scene.gltf",
                                                        "LittlestTokyo.glb"};

inline const Draw glass{.blended = true}, two_sided{.double_sided = true};

}  // namespace tribench::testing
