// What meshoptimizer's codecs make of an order.
#include "rewrite/codecs.hpp"

#include <meshoptimizer.h>

#include <algorithm>
#include <cmath>
#include <mutex>

#include "formats/bytes.hpp"
#include "formats/numbering.hpp"

namespace tribench {
namespace {

template <typename Encode>
std::string encoded(std::size_t bound, Encode encode) {
  // The library keeps its versions in globals, whose defaults differ between its releases.
  static std::once_flag chosen;
  std::call_once(chosen, [] {
    meshopt_encodeIndexVersion(1);
    meshopt_encodeVertexVersion(0);
  });
  std::string bytes(bound, '\0');
  bytes.resize(encode(reinterpret_cast<unsigned char*>(bytes.data()), bound));
  if (bytes.empty()) throw Error("meshoptimizer could not compress the mesh");
  return bytes;
}

// The bounds of the index codecs grow with this.
std::size_t vertices_named(std::span<const Index> indices) {
  return indices.empty() ? 0 : std::size_t{std::ranges::max(indices)} + 1;
}

// 14 bits for each coordinate, in a cube around the vertices, and 16 of padding.
std::vector<std::array<std::uint16_t, 4>> quantized(const Mesh& mesh, std::span<const Index> vertices) {
  Vec3 low = mesh.positions[vertices[0]], high = low;
  for (const Index vertex : vertices) {
    const Vec3 p = mesh.positions[vertex];
    low = {std::min(low.x, p.x), std::min(low.y, p.y), std::min(low.z, p.z)};
    high = {std::max(high.x, p.x), std::max(high.y, p.y), std::max(high.z, p.z)};
  }
  const DVec3 size = widen(high) - widen(low);
  const double side = std::max({size.x, size.y, size.z, 1e-300});
  const auto step = [&](double value) { return static_cast<std::uint16_t>(std::lround(value / side * 16383)); };
  std::vector<std::array<std::uint16_t, 4>> points;
  points.reserve(vertices.size());
  for (const Index vertex : vertices) {
    const DVec3 p = widen(mesh.positions[vertex]) - widen(low);
    points.push_back({step(p.x), step(p.y), step(p.z), 0});
  }
  return points;
}

}  // namespace

std::string encode_triangles(std::span<const Index> indices) {
  return encoded(meshopt_encodeIndexBufferBound(indices.size(), vertices_named(indices)),
                 [&](unsigned char* to, std::size_t room) {
                   return meshopt_encodeIndexBuffer(to, room, indices.data(), indices.size());
                 });
}

std::string encode_index_sequence(std::span<const Index> indices) {
  return encoded(meshopt_encodeIndexSequenceBound(indices.size(), vertices_named(indices)),
                 [&](unsigned char* to, std::size_t room) {
                   return meshopt_encodeIndexSequence(to, room, indices.data(), indices.size());
                 });
}

std::string encode_vertices(std::string_view bytes, std::size_t stride) {
  const std::size_t count = bytes.size() / stride;
  return encoded(meshopt_encodeVertexBufferBound(count, stride), [&](unsigned char* to, std::size_t room) {
    return meshopt_encodeVertexBuffer(to, room, bytes.data(), count, stride);
  });
}

void turn_as_stored(const Dataset& dataset, Order& order) {
  const Mesh& mesh = dataset.mesh;
  const std::vector<DrawRules> rules = draw_rules(dataset);
  for (std::size_t d = 0; d < rules.size(); ++d) {
    const Draw& draw = mesh.draws[d];
    if (!rules[d].turned || draw.instance_of || draw.blended || rules[d].order) continue;
    const auto own = std::span(order).subspan(draw.first, draw.count);
    std::vector<Index> given = index_buffer(mesh.indices, own), back(given.size());
    for (Index& index : given) index = number_in_buffer(mesh, draw, index);
    const std::string stream = encode_triangles(given);
    if (meshopt_decodeIndexBuffer(back.data(), back.size(), sizeof(Index),
                                  reinterpret_cast<const unsigned char*>(stream.data()), stream.size()) != 0)
      continue;
    for (std::size_t t = 0; t < own.size(); ++t) {
      const auto turn =
          static_cast<std::uint32_t>(std::find(&given[3 * t], &given[3 * t] + 2, back[3 * t]) - &given[3 * t]);
      own[t] = own[t] / 3 * 3 + (own[t] + turn) % 3;
    }
  }
  copy_to_instances(mesh, order);
}

std::uint64_t compressed_bytes(const Mesh& mesh, const Order& order) {
  constexpr std::size_t gzip_wrapping = 18;
  std::vector<Index> indices;
  for (const Draw& draw : mesh.draws) {
    if (!draw.instance_of)
      std::ranges::copy(index_buffer(mesh.indices, std::span(order).subspan(draw.first, draw.count)),
                        std::back_inserter(indices));
  }
  if (indices.empty()) return 0;
  FirstUse numbering(mesh.positions.size());
  numbering.use(indices);
  for (Index& index : indices) index = numbering.numbers[index];
  const std::string vertices = encode_vertices(bytes_of(quantized(mesh, numbering.sources)), 8);
  return gzip(encode_triangles(indices)).size() + gzip(vertices).size() - 2 * gzip_wrapping;
}

}  // namespace tribench
