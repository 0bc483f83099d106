// Stanford PLY, as text and in both byte orders.
#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "formats/bytes.hpp"
#include "formats/companions.hpp"
#include "formats/numbering.hpp"
#include "formats/ply_elements.hpp"
#include "formats/polygons.hpp"
#include "formats/scanner.hpp"
#include "tribench/types/text.hpp"

namespace tribench::ply {
namespace {

constexpr std::array<Type, 10> types{{{"char", "int8", 1, 'i'},
                                      {"uchar", "uint8", 1, 'u'},
                                      {"short", "int16", 2, 'i'},
                                      {"ushort", "uint16", 2, 'u'},
                                      {"int", "int32", 4, 'i'},
                                      {"uint", "uint32", 4, 'u'},
                                      {"long", "int64", 8, 'i'},
                                      {"ulong", "uint64", 8, 'u'},
                                      {"float", "float32", 4, 'f'},
                                      {"double", "float64", 8, 'f'}}};

// A property of a face, as the places of its values.
struct Field {
  Place whole;
  std::vector<Place> items;
};

class PlyFile {
 public:
  explicit PlyFile(const Input& input, bool keep_vertex_places = false)
      : input_(input), text_(input), keeps_vertices_(keep_vertex_places) {
    read_header();
    for (const Element& element : elements_) read_element(element);
    check_points();
    has_tail_ =
        binary_ ? !trim(without_zero_padding(std::string_view(input.bytes).substr(at_))).empty() : text_.find_word();
    if (has_tail_) {
      text_.warnings.emplace_back("what follows the last element was skipped; check the header's counts");
    }
  }

  Dataset dataset() {
    Dataset result = dataset_of(input_.name, polygons_, std::move(text_.warnings));
    if (has_strips_) result.notes.emplace_back("triangle strips were unrolled into a list");
    const auto typed = [](const std::string& why) {
      return Obstacle{why.empty() ? Reason::none : Reason::not_understood, why};
    };
    DrawRules& rules = result.rules.emplace_back();
    rules.order = typed(obstacle());
    rules.numbers = typed(numbering_obstacle());
    return result;
  }

  [[nodiscard]] const std::vector<Reference>& textures() const { return textures_; }

  // Lists that have the same number of values for every corner, such as texcoord, turn with the corners.
  void rewrite(const Order& order, Rewritten& result) {
    const Element& element = *std::ranges::find(elements_, "face", &Element::name);
    const std::vector<FaceTriangle> triangles = triangulate(input_.name, polygons_);
    const std::vector<std::size_t> widths = values_a_corner(element);
    const std::string_view bytes = input_.bytes;
    const std::string_view between = binary_ ? "" : line_end_of(bytes);
    std::string body;
    for (const std::uint32_t start : order) {
      if (!body.empty()) body += between;
      append_triangle(body, element, widths, turned(triangles, start));
    }
    std::size_t faces = order.size();
    std::size_t split = 0;
    for (std::size_t face = 0; face < places_.size(); ++face) {
      split += polygons_.size_of(face) > 3 ? 1 : 0;
      if (polygons_.size_of(face) >= 3) continue;
      body.append(between).append(places_[face].in(bytes));
      ++faces;
    }
    result.bytes = fmt::format("{}{}{}{}{}", bytes.substr(0, element.count_place.begin), faces,
                               Place{element.count_place.end, places_.front().begin}.in(bytes), body,
                               bytes.substr(places_.back().end));
    note_split_polygons(result, split);
  }

