#include "verify/gltf_triangles.hpp"

#include <bit>
#include <cmath>
#include <numeric>

#include "gltf/scene.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::check {
namespace {

using gltf::Json;
using Attributes = std::map<std::string, std::vector<double>>;

// What a shader makes of them: directions of length 1, weights that add up to 1, and no joint without a weight.
void as_shaded(Attributes& all, std::size_t count) {
  std::vector<double> sums(count);
  for (auto& [name, values] : all) {
    for (std::size_t i = 0; name.starts_with("WEIGHTS_") && i < values.size(); ++i)
      sums[i * count / values.size()] += values[i];
  }
  for (auto& [name, values] : all) {
    const std::size_t width = values.size() / std::max<std::size_t>(count, 1);
    const auto weights = name.starts_with("JOINTS_") ? all.find("WEIGHTS_" + name.substr(7)) : all.end();
    for (std::size_t v = 0; v < count; ++v) {
      const std::span own = std::span(values).subspan(v * width, width);
      if ((name == "NORMAL" || name == "TANGENT") && width >= 3) {
        const DVec3 unit = normalize(DVec3{own[0], own[1], own[2]});
        std::ranges::copy(std::array{unit.x, unit.y, unit.z}, own.begin());
        if (width == 4) own[3] = std::signbit(own[3]) ? -1 : 1;
      }
      for (std::size_t c = 0; c < width; ++c) {
        if (name.starts_with("WEIGHTS_") && sums[v] > 0) own[c] /= sums[v];
        if (weights != all.end() && weights->second.size() == values.size() && weights->second[v * width + c] == 0)
          own[c] = 0;
      }
    }
  }
}

bool same_vertex(const Drawn& a, Index i, const Drawn& b, Index j) {
  const VertexValues &x = *a.vertices, &y = *b.vertices;
  const std::size_t width = x.tolerances.size();
  if (x.exact[i] != y.exact[j] || y.tolerances.size() != width) return false;
  for (std::size_t c = 0; c < width; ++c) {
    if (std::abs(x.rounded[i * width + c] - y.rounded[j * width + c]) > x.tolerances[c]) return false;
  }
  return true;
}

bool same_triangle(const Drawn& a, std::size_t s, const Drawn& b, std::size_t t, std::size_t turns) {
  for (std::size_t turn = 0; turn < turns; ++turn) {
    const auto matches = [&](std::size_t c) {
      return same_vertex(a, a.indices[3 * s + c], b, b.indices[3 * t + (c + turn) % 3]);
    };
    if (matches(0) && matches(1) && matches(2)) return true;
  }
  return false;
}

// From this place on.
bool same_corners(const Drawn& a, const Drawn& b, std::size_t first) {
  for (std::size_t i = first; i < a.indices.size(); ++i) {
    if (!same_vertex(a, a.indices[i], b, b.indices[i])) return false;
  }
  return true;
}

std::vector<std::pair<Digest, std::uint32_t>> sorted_triangles(const Drawn& drawn) {
  std::vector<std::pair<Digest, std::uint32_t>> all(drawn.indices.size() / 3);
  const auto at = [&](std::size_t i) { return drawn.vertices->exact[drawn.indices[i]]; };
  for (std::uint32_t t = 0; t < all.size(); ++t)
    all[t] = {from_any_corner({at(3 * t), at(3 * t + 1), at(3 * t + 2)}), t};
  std::sort(all.begin(), all.end());
  return all;
}

}  // namespace

void DrawnReader::check_bounds(const Json& reference, std::span<const double> values) {
  const Json accessor = document_.root["accessors"].at(reference);
  if (!checked_.insert(reference.whole()).second || accessor["normalized"].flag() || values.empty()) return;
  const std::size_t width = gltf::width_of(accessor);
  for (const auto& [key, sign] : {std::pair{"min", -1.0}, {"max", 1.0}}) {
    const std::vector<double> given = accessor[key].numbers();
    for (std::size_t c = 0; c < std::min(width, given.size()); ++c) {
      double extreme = sign * values[c];
      for (std::size_t i = c; i < values.size(); i += width) extreme = std::max(extreme, sign * values[i]);
      faults += static_cast<float>(sign * extreme) != static_cast<float>(given[c]) ? 1 : 0;
    }
  }
}

