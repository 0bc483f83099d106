// OBJ, PLY and OFF: a file's triangles with all that applies to them, its vertices, and the rest of its bytes.
#include <map>

#include "formats/obj_file.hpp"
#include "formats/off_file.hpp"
#include "formats/ply_file.hpp"
#include "tribench/types/text.hpp"
#include "verify/digest.hpp"

namespace tribench::check {
namespace {

struct Inventory {
  std::vector<Digest> triangles, turned;  // From any corner, and from the first.
  std::vector<Digest> vertices;
  std::vector<Digest> others;  // Lines, points and faces that are too small, by their vertices.
  std::vector<Place> listed;   // Where all of those stand.
  std::string rest;
  bool is_text = true;

  void add_triangle(Digest face, const std::array<Digest, 3>& corners) {
    triangles.push_back(joined(face, from_any_corner(corners)));
    turned.push_back(joined(face, from_corner(corners, 0)));
  }

  void list(Place place) {
    if (!listed.empty() && listed.back().end == place.begin) {
      listed.back().end = place.end;
    } else {
      listed.push_back(place);
    }
  }

  // `of_corner` gives what else belongs to a face's corner, by the face and the corner's number there.
  template <typename OfCorner>
  void add_faces(const std::string& name, const Polygons& polygons, std::span<const Digest> faces, OfCorner of_corner) {
    const auto corner = [&](std::size_t face, std::size_t c) {
      return joined(vertices.at(polygons.corners[polygons.starts[face] + c]), of_corner(face, c));
    };
    for (const auto& [face, c] : triangulate(name, polygons))
      add_triangle(faces[face], {corner(face, c[0]), corner(face, c[1]), corner(face, c[2])});
    for (std::size_t face = 0; face < polygons.face_count(); ++face) {
      if (polygons.size_of(face) >= 3) continue;
      Digest& small = others.emplace_back(faces[face]);
      for (std::size_t c = 0; c < polygons.size_of(face); ++c) small = joined(small, corner(face, c));
    }
  }

  // What is not listed, and no reference. Blanks and line ends do not count in text.
  void keep_rest(const Format& format, const Input& input) {
    for (const Reference& reference :
         format.references != nullptr ? format.references(input) : std::vector<Reference>())
      listed.push_back(reference.place);
    std::ranges::sort(listed, {}, &Place::begin);
    listed.push_back({input.bytes.size(), input.bytes.size()});
    std::size_t at = 0;
    for (const Place place : listed) {
      if (place.begin > at) rest += Place{at, place.begin}.in(input.bytes);
      at = std::max(at, place.end);
    }
    if (is_text) std::erase_if(rest, [](char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; });
    listed = {};
  }
};

template <typename Items>
bool same_in_any_order(Items&& a, Items&& b) {
  std::ranges::sort(a);
  std::ranges::sort(b);
  return std::ranges::equal(a, b);
}

std::string compare(const Dataset& source, Inventory& a, Inventory& b, const Allowed& allowed) {
  if (a.triangles.size() != b.triangles.size())
    return fmt::format("it has {} triangles, and not {}", b.triangles.size(), a.triangles.size());
  for (std::size_t d = 0; d < source.mesh.draws.size(); ++d) {
    const Draw& draw = source.mesh.draws[d];
    const auto own = [&](std::vector<Digest>& all) { return std::span(all).subspan(draw.first, draw.count); };
    if (!same_in_any_order(own(a.triangles), own(b.triangles))) return fmt::format("draw {} has other triangles", d);
    if ((draw.blended || source.rules[d].order) && !std::ranges::equal(own(a.turned), own(b.turned)))
      return fmt::format("draw {} had to keep its order", d);
  }
  const bool renumbered = allowed.renumber && !source.rules.empty() && !source.rules[0].numbers;
  if (renumbered ? !same_in_any_order(a.vertices, b.vertices) : a.vertices != b.vertices) return "its vertices differ";
  if (!same_in_any_order(a.others, b.others)) return "its lines or points differ";
  return a.rest == b.rest ? "" : "it differs outside its faces and vertices";
}

// Each statement that applies to faces has its last value, and each group its number.
class ObjState {
 public:
  void apply(const std::string& keyword, std::string_view value) {
    groups_ += keyword == "g" || keyword == "o" ? 1 : 0;
    values_[keyword] = value;
    digest_ = groups_;
    for (const auto& [key, last] : values_) digest_ = joined(digest_, joined(check::digest(key), check::digest(last)));
  }
  [[nodiscard]] Digest digest() const { return digest_; }

