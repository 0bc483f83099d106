#include "formats/formats.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench {

// Declares `Format function()`, and adds what it returns.
#define TRIBENCH_FORMAT(function) \
  extern Format function();       \
  all.push_back(function())

std::vector<Format> built_in_formats() {
  std::vector<Format> all;
  TRIBENCH_FORMAT(obj_format);
  TRIBENCH_FORMAT(ply_format);
  TRIBENCH_FORMAT(off_format);
  TRIBENCH_FORMAT(hoppe_format);
  TRIBENCH_FORMAT(stl_format);
  TRIBENCH_FORMAT(gltf_format);
  TRIBENCH_FORMAT(glb_format);
  TRIBENCH_FORMAT(draco_format);
  TRIBENCH_FORMAT(han_sander_format);
  TRIBENCH_FORMAT(assimp_xml_format);
  TRIBENCH_FORMAT(assimp_format);  // The last row also takes the files that no row knows.
  return all;
}

namespace {

const Format& format_of(const Input& input) {
  for (const Format& format : formats()) {
    if (format.has_signature != nullptr && format.has_signature(input.bytes)) return format;
    if (!format.file_name.empty() && std::filesystem::path(input.name).filename() == format.file_name) return format;
  }
  const Format* named = format_named(input.name);
  return named != nullptr ? *named : formats().back();
}

void refuse_impostors(const Input& input) {
  const std::string start = lower_case(trim(decode_text(input.bytes.substr(0, 200))));
  if (input.bytes.empty()) throw Error(input.name, "the file is empty");
  if (start.starts_with("version https://git-lfs")) {
    throw Error(input.name, "this is a Git LFS pointer, not the mesh; run `git lfs pull` in its repository to get it");
  }
  if (start.starts_with("<!doctype html") || start.starts_with("<html")) {
    throw Error(input.name, "this is a web page, not a mesh; download the raw file instead");
  }
}

}  // namespace

std::string mesh_extension(const std::filesystem::path& path) {
  const std::string last = lower_case(path.extension().string());
  return last == ".gz" ? lower_case(path.stem().extension().string()) : last;
}

const std::vector<Format>& formats() {
  static const std::vector<Format> all = built_in_formats();
  return all;
}

const Format* format_named(const std::filesystem::path& path) {
  const std::string extension = mesh_extension(path);
  for (const Format& format : formats()) {
    if (std::ranges::count(format.extensions, extension) != 0) return &format;
  }
  return nullptr;
}

std::string only_some_are_rewritten() {
  std::vector<std::string_view> names;
  for (const Format& format : formats()) {
    if (format.rewrite != nullptr) names.push_back(format.name);
  }
  return fmt::format("only {} and {} can be written back", fmt::join(names.begin(), names.end() - 1, ", "),
                     names.back());
}

bool is_mesh_file(const std::filesystem::path& path) {
  const Format* format = format_named(path);
  const bool packed = lower_case(path.extension().string()) == ".gz";
  return format != nullptr && (packed || format->is_mesh == nullptr || format->is_mesh(path));
}

OpenFile open_bytes(std::string name, std::string bytes) {
  OpenFile file{.input = {.name = std::move(name), .bytes = std::move(bytes)}};
  Input& input = file.input;
  file.gzipped = is_gzip(input.bytes);
  if (file.gzipped) input.bytes = gunzip(input.name, input.bytes);
  refuse_impostors(input);
  file.format = format_of(input);
  file.recoded = file.format.text && is_wide_text(input.bytes);
  if (file.recoded) input.bytes = decode_text(std::move(input.bytes));
  return file;
}

void check_size(const std::string& name, std::uint64_t triangles, std::uint64_t vertices) {
  if (triangles > limits::triangles) {
    throw Error(name, fmt::format("{} triangles are more than the limit of {}", triangles, limits::triangles));
  }
  if (vertices > limits::vertices) {
    throw Error(name, fmt::format("{} vertices are more than the limit of {}", vertices, limits::vertices));
  }
}

void clear_unused_faults(Mesh& mesh) {
  std::vector<bool> used;
  const auto clear = [&](std::vector<Vec3>& positions) {
    for (std::size_t v = 0; v < positions.size(); ++v) {
      if (std::isfinite(positions[v].x) && std::isfinite(positions[v].y) && std::isfinite(positions[v].z)) continue;
      if (used.empty()) {
        used.resize(positions.size());
        for (const Index index : mesh.indices) used.at(index) = true;
      }
      if (!used.at(v)) positions[v] = {};
    }
  };
  clear(mesh.positions);
  for (Clip& clip : mesh.clips) std::ranges::for_each(clip.frames, clear);
}

void set_positions(Mesh& mesh, std::span<const DVec3> points) {
  if (!mesh.indices.empty()) {
    DVec3 low = points[mesh.indices[0]];
    DVec3 high = low;
    std::vector<std::uint8_t> used(points.size());
    for (const Index index : mesh.indices) used[index] = 1;
    for (std::size_t v = 0; v < points.size(); ++v) {
      if (used[v] == 0) continue;
      const DVec3 p = points[v];
      low = {std::min(low.x, p.x), std::min(low.y, p.y), std::min(low.z, p.z)};
      high = {std::max(high.x, p.x), std::max(high.y, p.y), std::max(high.z, p.z)};
    }
    // Nearer than this, floats keep 18 of their 24 bits for the shape, and the file's own values are worth more.
    const DVec3 centre = (low + high) / 2;
    if (length(centre) > 64 * length(high - low)) mesh.origin = centre;
  }
  mesh.positions.resize(points.size());
  for (std::size_t v = 0; v < points.size(); ++v) mesh.positions[v] = narrow(points[v] - mesh.origin);
  clear_unused_faults(mesh);
}

}  // namespace tribench
