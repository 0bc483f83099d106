// Stanford PLY, as text and in both byte orders.
#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "formats/ply_file.hpp"
#include "formats/references.hpp"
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

}  // namespace

PlyFile::PlyFile(const Input& input, bool keep_vertex_places)
    : input_(input), text_(input), keeps_vertices_(keep_vertex_places) {
  read_header();
  for (const Element& element : elements) read_element(element);
  check_points();
  has_tail_ =
      binary ? !trim(without_zero_padding(std::string_view(input.bytes).substr(at_))).empty() : text_.find_word();
  if (has_tail_) {
    text_.warnings.emplace_back("what follows the last element was skipped; check the header's counts");
  }
}

Dataset PlyFile::dataset() {
  Dataset result = dataset_of(input_.name, polygons, std::move(text_.warnings));
  if (has_strips_) result.notes.emplace_back("triangle strips were unrolled into a list");
  const auto typed = [](const std::string& why) {
    return Obstacle{why.empty() ? Reason::none : Reason::not_understood, why};
  };
  DrawRules& rules = result.rules.emplace_back();
  rules.order = typed(obstacle());
  rules.numbers = typed(numbering_obstacle());
  if (!binary && without_zero_padding(input_.bytes).find('\0') != std::string_view::npos)
    rules.order = rules.numbers =
        typed("its text has a zero byte, which would pass for padding if it moved to the end");
  return result;
}

std::string PlyFile::numbering_obstacle() const {
  for (const Element& element : elements) {
    if (std::string reason = numbering_obstacle_in(element); !reason.empty()) return reason;
  }
  return has_tail_ ? "what follows its last element may refer to them" : "";
}

std::string PlyFile::obstacle() {
  for (const Element& element : elements) {
    if (std::string reason = obstacle_in(element); !reason.empty()) return reason;
  }
  if (has_tail_) return "what follows its last element is not understood, and may refer to faces";
  const auto faces = std::ranges::find(elements, "face", &Element::name);
  if (faces == elements.end()) return {};
  if (polygons.corners.size() != 3 * polygons.face_count() || std::ranges::none_of(faces->properties, is_unclear_list))
    return {};
  const std::vector<std::size_t> widths = values_a_corner(*faces);
  for (std::size_t p = 0; p < widths.size(); ++p) {
    if (widths[p] != 1 || !is_unclear_list(faces->properties[p])) continue;
    return fmt::format("the list '{}' could belong to each face or to its corners", excerpt(faces->properties[p].name));
  }
  return {};
}

void PlyFile::check_points() {
  const std::optional<std::size_t> offset = polygons.first_unsound_in_use();
  if (!offset) return;
  text_.move_to(at_ = *offset);
  if (!binary) text_.real("a coordinate");
  fail("a coordinate must be a finite number");
}

Type PlyFile::read_type(const std::string& word) {
  for (const Type& type : types) {
    if (word == type.name || word == type.sized_name) return type;
  }
  text_.fail(fmt::format("unknown property type '{}'", excerpt(word)));
}

void PlyFile::read_property() {
  if (elements.empty()) text_.fail("a property comes before any element");
  Element& element = elements.back();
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

bool PlyFile::has(const Element& element, Role role) {
  return std::ranges::count(element.properties, role, &Property::role) != 0;
}

void PlyFile::read_header() {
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
      textures.push_back(reference_in(input_.bytes, text_.rest()));
    if (keyword != "element") continue;
    Element element{.name = lower_case(text_.word())};
    if (std::ranges::count(elements, element.name, &Element::name) != 0) text_.fail("the element is given twice");
    text_.more();
    element.count_place.begin = text_.offset();
    element.count = text_.count("the number of elements");
    element.count_place.end = text_.offset();
    elements.push_back(std::move(element));
  }
  big_endian = format == "binary_big_endian";
  binary = big_endian || format == "binary_little_endian";
  if (!binary && format != "ascii") throw Error(input_.name, fmt::format("unknown PLY format '{}'", excerpt(format)));
  // Binary data may itself start with a line feed.
  text_.more();
  if (!text_.take('\r') || crlf || line_end_of(input_.bytes) == "\n") text_.take('\n');
  at_ = text_.offset();
  for (const Element& element : elements) check_element(element);
}