 private:
  std::map<std::string, std::string_view> values_;
  Digest groups_ = 0, digest_ = 0;
};

Inventory take_obj(const Input& input) {
  constexpr std::array<std::string_view, 10> settings{"g",  "o",   "s",     "usemtl",   "usemap",
                                                      "mg", "lod", "bevel", "c_interp", "d_interp"};
  ObjFile file = parse_obj(input, false);
  Inventory found;
  ObjState state;
  state.apply("s", "off");
  std::vector<Digest> faces;
  std::vector<std::pair<std::size_t, std::int64_t>> named;  // By lines and points, which may name later vertices.
  for (Scanner text = Scanner::continuing(input); text.find_word();) {
    const std::size_t begin = text.offset();
    const std::string keyword = lower_case(text.word());
    text.more();
    const bool is_face = keyword == "f" || keyword == "fo", is_other = keyword == "l" || keyword == "p";
    if (keyword == "v") found.vertices.push_back(digest(trim(Place{begin, text.skip_values()}.in(input.bytes))));
    if (std::ranges::count(settings, keyword) != 0) state.apply(keyword, text.rest());
    if (is_other) found.others.push_back(digest(keyword));
    while ((is_face || is_other) && text.more()) {
      const std::string_view word = text.word();
      if (is_face) continue;
      const std::int64_t vertex = vertex_named(word, std::ssize(found.vertices)).value_or(0);
      found.others.back() =
          joined(found.others.back(), digest(word.substr(vertex == 0 ? 0 : std::min(word.size(), word.find('/')))));
      named.emplace_back(found.others.size() - 1, vertex);
    }
    const std::size_t end = text.offset();
    const std::string_view comment = trim(Place{end, text.line_end(end)}.in(input.bytes));
    if (is_face)
      faces.push_back(joined(state.digest(), digest(comment.substr(std::min(comment.size(), comment.find('#'))))));
    text.skip_line();
    if (is_face || keyword == "v" || is_other || keyword == "s")
      found.list({begin, is_face || comment.size() <= 1 ? text.offset() : end});
  }
  for (const auto& [other, vertex] : named) {
    const bool known = vertex > 0 && vertex <= std::ssize(found.vertices);
    found.others[other] = joined(found.others[other], known ? found.vertices[vertex - 1] : vertex);
  }
  found.add_faces(input.name, file.polygons, faces, [&](std::size_t face, std::size_t c) {
    const std::size_t corner = file.polygons.starts[face] + c;
    return corner < file.attributes.size() ? file.attributes[corner] : 0;
  });
  return found;
}

Inventory take_off(const Input& input) {
  const OffFile file = parse_off(input);
  const Scanner text(input);
  Inventory found;
  found.list(file.face_count);
  const auto to_line_end = [&](std::size_t begin, std::size_t from) {
    found.list({begin, text.line_end(from)});
    return digest(Place{from, text.line_end(from)}.in(input.bytes));
  };
  for (const std::size_t start : file.vertex_starts) found.vertices.push_back(to_line_end(start, start));
  std::vector<Digest> faces;
  faces.reserve(file.places.size());
  for (const Place place : file.places) faces.push_back(to_line_end(place.begin, place.end));
  found.add_faces(input.name, file.polygons, faces, [](std::size_t, std::size_t) { return Digest{0}; });
  return found;
}

Inventory take_ply(const Input& input) {
  ply::PlyFile file(input, true);
  Inventory found;
  for (const Place place : file.vertex_places) {
    found.vertices.push_back(digest(place.in(input.bytes)));
    found.list(place);
  }
  const auto element = std::ranges::find(file.elements, "face", &ply::Element::name);
  std::vector<Digest> faces(file.polygons.face_count()), corners(file.polygons.corners.size());
  // Strips are not listed, and so must stay as they are.
  if (!file.places.empty() && file.places.size() == faces.size()) {
    found.list(element->count_place);
    found.list({file.places.front().begin, file.places.back().end});
    const std::vector<std::size_t> widths = file.values_a_corner(*element);
    for (std::size_t face = 0; face < faces.size(); ++face) {
      const std::vector<ply::Field> fields = file.fields_of(*element, face);
      for (std::size_t p = 0; p < fields.size(); ++p) {
        if (element->properties[p].role == ply::Role::indices) continue;
        const bool of_corners = widths[p] > 0 && file.polygons.size_of(face) >= 3;
        for (std::size_t i = 0; i < fields[p].items.size(); ++i) {
          Digest& owner = of_corners ? corners[file.polygons.starts[face] + i / widths[p]] : faces[face];
          owner = joined(owner + p, digest(fields[p].items[i].in(input.bytes)));
        }
      }
    }
  }
  found.add_faces(input.name, file.polygons, faces,
                  [&](std::size_t face, std::size_t c) { return corners[file.polygons.starts[face] + c]; });
  found.is_text = !file.binary;
  return found;
}

std::string difference(const Format& format, Inventory (*take)(const Input&), const Input& source, const Input& result,
                       const Allowed& allowed) {
  Dataset rules = format.read(source);
  rules.mesh.positions = {};
  rules.mesh.indices = {};
  Inventory before = take(source);
  before.keep_rest(format, source);
  Inventory after = take(result);
  after.keep_rest(format, result);
  return compare(rules, before, after, allowed);
}

}  // namespace
}  // namespace tribench::check

namespace tribench {

std::string obj_difference(const Input& source, const Input& result, const Allowed& allowed) {
  return check::difference(*format_named("a.obj"), check::take_obj, source, result, allowed);
}

std::string off_difference(const Input& source, const Input& result, const Allowed& allowed) {
  return check::difference(*format_named("a.off"), check::take_off, source, result, allowed);
}

std::string ply_difference(const Input& source, const Input& result, const Allowed& allowed) {
  return check::difference(*format_named("a.ply"), check::take_ply, source, result, allowed);
}

}  // namespace tribench