  void renumber(Rewritten& result) {
    FirstUse numbering(vertex_count_);
    numbering.use(polygons_.corners);
    if (!numbering.finish()) return;
    Splicer output(input_.bytes);
    for (const Element& element : elements_) {
      for (std::size_t v = 0; element.name == "vertex" && v < vertex_count_; ++v)
        output.replace(vertex_places_[v], vertex_places_[numbering.sources[v]].in(input_.bytes));
      if (element.name != "face" || element.count == 0) continue;
      const auto indices = std::ranges::find(element.properties, Role::indices, &Property::role);
      const Index* corner = polygons_.corners.data();
      for (std::size_t face = 0; face < places_.size(); ++face) {
        const std::vector<Field> fields = fields_of(element, face);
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
  [[nodiscard]] std::string numbering_obstacle() const {
    for (const Element& element : elements_) {
      if (std::string reason = numbering_obstacle_in(element); !reason.empty()) return reason;
    }
    return has_tail_ ? "what follows its last element may refer to them" : "";
  }

  // Why the faces must stay in their order; empty if they need not.
  std::string obstacle() {
    for (const Element& element : elements_) {
      if (std::string reason = obstacle_in(element); !reason.empty()) return reason;
    }
    if (has_tail_) return "what follows its last element is not understood, and may refer to faces";
    const auto faces = std::ranges::find(elements_, "face", &Element::name);
    if (faces == elements_.end()) return {};
    if (polygons_.corners.size() != 3 * polygons_.face_count() ||
        std::ranges::none_of(faces->properties, is_unclear_list))
      return {};
    const std::vector<std::size_t> widths = values_a_corner(*faces);
    for (std::size_t p = 0; p < widths.size(); ++p) {
      if (widths[p] != 1 || !is_unclear_list(faces->properties[p])) continue;
      return fmt::format("the list '{}' could belong to each face or to its corners",
                         excerpt(faces->properties[p].name));
    }
    return {};
  }

  void check_points() {
    const std::optional<std::size_t> offset = polygons_.first_unsound_in_use();
    if (!offset) return;
    text_.move_to(at_ = *offset);
    if (!binary_) text_.real("a coordinate");
    fail("a coordinate must be a finite number");
  }

  Type read_type(const std::string& word) {
    for (const Type& type : types) {
      if (word == type.name || word == type.sized_name) return type;
    }
    text_.fail(fmt::format("unknown property type '{}'", excerpt(word)));
  }

  void read_property() {
    if (elements_.empty()) text_.fail("a property comes before any element");
    Element& element = elements_.back();
    Property property;
    std::string word = lower_case(text_.word());
    const bool list = word == "list";
    if (list) {
      property.length = read_type(lower_case(text_.word()));
      word = lower_case(text_.word());
    }
    property.type = read_type(word);
    const std::string name = lower_case(text_.word());
    if (element.name == "vertex" && !list && (name == "x" || name == "y" || name == "z")) {
      property.role = static_cast<Role>(name[0] - 'x');
    } else if ((element.name == "face" || element.name == "tristrips") && list && name.starts_with("vertex_ind")) {
      property.role = Role::indices;
    }
    if (property.role != Role::other && has(element, property.role)) text_.fail("the property is given twice");
    property.name = name;
    element.properties.push_back(property);
  }

  static bool has(const Element& element, Role role) {
    return std::ranges::count(element.properties, role, &Property::role) != 0;
  }

  void read_header() {
    text_.find_word();
    if (lower_case(text_.word()) != "ply") text_.fail("a PLY file starts with 'ply'");
    const bool crlf = line_end_of(input_.bytes) == "\r\n";
    std::string format;
    for (text_.skip_line();; text_.skip_line()) {
      if (!text_.find_word()) text_.fail("the file ends before end_header");
      const std::string keyword = lower_case(text_.word());
      if (keyword == "end_header") break;
      if (keyword == "format") format = lower_case(text_.word());
      if (keyword == "property") read_property();
      if ((keyword == "comment" || keyword == "obj_info") && lower_case(text_.word()) == "texturefile")
        textures_.push_back(reference_in(input_.bytes, text_.rest()));
      if (keyword != "element") continue;
      Element element{.name = lower_case(text_.word())};
      if (std::ranges::count(elements_, element.name, &Element::name) != 0) text_.fail("the element is given twice");
      text_.more();
      element.count_place.begin = text_.offset();
      element.count = text_.count("the number of elements");
      element.count_place.end = text_.offset();
      elements_.push_back(std::move(element));
    }
    big_endian_ = format == "binary_big_endian";
    binary_ = big_endian_ || format == "binary_little_endian";
    if (!binary_ && format != "ascii")
      throw Error(input_.name, fmt::format("unknown PLY format '{}'", excerpt(format)));
    // Binary data may itself start with a line feed.
    text_.more();
    if (!text_.take('\r') || crlf || line_end_of(input_.bytes) == "\n") text_.take('\n');
    at_ = text_.offset();
    for (const Element& element : elements_) check_element(element);
  }

  void check_element(const Element& element) {
    if (element.name == "vertex") {
      check_size(input_.name, 0, vertex_count_ = element.count);
      if (!has(element, Role::x) || !has(element, Role::y) || !has(element, Role::z)) {
        throw Error(input_.name, "the vertices lack one of the properties x, y and z");
      }
    } else if ((element.name == "face" || element.name == "tristrips") && element.count > 0) {
      check_size(input_.name, element.count, 0);
      if (!has(element, Role::indices)) throw Error(input_.name, "the faces have no list called vertex_indices");
    }
  }

  [[noreturn]] void fail(const std::string& cause) const {
    if (!binary_) text_.fail(cause);
    throw Error(input_.name, fmt::format("byte {}: {}", at_, cause));
  }

  // Moves to the next value, which must be there.
  std::size_t seek(std::size_t size) {
    if (binary_ ? input_.bytes.size() - at_ < size : !text_.find_word()) {
      const std::string& name = element_->name;
      const std::string plural = name == "vertex" ? "vertices" : name == "face" ? "faces" : excerpt(name) + " elements";
      fail(fmt::format("the file ends within its {}, after {} of {}", plural, done_, element_->count));
    }
    return offset();
  }

  [[nodiscard]] std::size_t offset() const { return binary_ ? at_ : text_.offset(); }

  Place skip(const Type& type) {
    const std::size_t begin = seek(type.size);
    if (binary_) at_ += type.size;
    if (!binary_) text_.skip_value();
    return {begin, offset()};
  }

  // NaN if it is not finite as a float.
  double value(const Type& type, std::string_view what) {
    seek(type.size);
    if (!binary_) return text_.any_real(what);
    std::uint64_t bits = 0;
    for (std::size_t i = 0; i < type.size; ++i) {
      bits = bits << 8 | static_cast<unsigned char>(input_.bytes[at_ + (big_endian_ ? i : type.size - 1 - i)]);
    }
    at_ += type.size;
    if (type.kind == 'u') return static_cast<double>(bits);
    const std::size_t unused = 64 - 8 * type.size;
    if (type.kind == 'i') return static_cast<double>(static_cast<std::int64_t>(bits << unused) >> unused);
    const double real = type.size == 8 ? std::bit_cast<double>(bits) : std::bit_cast<float>(static_cast<Index>(bits));
    return std::abs(real) <= std::numeric_limits<float>::max() ? real : std::nan("");
  }

  std::int64_t whole(const Type& type, std::string_view what, double lowest) {
    const double number = value(type, what);
    if (number < lowest || number > 1e15 || number != std::floor(number)) {
      fail(fmt::format("{} cannot be {}", what, number));
    }
    return static_cast<std::int64_t>(number);
  }

  std::int64_t length_of(const Property& property) {
    return property.length.size == 0 ? 1 : whole(property.length, "a list's length", 0);
  }

  void read_indices(const Property& property, bool strips) {
    std::vector<Index> strip;
    const auto close_strip = [&] {
      std::vector<Index> triangles;
      append_strip(strip, triangles);
      for (std::size_t i = 0; i < triangles.size(); ++i) {
        polygons_.corners.push_back(triangles[i]);
        if (i % 3 == 2) polygons_.close_face();
      }
      strip.clear();
      has_strips_ = true;
    };
    for (std::int64_t left = length_of(property); left > 0; --left) {
      const std::int64_t index = whole(property.type, "an index", strips ? -1 : 0);
      if (index >= static_cast<std::int64_t>(vertex_count_)) {
        fail(fmt::format("index {} is past the {} vertices; PLY counts from 0", index, vertex_count_));
      }
      if (index < 0) close_strip();
      if (index >= 0) (strips ? strip : polygons_.corners).push_back(static_cast<Index>(index));
    }
    if (strips) close_strip();
    if (!strips) polygons_.close_face();
  }

  void read_element(const Element& element) {
    if (element.properties.empty()) return;
    element_ = &element;
    const bool vertex = element.name == "vertex";
    const bool face = element.name == "face";
    for (done_ = 0; done_ < element.count; ++done_) {
      const std::size_t begin = seek(0);
      std::array<double, 3> point{};
      for (const Property& property : element.properties) {
        if (property.role == Role::indices) {
          read_indices(property, !face);
        } else if (property.role == Role::other) {
          for (std::int64_t left = length_of(property); left > 0; --left) skip(property.type);
        } else {
          const std::size_t place = seek(0);
          const double coordinate = value(property.type, "a coordinate");
          if (std::isnan(coordinate)) polygons_.unsound.emplace_back(polygons_.points.size(), place);
          point[static_cast<std::size_t>(property.role)] = coordinate;
        }
      }
      if (vertex) polygons_.points.push_back({point[0], point[1], point[2]});
      if (vertex && keeps_vertices_) vertex_places_.push_back({begin, offset()});
      if (face) places_.push_back({begin, offset()});
      if (!binary_ && text_.more())
        fail(fmt::format("the line does not match the header's '{}'", excerpt(element.name)));
    }
  }

  std::vector<Field> fields_of(const Element& element, std::size_t face) {
    text_.move_to(at_ = places_[face].begin);
    std::vector<Field> fields;
    for (const Property& property : element.properties) {
      Field& field = fields.emplace_back();
      field.whole.begin = seek(0);
      for (std::int64_t left = length_of(property); left > 0; --left) field.items.push_back(skip(property.type));
      field.whole.end = offset();
    }
    return fields;
  }

  // For each property; 0 where it belongs to the whole face. An empty list says nothing.
  std::vector<std::size_t> values_a_corner(const Element& element) {
    std::vector<std::size_t> widths(element.properties.size());
    std::vector<bool> irregular(widths.size());
    for (std::size_t face = 0; face < places_.size(); ++face) {
      const std::size_t corners = polygons_.size_of(face);
      if (corners < 3) continue;
      const std::vector<Field> fields = fields_of(element, face);
      for (std::size_t p = 0; p < widths.size(); ++p) {
        const std::size_t items = fields[p].items.size();
        if (items == 0) continue;
        if (widths[p] == 0) widths[p] = items / corners;
        irregular[p] = irregular[p] || items != widths[p] * corners;
        if (irregular[p]) widths[p] = 0;
      }
    }
    return widths;
  }

  void append_whole(std::string& out, const Type& type, std::uint64_t number) const {
    if (!binary_) {
      out += std::to_string(number);
      return;
    }
    if (type.kind == 'f') {
      number = type.size == 8 ? std::bit_cast<std::uint64_t>(static_cast<double>(number))
                              : std::bit_cast<std::uint32_t>(static_cast<float>(number));
    }
    for (std::size_t i = 0; i < type.size; ++i) {
      out += static_cast<char>(number >> 8 * (big_endian_ ? type.size - 1 - i : i));
    }
  }

  void append_triangle(std::string& out, const Element& element, std::span<const std::size_t> widths,
                       const FaceTriangle& triangle) {
    const std::string_view space = binary_ ? "" : " ";
    const std::vector<Field> fields = fields_of(element, triangle.face);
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
  Scanner text_;
  bool keeps_vertices_;
  std::size_t at_ = 0;  // In binary data.
  bool binary_ = false, big_endian_ = false, has_strips_ = false, has_tail_ = false;
  std::vector<Reference> textures_;
  std::vector<Element> elements_;
  const Element* element_ = nullptr;
  std::uint64_t done_ = 0, vertex_count_ = 0;
  Polygons polygons_;
  std::vector<Place> places_, vertex_places_;  // Of each face, and if asked for, of each vertex.
};

Dataset read_ply(const Input& input) { return PlyFile(input).dataset(); }

Rewritten rewrite_ply(const Input& input, const DrawOrders& orders, const std::filesystem::path& output) {
  Rewritten result;
  Companions companions(input, output, result);
  PlyFile file(input);
  const std::vector<Reference> changed = carry_all(companions, file.textures());
  const Input renamed{input.name, changed.empty() ? "" : with_references(input.bytes, changed)};
  if (orders[0].empty()) {
    result.bytes = changed.empty() ? input.bytes : renamed.bytes;
  } else if (changed.empty()) {
    file.rewrite(orders[0], result);
  } else {
    PlyFile(renamed).rewrite(orders[0], result);
  }
  return result;
}

void renumber_ply(const std::string& name, Rewritten& result) {
  const Input input{name, result.bytes};
  PlyFile(input, true).renumber(result);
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

}  // namespace
}  // namespace tribench::ply

namespace tribench {

Format ply_format() {
  return {
      .name = "PLY",
      .extensions = {".ply"},
      .has_signature = [](std::string_view bytes) { return bytes.starts_with("ply\n") || bytes.starts_with("ply\r"); },
      .text = true,
      .self_contained = true,
      .read = ply::read_ply,
      .rewrite = ply::rewrite_ply,
      .write = ply::write_ply,
      .renumber = ply::renumber_ply};
}

}  // namespace tribench
