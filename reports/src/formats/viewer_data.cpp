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

void append_floats(std::string& bytes, std::initializer_list<float> values) {
  for (const float value : values) {
    for (const int shift : {0, 8, 16, 24}) bytes += static_cast<char>(std::bit_cast<std::uint32_t>(value) >> shift);
  }
}

std::string vector_json(DVec3 v) { return fmt::format("[{},{},{}]", v.x, v.y, v.z); }

// The sphere that cameras are fitted to.
Sphere viewed_sphere(const Mesh& mesh) {
  const Sphere bounds = bounding_sphere(mesh.positions, mesh.indices);
  return {bounds.centre, bounds.radius > 0 ? bounds.radius : 1};
}

// Runs of equal texels, each a length and a value. A large image is thinned to about the size of the viewer's picture.
std::string texture_json(const AlphaTexture& texture) {
  constexpr std::uint32_t longest_side = 1024;
  const std::uint32_t width = std::min(texture.width(), longest_side),
                      height = std::min(texture.height(), longest_side);
  const auto texel = [&](std::uint64_t i) {
    return texture.at(
        static_cast<std::int64_t>((2 * (i % width) + 1) * texture.width() / (2 * std::uint64_t{width})),
        static_cast<std::int64_t>((2 * (i / width) + 1) * texture.height() / (2 * std::uint64_t{height})));
  };
  std::string bytes;
  std::size_t runs = 0;
  for (std::uint32_t first = 0, end = 0; first < width * height; first = end, ++runs) {
    const std::uint8_t value = texel(first);
    while (end < width * height && texel(end) == value) ++end;
    append_number(bytes, end - first);
    append_number(bytes, value);
  }
  constexpr std::array wraps{"repeat", "clamp", "mirror"};
  const AlphaTexture::Sampler& sampler = texture.sampler();
  return fmt::format(R"({{"width":{},"height":{},"wrap":["{}","{}"],"nearest":{},"runs":{},"texels":"{}"}})", width,
                     height, wraps.at(static_cast<std::size_t>(sampler.wrap_u)),
                     wraps.at(static_cast<std::size_t>(sampler.wrap_v)), sampler.nearest, runs, to_base64(bytes));
}

std::string camera_json(const SceneCamera& camera, const Mesh& mesh, const Sphere& sphere) {
  return fmt::format(R"({{"direction":{},"distance":0,"fieldOfView":{},"eye":{},"up":{},"halfWidth":{}}})",
                     vector_json(camera.back), camera.field_of_view,
                     vector_json((camera.eye - mesh.origin - sphere.centre) / sphere.radius), vector_json(camera.up),
                     camera.half_height / sphere.radius);
}

// The draws, and the textures of their masks.
std::string draws_json(const Mesh& mesh) {
  const AlphaTexture white(1, 1, std::array<std::uint8_t, 1>{255}, {});
  std::map<const AlphaTexture*, std::size_t> numbers;
  std::vector<std::string> textures;
  const auto mask_json = [&](const AlphaMask& mask) {
    const auto [entry, is_new] = numbers.try_emplace(mask.texture.get(), numbers.size());
    if (is_new) textures.push_back(texture_json(mask.texture ? *mask.texture : white));
    return fmt::format(R"(,"mask":{{"texture":{},"factor":{},"cutoff":{},"transform":[{}]}})", entry->second,
                       mask.factor, mask.cutoff, fmt::join(mask.transform, ","));
  };
  std::map<std::pair<std::string_view, std::uint32_t>, std::size_t> materials;
  std::vector<std::string> draws;
  draws.reserve(mesh.draws.size());
  for (const Draw& draw : mesh.draws) {
    const std::size_t material =
        materials.try_emplace({draw.material, draw.material_number}, materials.size()).first->second;
    const std::string& name = draw.name.empty() ? draw.material : draw.name;
    draws.push_back(fmt::format(R"({{"name":{},"first":{},"count":{},"material":{},"blended":{},"mirrored":{}{}}})",
                                json_string(name.empty() ? fmt::format("draw {}", draws.size()) : name), draw.first,
                                draw.count, material, draw.blended, draw.mirrored,
                                has_holes(mesh, draw) ? mask_json(*draw.mask) : ""));
  }
  return fmt::format(R"("draws":[{}],"textures":[{}])", fmt::join(draws, ","), fmt::join(textures, ","));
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
  const bool holes = has_holes(mesh);
  std::string positions, indices, masking;
  Index next = 0, last = 0;
  for (const Index index : mesh.indices) {
    if (numbers[index] == unseen) {
      numbers[index] = next++;
      const Vec3 p = narrow((widen(mesh.positions[index]) - sphere.centre) / sphere.radius);
      append_floats(positions, {p.x, p.y, p.z});
      const MaskVertex own = holes ? mesh.mask_vertices[index] : MaskVertex{};
      if (holes) append_floats(masking, {own.u, own.v, own.alpha});
    }
    append_number(indices, folded_step(last, numbers[index]));
    last = numbers[index];
  }
  return fmt::format(R"({{"triangles":{},"centre":{},"radius":{},{},"positions":"{}","indices":"{}","masking":"{}"}})",
                     mesh.triangle_count(), vector_json(sphere.centre + mesh.origin), sphere.radius, draws_json(mesh),
                     to_base64(positions), to_base64(indices), to_base64(masking));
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
  const Sphere sphere = viewed_sphere(mesh);
  if (drawing.eye) view += R"(,"eye":)" + vector_json((*drawing.eye - mesh.origin - sphere.centre) / sphere.radius);
  std::vector<std::string> cameras;
  cameras.reserve(drawing.cameras.size());
  for (const SceneCamera& camera : drawing.cameras) cameras.push_back(camera_json(camera, mesh, sphere));
  const std::vector<int> culled(drawing.culled.begin(), drawing.culled.end());
  return fmt::format(R"({{"mesh":{},"hardware":{},"shading":"{}","sequence":"{}","culled":[{}],"samples":{},)"
                     R"("resolution":{},"view":{{{}}},"cameras":[{}],"shaded":{},"places":"{}"}})",
                     json_string(mesh_file), json_string(drawing.hardware),
                     shadings.at(static_cast<std::size_t>(drawing.shading)),
                     sequences.at(static_cast<std::size_t>(drawing.sequence)), fmt::join(culled, ","), drawing.samples,
                     drawing.resolution, view, fmt::join(cameras, ","), drawing.shaded, to_base64(places));
}

}  // namespace tribench
