// Pictures: what their colours mean, how records name them, and PNG.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tribench/reports/document.hpp"

namespace tribench {

/// What a picture shows, and its scale.
struct PictureKind {
  std::string name, title, meaning;
  std::vector<std::uint32_t> colours;  ///< 0xRRGGBB.
  std::vector<std::string> legend;     ///< A word for each colour, or for the two ends of a ramp, or none.
};

/// overdraw, misses, clusters, order, views and causes.
const std::vector<PictureKind>& picture_kinds();

/// One of those. Throws Error.
const PictureKind& picture_kind(const std::string& name);

/// The label of a record that holds the file of its picture of this kind.
std::string picture_label(const std::string& kind);

/// That file, as "pictures/NAME.png"; empty if the label is absent or names anything else.
std::string picture_file(const Record& record, const std::string& kind);

/// The pictures of one kind that these records have, each captioned with what sets its record apart.
Gallery make_gallery(const std::string& title, const std::string& kind, const std::vector<const Record*>& records);

/// Pixels, row by row from the top, as places in a palette of at most 256 colours.
struct Bitmap {
  std::uint32_t width = 0, height = 0;
  std::vector<std::uint32_t> palette;  ///< 0xRRGGBB.
  std::vector<std::uint8_t> pixels;
};

/// The bytes of a PNG file.
std::string to_png(const Bitmap& bitmap);

}  // namespace tribench
