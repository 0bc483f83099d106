#include "gltf/meshopt.hpp"

#include <meshoptimizer.h>

#include <algorithm>
#include <array>
#include <bit>

#include "formats/bytes.hpp"
#include "rewrite/codecs.hpp"

namespace tribench::gltf {
namespace {

// Version 1 of the attribute stream, by Appendix A of KHR_meshopt_compression, for the meshoptimizer before 0.23 that
// Debian and Ubuntu ship, which reads only version 0.
class AttributeDecoder {
 public:
  AttributeDecoder(std::string_view stream, std::size_t stride) : rest_(stream.substr(1)), stride_(stride) {}

  // Whether the stream was sound.
  bool decode(std::size_t count, std::string& out) {
    const std::size_t channels = stride_ / 4;
    const std::size_t padded_tail = std::max<std::size_t>(stride_ + channels, 24);
    if (rest_.size() < padded_tail) return false;
    const std::string_view tail = rest_.substr(rest_.size() - stride_ - channels);
    rest_.remove_suffix(padded_tail);
    const std::size_t most = std::min<std::size_t>(8192 / stride_ / 16 * 16, 256);
    for (std::size_t first = 0; first < count && sound_; first += most) {
      const std::size_t size = std::min(most, count - first);
      std::vector<unsigned> controls(channels);
      for (unsigned& control : controls) control = next();
      for (std::size_t byte = 0; byte < stride_; ++byte) {
        read_plane(controls[byte / 4] >> 2 * (byte % 4) & 3, size);
        for (std::size_t i = 0; i < size; ++i) out[(first + i) * stride_ + byte] = static_cast<char>(plane_[i]);
      }
    }
    for (std::size_t c = 0; c < channels; ++c) {
      const auto mode = load_at<std::uint8_t>(tail, stride_ + c);
      if (mode > 1 && mode % 16 != 2) return false;
      auto value = load_at<std::uint32_t>(tail, 4 * c);
      for (std::size_t at = 4 * c; at < out.size(); at += stride_) {
        value = with_delta(value, load_at<std::uint32_t>(out, at), mode);
        std::memcpy(&out[at], &value, sizeof value);
      }
    }
    return sound_ && rest_.empty();
  }

 private:
  // Four zigzag differences of bytes, two of 16 bits, or one rotated exclusive or.
  static std::uint32_t with_delta(std::uint32_t previous, std::uint32_t delta, std::uint8_t mode) {
    if (mode > 1) return previous ^ std::rotr(delta, mode / 16);
    const unsigned width = mode == 0 ? 8 : 16;
    const std::uint32_t mask = (1U << width) - 1;
    std::uint32_t value = 0;
    for (unsigned shift = 0; shift < 32; shift += width) {
      const std::uint32_t zigzag = delta >> shift & mask;
      value |= (((previous >> shift) + (zigzag % 2 == 0 ? zigzag / 2 : ~(zigzag / 2))) & mask) << shift;
    }
    return value;
  }

  unsigned next() {
    sound_ = sound_ && !rest_.empty();
    if (!sound_) return 0;
    const auto byte = static_cast<unsigned char>(rest_[0]);
    rest_.remove_prefix(1);
    return byte;
  }

  // One byte's deltas for all the elements of a block.
  void read_plane(unsigned control, std::size_t size) {
    plane_.fill(0);
    for (std::size_t i = 0; control == 3 && i < size; ++i) plane_[i] = next();
    if (control > 1) return;
    constexpr std::array<unsigned, 5> widths{0, 1, 2, 4, 8};
    const std::size_t groups = (size + 15) / 16;
    std::array<unsigned, 4> headers{};
    for (std::size_t h = 0; h < (groups + 3) / 4; ++h) headers[h] = next();
    for (std::size_t g = 0; g < groups; ++g)
      read_group(widths[control + (headers[g / 4] >> 2 * (g % 4) & 3)], std::span(plane_).subspan(16 * g, 16));
  }

  void read_group(unsigned bits, std::span<unsigned> deltas) {
    if (bits == 0) return;
    const unsigned sentinel = (1U << bits) - 1;
    unsigned byte = 0;
    for (unsigned i = 0; i < deltas.size(); ++i) {
      const unsigned used = i * bits % 8;
      if (used == 0) byte = next();
      deltas[i] = byte >> (bits == 1 ? used : 8 - bits - used) & sentinel;
    }
    for (unsigned& delta : deltas) {
      if (bits < 8 && delta == sentinel) delta = next();
    }
  }