VertexValues DrawnReader::read_vertices(const Json& primitive, const std::set<std::string>& rounded,
                                        const DracoMesh* draco) {
  std::vector<Json> owners = primitive["targets"].items();
  owners.insert(owners.begin(), primitive["attributes"]);
  VertexValues found;
  Attributes loose;
  for (const Json& owner : owners) {
    for (const std::string& name : owner.keys()) {
      const Json accessor = document_.root["accessors"].at(owner[name]);
      const Json id =
          &owner == owners.data() && draco != nullptr ? gltf::draco_of(primitive)["attributes"][name] : Json();
      const std::size_t width = gltf::width_of(accessor);
      std::vector<double> values;
      if (id) {
        values.assign(draco->values(id.whole()).begin(), draco->values(id.whole()).end());
        gltf::normalize_values(accessor, values);
      } else {
        values = document_.any_values(owner[name], width,
                                      found.exact.empty() ? std::nullopt : std::optional(accessor["count"].whole()));
        check_bounds(owner[name], values);
      }
      if (found.exact.empty()) found.exact.resize(values.size() / width);
      if (values.size() != width * found.exact.size()) owner[name].fail("has another length than the other attributes");
      if (&owner == owners.data() && rounded.contains(name)) {
        loose[name] = std::move(values);
        continue;
      }
      for (std::size_t c = 0; c < width; ++c) {
        for (std::size_t v = 0; v < found.exact.size(); ++v)
          found.exact[v] = joined(found.exact[v], std::bit_cast<Digest>(values[v * width + c]));
      }
    }
  }
  const std::size_t count = found.exact.size();
  for (const Digest vertex : found.exact) found.all += vertex;
  as_shaded(loose, count);
  for (std::size_t v = 0; v < count; ++v) {
    for (const auto& [name, values] : loose) {
      const std::size_t width = values.size() / count;
      for (const double value : std::span(values).subspan(v * width, width))
        found.rounded.push_back(static_cast<float>(value));
      if (v == 0) found.tolerances.insert(found.tolerances.end(), width, name.starts_with("COLOR_") ? 0.05F : 1e-5F);
    }
  }
  return found;
}

Drawn DrawnReader::read(const Json& primitive, const std::set<std::string>& rounded, const DracoMesh* draco) {
  std::string key = draco != nullptr ? primitive.path() : std::to_string(rounded.size());
  for (const Json& reference : gltf::vertex_accessors(primitive)) key += fmt::format(" {}", reference.whole());
  if (!vertices_.contains(key))
    vertices_[key] = std::make_shared<VertexValues>(read_vertices(primitive, rounded, draco));
  Drawn drawn{vertices_[key]};
  if (draco != nullptr) {
    drawn.indices = draco->indices;
  } else if (const Json reference = primitive["indices"]) {
    drawn.indices = document_.indices(reference);
    const Json accessor = document_.root["accessors"].at(reference);
    if (accessor["min"] || accessor["max"])
      check_bounds(reference, std::vector<double>(drawn.indices.begin(), drawn.indices.end()));
    faults +=
        std::ranges::count(drawn.indices, static_cast<Index>(gltf::component_of(accessor["componentType"]).largest));
  } else {
    drawn.indices.resize(drawn.vertices->exact.size());
    std::iota(drawn.indices.begin(), drawn.indices.end(), 0);
  }
  if (!drawn.indices.empty() && std::ranges::max(drawn.indices) >= drawn.vertices->exact.size())
    primitive.fail("has an index past its vertices");
  return drawn;
}

bool same_triangles(const Drawn& a, const Drawn& b) {
  if (a.indices.size() != b.indices.size()) return false;
  std::vector<std::pair<Digest, std::uint32_t>> ours, theirs;
  parallel_for(2, [&](std::size_t side) { (side == 0 ? ours : theirs) = sorted_triangles(side == 0 ? a : b); });
  for (std::size_t i = 0; i < ours.size(); ++i) {
    // Triangles with equal digests can still differ in what is rounded.
    std::size_t j = i;
    while (j < theirs.size() && theirs[j].first == ours[i].first &&
           !same_triangle(a, ours[i].second, b, theirs[j].second, 3))
      ++j;
    if (j == theirs.size() || theirs[j].first != ours[i].first) return false;
    std::swap(theirs[i], theirs[j]);
  }
  return same_corners(a, b, 3 * ours.size());
}

bool same_sequence(const Drawn& a, const Drawn& b, bool turned) {
  if (a.indices.size() != b.indices.size()) return false;
  const std::size_t triangles = turned ? a.indices.size() / 3 : 0;
  for (std::size_t t = 0; t < triangles; ++t) {
    if (!same_triangle(a, t, b, t, 3)) return false;
  }
  return same_corners(a, b, 3 * triangles);
}

}  // namespace tribench::check
