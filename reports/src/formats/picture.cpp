#include "tribench/reports/picture.hpp"

#include <fmt/format.h>
#include <png.h>

#include <algorithm>

#include "formats/colours.hpp"
#include "formats/labelled_file.hpp"
#include "tribench/types/error.hpp"

namespace tribench::formats {
namespace {

std::string figure_of(const Record& record, const std::string& kind) {
  const auto has = [&](const char* name) { return record.metrics.contains(name); };
  if (kind == "overdraw" && has("overdraw")) return fmt::format("mean overdraw {:.3f}", record.metrics.at("overdraw"));
  if (kind == "misses" && has("acmr")) return fmt::format("ACMR {:.3f}", record.metrics.at("acmr"));
  if (kind == "clusters" && has("clusters")) return fmt::format("{:.0f} clusters", record.metrics.at("clusters"));
  return {};
}

}  // namespace
}  // namespace tribench::formats

namespace tribench {

using namespace formats;

const std::vector<PictureKind>& picture_kinds() {
  // The ramps fall or rise steadily in lightness, so they read without colour too. The long one is viridis.
  static const std::vector<PictureKind> kinds{
      {"overdraw",
       "Overdraw",
       "Fragments shaded at each pixel, from one view",
       {0xe4e4e4, 0xfca636, 0xd8456c, 0x8405a7, 0x1b0c61},
       {"1", "2", "3", "4", "5 or more"}},
      {"misses",
       "Cache misses",
       "Vertices that each triangle misses",
       {0xf2f2f2, 0x86bce0, 0x2468b0, 0x081d58},
       {"0", "1", "2", "3"}},
      {"clusters", "Clusters", "Each cluster has one colour; colours repeat", plain_colours(), {}},
      {"order",
       "Order of drawing",
       "When each triangle is drawn",
       {0x440154, 0x48186a, 0x472d7b, 0x424086, 0x3b528b, 0x33638d, 0x2c728e, 0x26828e, 0x21918c, 0x1fa088, 0x28ae80,
        0x3fbc73, 0x5ec962, 0x84d44b, 0xaddc30, 0xd8e219, 0xfde725},
       {"first", "last"}},
      {"views",
       "View clusters",
       "The index buffer, by colour, for each direction in the first frame: azimuth across, and from above to below",
       plain_colours(),
       {}},
      {"causes",
       "Causes",
       "The commonest cause of the extra fragments at each pixel; pale where the alpha test discards them all",
       {0xe4e4e4, 0x56b4e9, 0xd55e00, 0x009e73, 0xf0c020, 0xcc79a7, 0x4b2991},
       {"none", "blended", "back faces", "between draws", "within a draw", "multisampling", "masked"}}};
  return kinds;
}

const PictureKind& picture_kind(const std::string& name) {
  std::vector<std::string> names;
  for (const PictureKind& kind : picture_kinds()) {
    if (kind.name == name) return kind;
    names.push_back(kind.name);
  }
  throw Error(unknown_name("kind of picture", name, names));
}

std::string picture_label(const std::string& kind) { return "picture." + kind; }

std::string picture_file(const Record& record, const std::string& kind) {
  return labelled_file(record, picture_label(kind), "pictures", "png");
}

Gallery make_gallery(const std::string& title, const std::string& kind, const std::vector<const Record*>& records) {
  Gallery gallery{title, kind};
  for (const Record* record : records) {
    const std::string file = picture_file(*record, kind);
    if (file.empty() || std::ranges::count(gallery.pictures, file, &Picture::file) > 0) continue;
    std::string caption = figure_of(*record, kind);
    for (const auto key : {&Record::hardware, &Record::dataset}) {
      if (std::ranges::all_of(records, [&](const Record* other) { return other->*key == record->*key; })) continue;
      caption = fmt::format("{}{}{}", record->*key, caption.empty() ? "" : ", ", caption);
    }
    gallery.pictures.push_back({file, record->algorithm, caption});
  }
  return gallery;
}

std::string to_png(const Bitmap& bitmap) {
  if (bitmap.pixels.size() != std::size_t{bitmap.width} * bitmap.height) throw Error("a bitmap lacks pixels");
  std::vector<png_byte> palette;
  for (const std::uint32_t colour : bitmap.palette) {
    for (const int shift : {16, 8, 0}) palette.push_back(colour >> shift & 0xff);
  }
  png_image image{.version = PNG_IMAGE_VERSION,
                  .width = bitmap.width,
                  .height = bitmap.height,
                  .format = PNG_FORMAT_RGB_COLORMAP,
                  .colormap_entries = static_cast<png_uint_32>(bitmap.palette.size())};
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, bitmap.pixels.data(), 0, palette.data()) == 0) {
    throw Error(fmt::format("cannot make a PNG: {}", image.message));
  }
  bytes.resize(size);
  return bytes;
}

}  // namespace tribench
