// Meshes and orders, packed for page/viewer/data.js.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <bit>

#include "formats/escape.hpp"
#include "tribench/reports/viewer.hpp"
#include "tribench/types/encodings.hpp"

namespace tribench::formats {
namespace {

// Seven bits to a byte, low bits first.
void append_number(std::string& bytes, std::uint32_t number) {
  for (; number > 127; number >>= 7) bytes += static_cast<char>((number & 127) | 128);
  bytes += static_cast<char>(number);
}

// With its sign as the lowest bit, so that a short step either way is a small number.
std::uint32_t folded_step(std::uint32_t from, std::uint32_t to) {
  return to >= from ? 2 * (to - from) : 2 * (from - to) - 1;
}

void append_position(std::string& bytes, Vec3 position) {
  for (const float value : {position.x, position.y, position.z}) {
    for (const int shift : {0, 8, 16, 24}) bytes += static_cast<char>(std::bit_cast<std::uint32_t>(value) >> shift);
  }
}

std::string vector_json(DVec3 v) { return fmt::format("[{},{},{}]", v.x, v.y, v.z); }

// The sphere that cameras are fitted to.
Sphere viewed_sphere(const Mesh& mesh) {
  const Sphere bounds = bounding_sphere(mesh.positions, mesh.indices);
  return {bounds.centre, bounds.radius > 0 ? bounds.radius : 1};
}

std::string draws_json(const Mesh& mesh) {
  std::map<std::pair<std::string_view, std::uint32_t>, std::size_t> materials;
  std::vector<std::string> draws;
  draws.reserve(mesh.draws.size());
  for (const Draw& draw : mesh.draws) {
    const std::size_t material =
        materials.try_emplace({draw.material, draw.material_number}, materials.size()).first->second;
    const std::string& name = draw.name.empty() ? draw.material : draw.name;
    draws.push_back(fmt::format(R"({{"name":{},"first":{},"count":{},"material":{},"blended":{},"mirrored":{}}})",
                                json_string(name.empty() ? fmt::format("draw {}", draws.size()) : name), draw.first,
                                draw.count, material, draw.blended, draw.mirrored));
  }
  return fmt::format("[{}]", fmt::join(draws, ","));
}

}  // namespace
}  // namespace tribench::formats

namespace tribench {

using namespace formats;

std::string pack_mesh(const Mesh& mesh) {
  constexpr Index unseen = UINT32_MAX;
  const Sphere sphere = viewed_sphere(mesh);
  // Numbering by first use drops unused vertices, and keeps the steps between indices short.
  std::vector<Index> numbers(mesh.positions.size(), unseen);
  std::string positions, indices;
  Index next = 0, last = 0;
  for (const Index index : mesh.indices) {
    if (numbers[index] == unseen) {
      numbers[index] = next++;
      append_position(positions, narrow((widen(mesh.positions[index]) - sphere.centre) / sphere.radius));
    }
    append_number(indices, folded_step(last, numbers[index]));
    last = numbers[index];
  }
  return fmt::format(R"({{"triangles":{},"centre":{},"radius":{},"draws":{},"positions":"{}","indices":"{}"}})",
                     mesh.triangle_count(), vector_json(sphere.centre + mesh.origin), sphere.radius, draws_json(mesh),
                     to_base64(positions), to_base64(indices));
}

std::string pack_order(const Mesh& mesh, const std::string& mesh_file, const ViewerDrawing& drawing) {
  constexpr std::array shadings{"early", "late", "visible"}, sequences{"stored", "nearest-first", "material"};
  std::string places;
  std::uint32_t last = 0;
  for (std::size_t place = 0; place < drawing.order.size(); ++place) {
    const std::uint32_t triangle = drawing.order[place] / 3;
    append_number(places, folded_step(last, triangle) << 2 | drawing.misses.at(place));
    last = triangle;
  }
  std::string view = fmt::format(R"("direction":{},"distance":{},"fieldOfView":{})", vector_json(drawing.direction),
                                 drawing.distance, drawing.field_of_view);
  if (drawing.eye) {
    const Sphere sphere = viewed_sphere(mesh);
    view += R"(,"eye":)" + vector_json((*drawing.eye - mesh.origin - sphere.centre) / sphere.radius);
  }
  const std::vector<int> culled(drawing.culled.begin(), drawing.culled.end());
  return fmt::format(R"({{"mesh":{},"hardware":{},"shading":"{}","sequence":"{}","culled":[{}],"samples":{},)"
                     R"("resolution":{},"view":{{{}}},"shaded":{},"places":"{}"}})",
                     json_string(mesh_file), json_string(drawing.hardware),
                     shadings.at(static_cast<std::size_t>(drawing.shading)),
                     sequences.at(static_cast<std::size_t>(drawing.sequence)), fmt::join(culled, ","), drawing.samples,
                     drawing.resolution, view, drawing.shaded, to_base64(places));
}

}  // namespace tribench