  std::string_view rest_;
  std::size_t stride_;
  std::array<unsigned, 256> plane_{};
  bool sound_ = true;
};

}  // namespace

std::size_t decompressed_size(const Json& meshopt, std::string_view packed) {
  const std::size_t count = meshopt["count"].whole();
  const std::size_t stride = meshopt["byteStride"].below(257);
  const std::string_view mode = meshopt["mode"].text();
  const bool attributes = mode == "ATTRIBUTES";
  const bool fits =
      attributes ? stride > 0 && stride % 4 == 0
                 : (stride == 2 || stride == 4) && (mode == "INDICES" || (mode == "TRIANGLES" && count % 3 == 0));
  if (!fits) meshopt.fail("has a mode, count and byteStride that do not go together");
  if (count * stride > std::min<std::uint64_t>(packed.size() * most_expansion, limits::decompressed_bytes)) {
    meshopt.fail(fmt::format("claims {} bytes, more than its data or the limit allows", count * stride));
  }
  return count * stride;
}

std::string decompress(const Json& meshopt, std::string_view packed) {
  std::string bytes(decompressed_size(meshopt, packed), '\0');
  const std::size_t count = meshopt["count"].whole(), stride = meshopt["byteStride"].whole();
  const std::string_view mode = meshopt["mode"].text();
  const bool attributes = mode == "ATTRIBUTES";
  const auto decoder = attributes ? meshopt_decodeVertexBuffer
                       : mode == "TRIANGLES"
                           ? static_cast<decltype(&meshopt_decodeVertexBuffer)>(meshopt_decodeIndexBuffer)
                           : static_cast<decltype(&meshopt_decodeVertexBuffer)>(meshopt_decodeIndexSequence);
  // The first byte has the kind of stream in its upper half, and its version in the lower.
  const unsigned head = packed.empty() ? 0 : static_cast<unsigned char>(packed[0]);
  const auto* data = reinterpret_cast<const unsigned char*>(packed.data());
  const bool sound = decoder(bytes.data(), count, stride, data, packed.size()) == 0 ||
                     (attributes && head == 0xA1 && AttributeDecoder(packed, stride).decode(count, bytes));
  if (!sound && head >> 4 == (attributes ? 0xA : mode == "TRIANGLES" ? 0xE : 0xD) && head % 16 > 1) {
    meshopt.fail(
        fmt::format("has version {} of its codec, for which this build's meshoptimizer is too old; build "
                    "tribench with a newer one, or pack the file with `gltfpack -ce ext`",
                    head % 16));
  }
  if (!sound) meshopt.fail("is damaged; pack the file again");
  return bytes;
}

std::string compress(const Json& meshopt, std::string_view bytes) {
  const std::size_t count = meshopt["count"].whole(), stride = meshopt["byteStride"].whole();
  if (meshopt["mode"].text() == "ATTRIBUTES") return encode_vertices(bytes, stride);
  std::vector<Index> indices(count);
  for (std::size_t i = 0; i < count; ++i) std::memcpy(&indices[i], &bytes[i * stride], stride);
  return meshopt["mode"].text() == "TRIANGLES" ? encode_triangles(indices) : encode_index_sequence(indices);
}

std::string unfilter(const Json& meshopt, std::string bytes) {
  const std::size_t count = meshopt["count"].whole(), stride = meshopt["byteStride"].whole();
  const std::string_view filter = meshopt["filter"].text();
  const bool attributes = meshopt["mode"].text() == "ATTRIBUTES";
  if (filter == "OCTAHEDRAL" && (stride == 4 || stride == 8)) {
    meshopt_decodeFilterOct(bytes.data(), count, stride);
  } else if (filter == "QUATERNION" && stride == 8) {
    meshopt_decodeFilterQuat(bytes.data(), count, stride);
  } else if (filter == "EXPONENTIAL" && attributes) {
    meshopt_decodeFilterExp(bytes.data(), count, stride);
  } else if (!filter.empty() && filter != "NONE") {
    meshopt["filter"].fail("is unknown, or does not go with the byteStride");
  }
  return bytes;
}

}  // namespace tribench::gltf
