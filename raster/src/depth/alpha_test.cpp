#include "depth/alpha_test.hpp"

#include <algorithm>
#include <cmath>

#include "tribench/raster/layer_table.hpp"

namespace tribench {
namespace {

// For what fits an integer. Without SSE4, std::floor is a call.
float whole_part(float value) {
  const auto whole = static_cast<float>(static_cast<std::int32_t>(value));
  return whole - (whole > value ? 1.0F : 0.0F);
}

// The place among AlphaTexture::pairs: a whole number at each texel's centre, and 1 at the first.
float texel_place(float t, Wrap wrap, bool nearest, float size) {
  t = std::abs(t) < largest_texture_coordinate ? t : 0;
  if (wrap == Wrap::repeat) t -= whole_part(t);
  if (wrap == Wrap::mirror) t = 1 - std::abs(t - 2 * whole_part(t * 0.5F) - 1);
  if (wrap == Wrap::clamp) t = std::clamp(t, 0.0F, 1.0F);
  return nearest ? std::min(whole_part(t * size) + 1, size) : t * size + 0.5F;
}

float sample_alpha(const AlphaTexture& texture, float u, float v) {
  const AlphaTexture::Sampler& sampler = texture.sampler();
  const float x = texel_place(u, sampler.wrap_u, sampler.nearest, static_cast<float>(texture.width()));
  const float y = texel_place(v, sampler.wrap_v, sampler.nearest, static_cast<float>(texture.height()));
  const auto column = static_cast<std::int32_t>(x), row = static_cast<std::int32_t>(y);
  const std::uint8_t* texels = texture.pairs() + 2 * (row * (std::size_t{texture.width()} + 2) + column);
  const auto mix = [](float a, float b, float share) { return a + (b - a) * share; };
  const float down = y - static_cast<float>(row);
  return mix(mix(texels[0], texels[1], down), mix(texels[2], texels[3], down), x - static_cast<float>(column));
}

}  // namespace

bool MaskedTriangle::keeps(float column, float row) const {
  const float per_w = 1 / w(column, row);
  const float texel = texture == nullptr
                          ? 255
                          : sample_alpha(*texture, first_u + u(column, row) * per_w, first_v + v(column, row) * per_w);
  return texel * (first_alpha + alpha(column, row) * per_w) >= cutoff;
}

MaskView::MaskView(const Scene& scene, const Camera& local_camera)
    : scene_(scene),
      camera_(local_camera),
      scale_(scene.options.resolution / (2 * camera_.half_width)),
      middle_((scene.options.resolution - 1) / 2.0) {}

// In homogeneous coordinates, so that a corner may lie behind the eye (Olano and Greer 1997).
MaskedTriangle MaskView::set_up(std::uint32_t triangle) const {
  const AlphaMask& mask = *scene_.masks[triangle];
  const Index* const own = &scene_.mesh.indices[3 * std::size_t{triangle}];
  const std::array ring{own[0], own[1], own[2], own[0], own[1]};
  const Index* const corners =
      &ring[least_corner(scene_.positions[own[0]], scene_.positions[own[1]], scene_.positions[own[2]])];
  const bool perspective = camera_.projection == Projection::perspective;
  std::array<DVec3, 3> at, values;
  for (std::size_t c = 0; c < 3; ++c) {
    const DVec3 from_eye = widen(scene_.positions[corners[c]]) - camera_.eye;
    const double w = perspective ? -dot(from_eye, camera_.back) : 1;
    at[c] = {middle_ * w + scale_ * dot(from_eye, camera_.right), middle_ * w - scale_ * dot(from_eye, camera_.up), w};
    const MaskVertex vertex = scene_.mesh.mask_vertices[corners[c]];
    const auto [u, v] = texture_point(mask, vertex);
    values[c] = {u, v, double{mask.factor} * vertex.alpha};
  }
  const Vec3 first = narrow(values[0]);
  MaskedTriangle result{mask.texture.get(), mask.cutoff * 255, first.x, first.y, first.z};
  const DVec3 all = cross(at[1] - at[0], at[2] - at[0]);
  const double unit = perspective ? 1 / (std::abs(all.x) + std::abs(all.y) + std::abs(all.z)) : 1 / all.z;
  if (!std::isfinite(unit)) return result;
  const DVec3 second = cross(at[2] - at[0], at[0]), third = cross(at[0], at[1] - at[0]);
  const DVec3 to_second = values[1] - values[0], to_third = values[2] - values[0];
  const auto plane = [&](DVec3 exact) {
    const Vec3 rounded = narrow(exact * unit);
    return PixelPlane{rounded.x, rounded.y, rounded.z};
  };
  result.u = plane(second * to_second.x + third * to_third.x);
  result.v = plane(second * to_second.y + third * to_third.y);
  result.alpha = plane(second * to_second.z + third * to_third.z);
  result.w = plane(all);
  return result;
}

const MaskedTriangle* MaskingSink::find(std::uint32_t layer) {
  const std::uint32_t triangle = layer & LayerTable::triangle_mask;
  if (scene_.masks[triangle] == nullptr) return nullptr;
  Known& known = known_[triangle % 256];
  if (known.triangle != triangle) known = {triangle, view_.set_up(triangle)};
  return &known.masked;
}

void MaskingSink::take(std::span<const Fragment> fragments) {
  fragments_.assign(fragments.begin(), fragments.end());
  for (Fragment& fragment : fragments_) {
    const MaskedTriangle* masked = find(fragment.layer);
    if (masked == nullptr) continue;
    const std::uint32_t row = fragment.pixel / scene_.options.resolution,
                        column = fragment.pixel % scene_.options.resolution;
    fragment.layer |= masked->keeps(static_cast<float>(column), static_cast<float>(row)) ? 0 : LayerTable::blended;
  }
  next_.take(fragments_);
}

}  // namespace tribench
