#include "tribench/raster/views.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <numbers>

#include "tribench/types/error.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/limits.hpp"
#include "tribench/types/portable.hpp"
#include "tribench/types/text.hpp"

namespace tribench {
namespace {

using Face = std::array<std::size_t, 3>;

std::vector<View> icosahedral_views(std::size_t count) {
  std::vector<View> views;
  for (const double a : {1.0, -1.0}) {
    for (const double b : {std::numbers::phi, -std::numbers::phi}) {
      for (const DVec3 v : {DVec3{0, a, b}, DVec3{a, b, 0}, DVec3{b, 0, a}}) views.push_back({normalize(v)});
    }
  }
  const auto adjacent = [&](std::size_t i, std::size_t j) { return dot(views[i].direction, views[j].direction) > 0; };
  std::vector<Face> faces;
  for (std::size_t i = 0; i < 12; ++i) {
    for (std::size_t j = i + 1; j < 12; ++j) {
      for (std::size_t k = j + 1; k < 12; ++k) {
        if (adjacent(i, j) && adjacent(j, k) && adjacent(i, k)) faces.push_back({i, j, k});
      }
    }
  }
  while (views.size() < count) {
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> made;
    const auto middle = [&](std::size_t i, std::size_t j) {
      const auto [entry, fresh] = made.try_emplace(std::minmax(i, j), views.size());
      if (fresh) views.push_back({normalize(views[i].direction + views[j].direction)});
      return entry->second;
    };
    std::vector<Face> finer;
    for (const auto& [a, b, c] : faces) {
      const std::size_t ab = middle(a, b);
      const std::size_t bc = middle(b, c);
      const std::size_t ca = middle(c, a);
      finer.insert(finer.end(), {{a, ab, ca}, {ab, b, bc}, {ca, bc, c}, {ab, bc, ca}});
    }
    faces = std::move(finer);
  }
  return views;
}

std::vector<View> random_views(const std::string& text) {
  const std::vector<std::string> parts = split(text, ':');
  if (parts.size() > 3) throw Error(fmt::format("'{}' should be random:COUNT or random:COUNT:SEED", text));
  std::vector<View> views(parse_integer(parts[1], "the number of random views", 1, limits::views));
  Random random(parts.size() == 3 ? parse_integer(parts[2], "the seed of random views", 0, INT64_MAX) : 1);
  for (View& view : views) view.direction = random.direction();
  return views;
}

View parse_view(std::string line) {
  // Spreadsheets separate by commas; where commas are decimal marks, by semicolons or tabs.
  const bool decimal_commas = line.find(';') != std::string::npos ||
                              (line.find('.') == std::string::npos && line.find(", ") == std::string::npos &&
                               line.find_first_of(" \t") != std::string::npos);
  for (char& c : line) {
    if (c == ',' && decimal_commas) c = '.';
    if (c == ',' || c == ';' || c == '\t') c = ' ';
  }
  std::vector<double> n;
  for (const std::string& word : split(line, ' ')) {
    if (!word.empty()) n.push_back(parse_real(word.substr(word[0] == '+' ? 1 : 0), "a coordinate", -1e30, 1e30));
  }
  if (n.size() != 3 && n.size() != 7) {
    throw Error(fmt::format("found {} numbers; a view is a direction (x y z) or a camera (eye, target, field of view)",
                            n.size()));
  }
  const DVec3 first{n[0], n[1], n[2]};
  View view{normalize(first)};
  if (n.size() == 7) {
    view = {normalize(first - DVec3{n[3], n[4], n[5]}), first, n[6]};
    if (n[6] < 0.01 || n[6] > 179) throw Error("the field of view must be from 0.01 to 179 degrees");
  }
  if (view.direction == DVec3{}) throw Error(view.eye ? "the eye is at its target" : "the direction is zero");
  return view;
}

std::vector<View> read_view_file(const std::string& path) {
  std::vector<View> views;
  std::size_t number = 0;
  for (const std::string& whole : split(read_text_file(path), '\n')) {
    ++number;
    const std::string_view line = trim(std::string_view(whole).substr(0, whole.find('#')));
    if (line.empty()) continue;
    if (views.size() == limits::views) throw Error(path, number, fmt::format("more than {} views", limits::views));
    try {
      views.push_back(parse_view(std::string(line)));
    } catch (const Error& error) {
      throw Error(path, number, error.what());
    }
  }
  if (views.empty()) throw Error(path, "the file has no views; --views 0 skips the pixel side");
  return views;
}

std::vector<View> place_views(const ViewPlacement& placement, const Mesh& mesh) {
  if (placement.kind == ViewPlacement::Kind::inside) {
    std::vector<View> views = inside_views(mesh, placement.count, placement.seed);
    if (!views.empty()) return views;
    throw Error(
        "the mesh has no inside: no floor that faces +Y has walls around it that face the eye. If another axis is up, "
        "export it with +Y up or give a view file; if it is wound the wrong way, use --flip");
  }
  if (mesh.cameras.empty())
    throw Error("--views cameras needs a glTF whose scene has a camera; try --views inside:200");
  std::vector<View> views;
  views.reserve(mesh.cameras.size());
  for (const SceneCamera& own : mesh.cameras)
    views.push_back({own.back, own.eye, own.field_of_view, own.up, own.half_height});
  return views;
}

Camera make_camera(const View& view, const ViewSet& set, const Sphere& bounds, DVec3 origin) {
  Camera camera;
  camera.back = view.direction;
  const DVec3 upright = view.up.value_or(std::abs(camera.back.y) > 0.999 ? DVec3{0, 0, 1} : DVec3{0, 1, 0});
  camera.right = normalize(cross(upright, camera.back));
  camera.up = cross(camera.back, camera.right);
  const double radius = bounds.radius > 0 ? bounds.radius : 1;
  camera.projection = view.eye ? Projection::perspective : set.projection;
  if (view.eye && view.half_width > 0) {
    camera.projection = Projection::orthographic;
    camera.eye = *view.eye - origin;
    camera.half_width = view.half_width;
  } else if (view.eye) {
    const double half_angle = view.field_of_view * std::numbers::pi / 360;
    camera.eye = *view.eye - origin;
    camera.half_width = portable::sin(half_angle) / portable::cos(half_angle);
  } else if (set.projection == Projection::perspective) {
    camera.eye = bounds.centre + camera.back * (set.distance * radius);
    camera.half_width = 1 / std::sqrt(set.distance * set.distance - 1);
  } else {
    camera.eye = bounds.centre + camera.back * (2 * radius);
    camera.half_width = radius;
  }
  // The depth range hugs the sphere, with a margin against rounding.
  const double centre = dot(camera.eye - bounds.centre, camera.back);
  camera.near = std::max(centre - 1.01 * radius, radius / 1024);
  camera.far = std::max(centre + 1.01 * radius, 2 * camera.near);
  if (centre > 1.02 * radius) camera.far = centre + 1.01 * radius;
  return camera;
}

}  // namespace

std::vector<View> load_views(const std::string& text) {
  if (text == "0") return {};
  for (const std::size_t count : {12, 42, 162, 642, 2562}) {
    if (text == std::to_string(count)) return icosahedral_views(count);
  }
  if (text.starts_with("random:")) return random_views(text);
  if (parse_placement(text)) throw Error(fmt::format("the views '{}' depend on a mesh, and there is none here", text));
  std::error_code ignored;
  if (std::filesystem::exists(text, ignored)) return read_view_file(text);
  throw Error(fmt::format(
      "the views '{}' are not 0, 12, 42, 162, 642, 2562, random:COUNT, inside:COUNT, cameras or a file that exists",
      text));
}

std::optional<ViewPlacement> parse_placement(const std::string& text) {
  // A file of that name was a view file before these were views, and stays one.
  std::error_code ignored;
  const std::vector<std::string> parts = split(text, ':');
  if (parts.empty() || (text != "cameras" && parts[0] != "inside") || std::filesystem::is_regular_file(text, ignored))
    return {};
  if (text == "cameras") return ViewPlacement{ViewPlacement::Kind::cameras};
  if (parts.size() < 2 || parts.size() > 3)
    throw Error(fmt::format("'{}' should be inside:COUNT or inside:COUNT:SEED", text));
  ViewPlacement placement{.count = static_cast<std::uint32_t>(
                              parse_integer(parts[1], "the number of views from inside", 1, limits::views))};
  if (parts.size() == 3) placement.seed = parse_integer(parts[2], "the seed of views from inside", 0, INT64_MAX);
  return placement;
}

std::vector<View> load_views(const std::string& text, const Mesh& mesh) {
  const std::optional<ViewPlacement> placement = parse_placement(text);
  return placement ? place_views(*placement, mesh) : load_views(text);
}

ViewSet placed(ViewSet set, const Mesh& mesh) {
  if (set.placement && set.views.empty()) set.views = place_views(*set.placement, mesh);
  return set;
}

std::vector<Camera> make_cameras(const ViewSet& set, const Sphere& bounds, DVec3 origin) {
  if (set.placement && set.views.empty()) throw Error("the views have not been placed in a mesh");
  if (!(set.distance > 1)) throw Error("the distance must be above 1; a view file can put a camera inside the scene");
  std::vector<Camera> cameras;
  cameras.reserve(set.views.size());
  for (const View& view : set.views) cameras.push_back(make_camera(view, set, bounds, origin));
  return cameras;
}

}  // namespace tribench
