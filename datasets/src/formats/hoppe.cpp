// Hugues Hoppe's .m: "Vertex ID X Y Z" and "Face ID VERTEX...", each with optional {attributes}.
#include <fstream>
#include <unordered_map>

#include "formats/polygons.hpp"
#include "formats/scanner.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench {
namespace {

Dataset read_hoppe(const Input& input) {
  Scanner text(input);
  Polygons polygons;
  std::unordered_map<std::int64_t, Index> numbers;
  bool has_corners = false;
  for (; text.find_word(); text.skip_line()) {
    const std::string keyword = lower_case(text.word());
    if (keyword == "vertex") {
      const std::int64_t id = text.integer("the vertex's number");
      if (!numbers.emplace(id, static_cast<Index>(polygons.points.size())).second) {
        text.fail(fmt::format("vertex {} is given twice", id));
      }
      polygons.read_point(text);
    } else if (keyword == "face") {
      text.integer("the face's number");
      while (text.more() && text.peek() != '{') {
        const std::int64_t id = text.integer("a vertex's number", '{');
        const auto found = numbers.find(id);
        if (found == numbers.end())
          text.fail(fmt::format("index {} is none of the {} vertices so far", id, numbers.size()));
        polygons.corners.push_back(found->second);
      }
      polygons.close_face();
    } else if (keyword == "corner") {
      has_corners = true;
    } else if (keyword != "edge") {
      text.fail(fmt::format("expected Vertex, Face, Edge or Corner, not '{}'", excerpt(keyword)));
    }
  }
  polygons.check_points(text);
  Dataset dataset = dataset_of(input.name, polygons, std::move(text.warnings));
  if (has_corners) dataset.notes.emplace_back("Corner attributes do not split vertices");
  return dataset;
}

// MATLAB and Objective-C use the extension too.
bool has_vertices(const std::filesystem::path& path) {
  std::string start(1 << 16, ' ');
  std::ifstream(path, std::ios::binary).read(start.data(), static_cast<std::streamsize>(start.size()));
  return ("\n" + decode_text(start)).find("\nVertex ") != std::string::npos;
}

}  // namespace

Format hoppe_format() {
  return {.name = "Hoppe's .m",
          .extensions = {".m"},
          .is_mesh = has_vertices,
          .text = true,
          .self_contained = true,
          .read = read_hoppe};
}

}  // namespace tribench
