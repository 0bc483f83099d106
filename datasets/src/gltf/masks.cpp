#include "gltf/masks.hpp"

#include <algorithm>
#include <cmath>

#include "formats/scanner.hpp"
#include "images/alpha.hpp"
#include "tribench/types/portable.hpp"
#include "tribench/types/text.hpp"

namespace tribench::gltf {
namespace {

// Far past any sound value, and within a float.
float bounded(double value) { return std::isfinite(value) ? static_cast<float>(std::clamp(value, -1e9, 1e9)) : 0; }

AlphaTexture::Sampler sampler_of(const Json& root, const Json& texture) {
  if (!texture["sampler"]) return {};
  const Json sampler = root["samplers"].at(texture["sampler"]);
  const auto wrap = [&](const char* key) {
    const std::uint64_t code = sampler[key].whole_or(0);
    return code == 33071 ? Wrap::clamp : code == 33648 ? Wrap::mirror : Wrap::repeat;
  };
  return {wrap("wrapS"), wrap("wrapT"), sampler["magFilter"].whole_or(0) == 9728};
}

// KHR_texture_transform scales, then rotates, then shifts. With v down, its rotation looks counter-clockwise.
std::array<double, 6> texture_transform(const Json& transform) {
  const auto pair = [&](const char* key, double absent) {
    return transform[key] ? transform[key].numbers(2) : std::vector{absent, absent};
  };
  const std::vector<double> offset = pair("offset", 0), scale = pair("scale", 1);
  const double angle = transform["rotation"] ? std::clamp(transform["rotation"].number(), -1e6, 1e6) : 0;
  const double sine = angle == 0 ? 0 : portable::sin(angle), cosine = angle == 0 ? 1 : portable::cos(angle);
  std::array matrix{cosine * scale[0], sine * scale[1], offset[0], -sine * scale[0], cosine * scale[1], offset[1]};
  for (double& value : matrix) value = std::clamp(value, -1e9, 1e9);
  return matrix;
}

}  // namespace

MaskReader::Texture MaskReader::read_image(const Json& reference, AlphaTexture::Sampler sampler) {
  const Json image = document_.root["images"].at(reference);
  const Json uri = image["uri"];
  const bool is_file = uri && !is_data_uri(uri.text());
  try {
    if (!uri) return {decode_alpha(document_.view(image["bufferView"].required()), sampler)};
    return {decode_alpha(read_uri(document_.input, uri, false), sampler), {}, is_file ? uri : Json()};
  } catch (const Error& error) {
    // A fault of the glTF names its place by itself.
    if (error.file() == document_.input.name) return {.problem = std::string(error.cause())};
    return {.problem = fmt::format("{}: {}", is_file ? excerpt(uri.text()) : image.path(), error.cause())};
  }
}

MaskReader::Texture& MaskReader::texture_at(const Json& reference) {
  const Json texture = document_.root["textures"].at(reference);
  if (const auto known = textures_.find(texture.path()); known != textures_.end()) return known->second;
  // Extensions hold the image in other formats, and `source` is then for readers that lack them.
  std::vector<Json> sources{texture["extensions"]["EXT_texture_webp"]["source"], texture["source"]};
  for (const std::string& name : texture["extensions"].keys()) {
    if (name != "EXT_texture_webp") sources.push_back(texture["extensions"][name]["source"]);
  }
  std::erase_if(sources, [](const Json& source) { return !source; });
  Texture best{.problem = texture.path() + " has no image"};
  for (std::size_t i = 0; i < sources.size() && !best.problem.empty(); ++i) {
    Texture read = read_image(sources[i], sampler_of(document_.root, texture));
    if (i == 0 || read.problem.empty()) best = std::move(read);
  }
  return textures_[texture.path()] = std::move(best);
}

PrimitiveMask MaskReader::read_or_throw(const Json& primitive, std::size_t vertices, const Attribute& attribute) {
  const Json material = document_.root["materials"].at(primitive["material"]);
  const Json old = material["extensions"]["KHR_materials_pbrSpecularGlossiness"],
             usual = material["pbrMetallicRoughness"];
  const Json factor = old ? old["diffuseFactor"] : usual["baseColorFactor"],
             info = old ? old["diffuseTexture"] : usual["baseColorTexture"];
  AlphaMask mask;
  if (factor) mask.factor = bounded(factor.numbers(4)[3]);
  if (material["alphaCutoff"]) mask.cutoff = bounded(material["alphaCutoff"].number());
  // No alpha is below a cutoff of 0, whatever the image holds.
  Texture* texture = info && mask.cutoff > 0 ? &texture_at(info["index"].required()) : nullptr;
  if (texture != nullptr && !texture->problem.empty()) throw Error(texture->problem);
  if (texture != nullptr) mask.texture = texture->alpha;

  PrimitiveMask result{nullptr, std::vector<MaskVertex>(vertices)};
  float least = 1;
  if (const Json colours = primitive["attributes"]["COLOR_0"];
      colours && width_of(document_.root["accessors"].at(colours)) == 4) {
    const std::vector<double> values = attribute("COLOR_0", 4);
    for (std::size_t v = 0; v < vertices; ++v)
      least = std::min(least, result.vertices[v].alpha = bounded(values[4 * v + 3]));
  }
  const float least_texel = mask.texture ? static_cast<float>(mask.texture->least()) : 255;
  mask.solid = mask.cutoff <= 0 || least_texel * (mask.factor * least) >= mask.cutoff * 255;
  if (mask.solid) result.vertices.clear();
  if (!mask.solid && mask.texture) {
    const Json transform = info["extensions"]["KHR_texture_transform"];
    mask.transform = texture_transform(transform);
    const std::string set = fmt::format("TEXCOORD_{}", transform["texCoord"].whole_or(info["texCoord"].whole_or(0)));
    if (!primitive["attributes"][set]) primitive.fail("has no " + set);
    const std::vector<double> values = attribute(set, 2);
    for (std::size_t v = 0; v < vertices; ++v)
      result.vertices[v].u = bounded(values[2 * v]), result.vertices[v].v = bounded(values[2 * v + 1]);
    // Only now is it known that the image counts.
    if (texture->uri) read_uri(document_.input, std::exchange(texture->uri, {}), true);
  }
  result.mask = std::make_shared<const AlphaMask>(std::move(mask));
  return result;
}

PrimitiveMask MaskReader::read(const Json& primitive, const std::string& material, std::size_t vertices,
                               const Attribute& attribute) {
  try {
    return read_or_throw(primitive, vertices, attribute);
  } catch (const Error& error) {
    std::vector<std::string>& materials = materials_by_problem_[std::string(error.cause())];
    if (std::ranges::count(materials, material) == 0) materials.push_back(material);
    return {};
  }
}

std::vector<std::string> MaskReader::warnings() const {
  std::vector<std::string> all;
  all.reserve(materials_by_problem_.size());
  for (const auto& [problem, materials] : materials_by_problem_) {
    const std::string others = materials.size() > 1 ? fmt::format(" and {} more are", materials.size() - 1) : " is";
    all.push_back(
        fmt::format("the masked material '{}'{} scored as opaque, so overdraw may be too low ({}); give it a PNG or "
                    "WebP image, or accept this with --masks opaque",
                    excerpt(materials[0]), others, problem));
  }
  return all;
}

}  // namespace tribench::gltf