void PlyFile::check_element(const Element& element) {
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

void PlyFile::fail(const std::string& cause) const {
  if (!binary) text_.fail(cause);
  throw Error(input_.name, fmt::format("byte {}: {}", at_, cause));
}

std::size_t PlyFile::seek(std::size_t size) {
  if (binary ? input_.bytes.size() - at_ < size : !text_.find_word()) {
    const std::string& name = element_->name;
    const std::string plural = name == "vertex" ? "vertices" : name == "face" ? "faces" : excerpt(name) + " elements";
    fail(fmt::format("the file ends within its {}, after {} of {}", plural, done_, element_->count));
  }
  return offset();
}

std::size_t PlyFile::offset() const { return binary ? at_ : text_.offset(); }

Place PlyFile::skip(const Type& type) {
  const std::size_t begin = seek(type.size);
  if (binary) at_ += type.size;
  if (!binary) text_.skip_value();
  return {begin, offset()};
}

double PlyFile::value(const Type& type, std::string_view what) {
  seek(type.size);
  if (!binary) return text_.any_real(what);
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < type.size; ++i) {
    bits = bits << 8 | static_cast<unsigned char>(input_.bytes[at_ + (big_endian ? i : type.size - 1 - i)]);
  }
  at_ += type.size;
  if (type.kind == 'u') return static_cast<double>(bits);
  const std::size_t unused = 64 - 8 * type.size;
  if (type.kind == 'i') return static_cast<double>(static_cast<std::int64_t>(bits << unused) >> unused);
  const double real = type.size == 8 ? std::bit_cast<double>(bits) : std::bit_cast<float>(static_cast<Index>(bits));
  return std::abs(real) <= std::numeric_limits<float>::max() ? real : std::nan("");
}

std::int64_t PlyFile::whole(const Type& type, std::string_view what, double lowest) {
  const double number = value(type, what);
  if (number < lowest || number > 1e15 || number != std::floor(number)) {
    fail(fmt::format("{} cannot be {}", what, number));
  }
  return static_cast<std::int64_t>(number);
}

std::int64_t PlyFile::length_of(const Property& property) {
  return property.length.size == 0 ? 1 : whole(property.length, "a list's length", 0);
}

void PlyFile::read_indices(const Property& property, bool strips) {
  std::vector<Index> strip;
  const auto close_strip = [&] {
    std::vector<Index> triangles;
    append_strip(strip, triangles);
    for (std::size_t i = 0; i < triangles.size(); ++i) {
      polygons.corners.push_back(triangles[i]);
      if (i % 3 == 2) polygons.close_face();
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
    if (index >= 0) (strips ? strip : polygons.corners).push_back(static_cast<Index>(index));
  }
  if (strips) close_strip();
  if (!strips) polygons.close_face();
}

void PlyFile::read_element(const Element& element) {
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
        if (std::isnan(coordinate)) polygons.unsound.emplace_back(polygons.points.size(), place);
        point[static_cast<std::size_t>(property.role)] = coordinate;
      }
    }
    if (vertex) polygons.points.push_back({point[0], point[1], point[2]});
    if (vertex && keeps_vertices_) vertex_places.push_back({begin, offset()});
    if (face) places.push_back({begin, offset()});
    if (!binary && text_.more()) fail(fmt::format("the line does not match the header's '{}'", excerpt(element.name)));
  }
}

std::vector<Field> PlyFile::fields_of(const Element& element, std::size_t face) {
  text_.move_to(at_ = places[face].begin);
  std::vector<Field> fields;
  for (const Property& property : element.properties) {
    Field& field = fields.emplace_back();
    field.whole.begin = seek(0);
    for (std::int64_t left = length_of(property); left > 0; --left) field.items.push_back(skip(property.type));
    field.whole.end = offset();
  }
  return fields;
}

std::vector<std::size_t> PlyFile::values_a_corner(const Element& element) {
  std::vector<std::size_t> widths(element.properties.size());
  std::vector<bool> irregular(widths.size());
  for (std::size_t face = 0; face < places.size(); ++face) {
    const std::size_t corners = polygons.size_of(face);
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

}  // namespace tribench::ply

namespace tribench {

Format ply_format() {
  return {
      .name = "PLY",
      .extensions = {".ply"},
      .has_signature = [](std::string_view bytes) { return bytes.starts_with("ply\n") || bytes.starts_with("ply\r"); },
      .text = true,
      .self_contained = true,
      .read = [](const Input& input) { return ply::PlyFile(input).dataset(); },
      .rewrite = ply::rewrite_ply,
      .write = ply::write_ply,
      .renumber = ply::renumber_ply,
      .references = [](const Input& input) { return ply::PlyFile(input).textures; },
      .difference = ply_difference};
}

}  // namespace tribench
