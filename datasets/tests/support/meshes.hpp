// What the tests of the readers and writers share.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include "support/data.hpp"
#include "tribench/datasets/rewriting.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::testing {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

inline std::string sample(const std::string& name) { return TRIBENCH_SOURCE_DIR "/datasets/tests/samples/" + name; }

/// Every occurrence replaced; there must be one.
inline std::string replaced(std::string text, std::string_view from, std::string_view to) {
  if (text.find(from) == std::string::npos) ADD_FAILURE() << "no '" << from << "' to replace";
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

inline Dataset load_text(const std::string& name, std::string_view content, const LoadOptions& options = {}) {
  return load_dataset(ScratchFolder().write(name, content), options);
}

inline std::string refusal(const std::string& name, std::string_view content, const LoadOptions& options = {}) {
  return error_of([&] { load_text(name, content, options); });
}

inline std::string refusal_of(const std::string& source, const LoadOptions& options = {}) {
  return error_of([&] { load_dataset(source, options); });
}

inline double area_of(const Mesh& mesh) {
  double area = 0;
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t)
    area += length(area_normal(mesh.positions, mesh.indices, t)) / 2;
  return area;
}

inline std::size_t vertices_of(const Mesh& mesh) { return referenced_vertices(mesh.indices, mesh.positions.size()); }

/// Shuffles and turns the triangles of every draw that may change, between its fences.
inline Order scrambled(const Dataset& dataset, std::uint64_t seed = 1) {
  Random random(seed);
  const Mesh& mesh = dataset.mesh;
  Order order = identity_order(mesh.triangle_count());
  for (std::size_t d = 0; d < mesh.draws.size(); ++d) {
    const Draw& draw = mesh.draws[d];
    if (draw.blended || !dataset.unwritable[d].empty()) continue;
    const auto own = std::span(order).subspan(draw.first, draw.count);
    random.shuffle(own);
    const std::uint32_t original = mesh.draws[draw.instance_of.value_or(d)].first;
    for (std::uint32_t i = 0; i < draw.count; ++i) {
      own[i] = draw.instance_of ? order[original + i] + 3 * (draw.first - original) : own[i] + 1 + random.below(2);
    }
  }
  keep_within_fences(dataset, order);
  return order;
}

inline std::string extended_with(std::string_view from, std::string_view to) {
  return replaced(read_file(sample("extensions.gltf")), from, to);
}

inline std::string first_obstacle(const std::string& name, const std::string& text) {
  return load_text(name, text).unwritable.at(0);
}

inline std::string scene_with(std::string_view from, std::string_view to) {
  return replaced(read_file(sample("scene.gltf")), from, to);
}

inline Vec3 corner(const Mesh& mesh, std::size_t frame, std::size_t index) {
  return frame_positions(mesh, frame)[mesh.indices[index]];
}
inline double apart(Vec3 a, DVec3 b) { return length(widen(a) - b); }

// Whether every edge is used as often in one direction as in the other.
inline bool is_closed(const Mesh& mesh) {
  std::vector<std::pair<Index, Index>> forward;
  std::vector<std::pair<Index, Index>> backward;
  for (std::size_t c = 0; c < mesh.indices.size(); ++c) {
    forward.emplace_back(mesh.indices[c], mesh.indices[c - c % 3 + (c + 1) % 3]);
    backward.emplace_back(forward.back().second, forward.back().first);
  }
  std::sort(forward.begin(), forward.end());
  std::sort(backward.begin(), backward.end());
  return forward == backward;
}

}  // namespace tribench::testing
