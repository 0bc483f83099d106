// A PLY file's own bytes, with its faces or its vertices in a new order.
#include <algorithm>
#include <bit>

#include "formats/bytes.hpp"
#include "formats/numbering.hpp"
#include "formats/ply_file.hpp"

namespace tribench::ply {
namespace {

class PlyWriter {
 public:
  PlyWriter(const Input& input, bool moves_vertices) : input_(input), file_(input, moves_vertices) {}

  // Lists that have the same number of values for every corner, such as texcoord, turn with the corners.
  void rewrite(const Order& order, Rewritten& result) {
    const Element& element = *std::ranges::find(file_.elements, "face", &Element::name);
    const std::vector<FaceTriangle> triangles = triangulate(input_.name, file_.polygons);
    const std::vector<std::size_t> widths = file_.values_a_corner(element);
    const std::string_view bytes = input_.bytes;
    const std::string_view between = file_.binary ? "" : line_end_of(bytes);
    std::string body;
    for (const std::uint32_t start : order) {
      if (!body.empty()) body += between;
      append_triangle(body, element, widths, turned(triangles, start));
    }
    std::size_t faces = order.size();
    std::size_t split = 0;
    for (std::size_t face = 0; face < file_.places.size(); ++face) {
      split += file_.polygons.size_of(face) > 3 ? 1 : 0;
      if (file_.polygons.size_of(face) >= 3) continue;
      body.append(between).append(file_.places[face].in(bytes));
      ++faces;
    }
    result.bytes = fmt::format("{}{}{}{}{}", bytes.substr(0, element.count_place.begin), faces,
                               Place{element.count_place.end, file_.places.front().begin}.in(bytes), body,
                               bytes.substr(file_.places.back().end));
    note_split_polygons(result, split);
  }

  void renumber(Rewritten& result) {
    FirstUse numbering(file_.vertex_places.size());
    numbering.use(file_.polygons.corners);
    if (!numbering.finish()) return;
    Splicer output(input_.bytes);
    for (const Element& element : file_.elements) {
      for (std::size_t v = 0; element.name == "vertex" && v < file_.vertex_places.size(); ++v)
        output.replace(file_.vertex_places[v], file_.vertex_places[numbering.sources[v]].in(input_.bytes));
      if (element.name != "face" || element.count == 0) continue;
      const auto indices = std::ranges::find(element.properties, Role::indices, &Property::role);
      const Index* corner = file_.polygons.corners.data();
      for (std::size_t face = 0; face < file_.places.size(); ++face) {
        const std::vector<Field> fields = file_.fields_of(element, face);
        for (const Place item : fields[indices - element.properties.begin()].items) {
          // No new number is larger than the largest old one, so each fits its type.
          std::string number;
          append_whole(number, indices->type, numbering.numbers[*corner++]);
          output.replace(item, number);
        }
      }
    }
    result.bytes = output.finish();
  }

 private:
  void append_whole(std::string& out, const Type& type, std::uint64_t number) const {
    if (!file_.binary) {
      out += std::to_string(number);
      return;
    }
    if (type.kind == 'f') {
      number = type.size == 8 ? std::bit_cast<std::uint64_t>(static_cast<double>(number))
                              : std::bit_cast<std::uint32_t>(static_cast<float>(number));
    }
    for (std::size_t i = 0; i < type.size; ++i) {
      out += static_cast<char>(number >> 8 * (file_.big_endian ? type.size - 1 - i : i));
    }
  }

  void append_triangle(std::string& out, const Element& element, std::span<const std::size_t> widths,
                       const FaceTriangle& triangle) {
    const std::string_view space = file_.binary ? "" : " ";
    const std::vector<Field> fields = file_.fields_of(element, triangle.face);
    for (std::size_t p = 0; p < fields.size(); ++p) {
      if (p > 0) out += space;
      if (widths[p] == 0 || fields[p].items.empty()) {
        out += fields[p].whole.in(input_.bytes);
        continue;
      }
      append_whole(out, element.properties[p].length, 3 * widths[p]);
      for (const std::uint32_t corner : triangle.corners) {
        for (const Place item : std::span(fields[p].items).subspan(corner * widths[p], widths[p])) {
          out.append(space).append(item.in(input_.bytes));
        }
      }
    }
  }

  const Input& input_;
  PlyFile file_;
};

}  // namespace

Rewritten rewrite_ply(const Input& input, const Changes& changes) {
  if (changes.orders[0].empty()) return {input.bytes};
  Rewritten result;
  PlyWriter(input, false).rewrite(changes.orders[0], result);
  return result;
}

void renumber_ply(const std::string& name, Rewritten& result) {
  const Input input{name, result.bytes};
  PlyWriter(input, true).renumber(result);
}

std::string write_ply(const Mesh& mesh) {
  std::string bytes = fmt::format(
      "ply\nformat binary_little_endian 1.0\nelement vertex {}\nproperty float x\nproperty float y\nproperty float z\n"
      "element face {}\nproperty list uchar int vertex_indices\nend_header\n",
      mesh.positions.size(), mesh.triangle_count());
  bytes += bytes_of(mesh.positions);
  for (std::size_t i = 0; i < mesh.indices.size(); i += 3) {
    bytes.append(1, '\3').append(bytes_of(std::span(mesh.indices).subspan(i, 3)));
  }
  return bytes;
}

}  // namespace tribench::ply
