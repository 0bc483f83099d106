// STL, binary and as text. It has no indices, so equal positions are welded.
#include <cmath>

#include "formats/bytes.hpp"
#include "formats/polygons.hpp"
#include "formats/scanner.hpp"
#include "load/prepare.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench {
namespace {

constexpr std::size_t header_size = 84;
constexpr std::size_t facet_size = 50;

void add_corner(Polygons& polygons, DVec3 point) {
  polygons.corners.push_back(static_cast<Index>(polygons.points.size()));
  polygons.points.push_back(point);
}

// Many binary files start with "solid" too, so the size decides first.
bool is_text(std::string_view bytes) {
  if (bytes.size() >= header_size && bytes.size() == header_size + facet_size * load_at<std::uint32_t>(bytes, 80))
    return false;
  const std::string start = lower_case(decode_text(std::string(bytes.substr(0, 1024))));
  const bool padded_text = start.find("facet") != std::string::npos;
  return trim(start).starts_with("solid") &&
         (padded_text ? without_zero_padding(start) : start).find('\0') == std::string::npos;
}

Dataset read_binary(const Input& input) {
  const std::string_view bytes = input.bytes;
  if (bytes.size() < header_size) throw Error(input.name, "the file ends within its header");
  const std::size_t held = (bytes.size() - header_size) / facet_size;
  // A program that streams its faces may never go back to write their number.
  const bool uncounted = load_at<std::uint32_t>(bytes, 80) == 0 && held > 0;
  const std::size_t claimed = uncounted ? held : load_at<std::uint32_t>(bytes, 80);
  if (claimed > held)
    throw Error(input.name, fmt::format("the file ends within its faces, after {} of {}", held, claimed));
  check_size(input.name, claimed, 0);
  Polygons polygons;
  for (std::size_t face = 0; face < claimed; ++face) {
    for (std::size_t corner = 1; corner <= 3; ++corner) {
      const DVec3 p = widen(load_at<Vec3>(bytes, header_size + face * facet_size + 12 * corner));
      if (!std::isfinite(p.x + p.y + p.z))
        throw Error(input.name, fmt::format("face {}: a coordinate is not a finite number", face + 1));
      add_corner(polygons, p);
    }
    polygons.close_face();
  }
  std::vector<std::string> warnings;
  if (uncounted) {
    warnings.push_back(
        fmt::format("the header counts no faces, so {} were read by the file's length; export it again, "
                    "as other programs may find it empty",
                    held));
  }
  if (held > claimed)
    warnings.push_back(fmt::format("what follows the {} faces was skipped; check the header's count", claimed));
  return dataset_of(input.name, polygons, std::move(warnings));
}

Dataset read_text(const Input& input) {
  Scanner text(input);
  Polygons polygons;
  bool open = false;
  while (text.find_word()) {
    const std::string word = lower_case(text.word());
    if (word == "solid" || word == "endsolid" || word == "color") {
      if (word != "color") open = word == "solid";
      text.skip_line();
    } else if (word == "vertex") {
      add_corner(polygons, text.point());
    } else if (word == "endloop") {
      polygons.close_face();
    } else if (word == "normal") {
      // Exporters write NaN here for faces without area.
      for (int i = 0; i < 3; ++i) text.skip_value();
    } else if (word != "facet" && word != "outer" && word != "loop" && word != "endfacet") {
      text.fail(fmt::format("'{}' is no word of STL", excerpt(word)));
    }
  }
  if (polygons.starts.back() != polygons.corners.size()) text.fail("the file ends within its faces");
  if (open) text.warnings.emplace_back("there is no endsolid; check that the file is whole");
  return dataset_of(input.name, polygons, std::move(text.warnings));
}

Dataset read_stl(const Input& input) {
  Dataset dataset = is_text(input.bytes) ? read_text({input.name, decode_text(input.bytes)}) : read_binary(input);
  weld(dataset.mesh);
  dataset.notes.emplace_back("welded: STL has no indices");
  return dataset;
}

}  // namespace

// The header of a binary STL is free to look like wide text, so the reader decodes text itself.
Format stl_format() { return {.name = "STL", .extensions = {".stl"}, .self_contained = true, .read = read_stl}; }

}  // namespace tribench
