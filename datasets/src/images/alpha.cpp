#include "images/alpha.hpp"

#include <fmt/format.h>
#include <png.h>
#include <webp/decode.h>

#include <algorithm>
#include <map>
#include <mutex>

#include "load/memory.hpp"
#include "tribench/datasets/dataset.hpp"
#include "tribench/types/error.hpp"

namespace tribench {
namespace {

// Four bytes for each texel; none if the file has no alpha.
struct RgbaImage {
  void make_room() {
    AlphaTexture::check_size(width, height);
    check_memory("it", "its texels", 6 * std::uint64_t{width} * height);
    bytes.resize(4 * std::size_t{width} * height);
  }

  std::uint32_t width = 0, height = 0;
  std::vector<std::uint8_t> bytes;
};

RgbaImage decode_png(std::string_view bytes) {
  png_image png{};
  png.version = PNG_IMAGE_VERSION;
  const std::unique_ptr<png_image, decltype(&png_image_free)> guard(&png, png_image_free);
  const auto check = [&](int done) {
    if (done == 0) throw Error(fmt::format("it is a damaged PNG ({})", +png.message));
  };
  check(png_image_begin_read_from_memory(&png, bytes.data(), bytes.size()));
  RgbaImage image{png.width, png.height};
  if ((png.format & PNG_FORMAT_FLAG_ALPHA) == 0) return image;
  image.make_room();
  png.format = PNG_FORMAT_RGBA;
  png.flags |= PNG_IMAGE_FLAG_16BIT_sRGB;
  check(png_image_finish_read(&png, nullptr, image.bytes.data(), 0, nullptr));
  return image;
}

RgbaImage decode_webp(std::string_view bytes) {
  const auto* data = reinterpret_cast<const std::uint8_t*>(bytes.data());
  WebPBitstreamFeatures features{};
  if (WebPGetFeatures(data, bytes.size(), &features) != VP8_STATUS_OK) throw Error("it is a damaged WebP");
  RgbaImage image{static_cast<std::uint32_t>(features.width), static_cast<std::uint32_t>(features.height)};
  if (features.has_alpha == 0) return image;
  image.make_room();
  if (WebPDecodeRGBAInto(data, bytes.size(), image.bytes.data(), image.bytes.size(), 4 * features.width) == nullptr)
    throw Error("it is a damaged or an animated WebP");
  return image;
}

std::shared_ptr<const AlphaTexture> texture_of(RgbaImage image, AlphaTexture::Sampler sampler) {
  const std::span alpha(image.bytes.data(), image.bytes.size() / 4);
  for (std::size_t i = 0; i < alpha.size(); ++i) alpha[i] = image.bytes[4 * i + 3];
  if (std::ranges::all_of(alpha, [](std::uint8_t value) { return value == 255; })) return nullptr;
  return std::make_shared<const AlphaTexture>(image.width, image.height, alpha, sampler);
}

}  // namespace

std::shared_ptr<const AlphaTexture> decode_alpha(std::string_view bytes, AlphaTexture::Sampler sampler) {
  if (bytes.starts_with("\xff\xd8\xff")) return nullptr;
  if (bytes.starts_with("\xabKTX")) throw Error("it is in KTX2, which is not read");
  if (bytes.starts_with("version https://git-lfs")) throw Error("it is a Git LFS pointer; run `git lfs pull`");
  const bool png = bytes.starts_with("\x89PNG"),
             webp = bytes.size() > 12 && bytes.starts_with("RIFF") && bytes.substr(8, 4) == "WEBP";
  if (!png && !webp) throw Error("it is not PNG, WebP or JPEG");

  // `optimize` reads a file several times.
  static std::mutex mutex;
  static std::map<std::tuple<std::string, Wrap, Wrap, bool>, std::weak_ptr<const AlphaTexture>> in_use;
  const std::tuple key{sha256(bytes), sampler.wrap_u, sampler.wrap_v, sampler.nearest};
  std::unique_lock lock(mutex);
  std::erase_if(in_use, [](const auto& entry) { return entry.second.expired(); });
  if (std::shared_ptr<const AlphaTexture> known = in_use[key].lock()) return known;
  lock.unlock();
  std::shared_ptr<const AlphaTexture> texture = texture_of(png ? decode_png(bytes) : decode_webp(bytes), sampler);
  lock.lock();
  in_use[key] = texture;
  return texture;
}

}  // namespace tribench
