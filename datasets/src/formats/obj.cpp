// Wavefront OBJ.
#include <algorithm>
#include <map>
#include <set>

#include "formats/companions.hpp"
#include "formats/polygons.hpp"
#include "formats/scanner.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench {
namespace {

// Statements of the format that add no faces.
constexpr std::string_view passed_over =
    " vp l p mg cstype deg bmat step curv curv2 surf parm trim hole scrv sp end con bevel c_interp d_interp lod "
    "shadow_obj trace_obj ctech stech maplib usemap ";

constexpr std::array<std::string_view, 3> kinds{"vertices", "texture coordinates", "normals"};

// What a face inherits from earlier lines, beside its draw's material and object.
struct FaceState {
  std::string_view group = "default";
  std::string_view smoothing = "off";
};

struct ObjFile {
  Polygons polygons;
  // For each corner, vt << 32 | vn, counted from 1. Empty while no corner has either.
  std::vector<std::uint64_t> attributes;
  std::vector<Draw> draws;
  std::vector<std::string> libraries;
  std::vector<std::string> warnings;
  // For each face, if asked for.
  std::vector<Place> places;
  std::vector<FaceState> states;
};

class ObjParser {
 public:
  ObjParser(const Input& input, bool keep_places) : text_(Scanner::continuing(input)), keep_places_(keep_places) {}

  ObjFile parse() {
    // Enough for a usual file. Room that is not used is never touched.
    file_.polygons.points.reserve(text_.remaining() / 60);
    file_.polygons.corners.reserve(text_.remaining() / 10);
    file_.polygons.starts.reserve(text_.remaining() / 30);
    for (; text_.find_word(); text_.skip_line()) {
      const std::size_t start = text_.offset();
      const std::string_view keyword = text_.word();
      if (!geometry(keyword, start)) statement(lower_case(keyword), start);
    }
    // A face may name a vertex that comes later.
    for (std::size_t kind = 0; kind < 3; ++kind) {
      if (largest_[kind] <= counts_[kind]) continue;
      const std::string cause = fmt::format("index {} is past the {} {}", largest_[kind], counts_[kind], kinds[kind]);
      if (kind == 0 || counts_[kind] > 0) text_.fail_at(largest_at_[kind], cause);
      text_.warnings.push_back(fmt::format("faces name {} that the file lacks; export it again", kinds[kind]));
    }
    file_.warnings = std::move(text_.warnings);
    return std::move(file_);
  }

 private:
  bool geometry(std::string_view keyword, std::size_t start) {
    const char letter = keyword.size() == 1 ? keyword[0] : '\0';
    if (letter == 'v') {
      file_.polygons.points.push_back(text_.point());
      // Otherwise a lost line end would shift every later index.
      while (text_.more()) text_.real("a vertex's weight or colour");
      ++counts_[0];
    } else if (letter == 'f' || keyword == "fo") {
      face(start);
    } else if (keyword == "vt" || keyword == "vn") {
      ++counts_[keyword == "vt" ? 1 : 2];
    } else {
      return false;
    }
    return true;
  }

  void statement(const std::string& keyword, std::size_t start) {
    if (geometry(keyword, start)) return;
    const std::string_view value = text_.rest();
    if (keyword == "usemtl") {
      material_ = value;
    } else if (keyword == "o") {
      object_ = value;
    } else if (keyword == "g") {
      state_.group = value;
    } else if (keyword == "s") {
      state_.smoothing = value;
    } else if (keyword == "mtllib") {
      file_.libraries.push_back(decode_text(std::string(value)));
    } else if (keyword[0] == '-' || (keyword[0] >= '0' && keyword[0] <= '9')) {
      text_.fail("the line starts with a number; a statement goes on to the next line only after a backslash");
    } else if (keyword.size() > 1 && (keyword[0] == 'v' || keyword[0] == 'f') && keyword[1] < 'a') {
      text_.fail(fmt::format("cannot read '{}'; values must be separated by spaces", excerpt(keyword)));
    } else if ((keyword == "surf" || passed_over.find(" " + keyword + " ") == std::string_view::npos) &&
               !std::exchange(warned_, true)) {
      text_.warnings.push_back(
          fmt::format("line {}: '{}' and any other statement that is not understood were skipped; "
                      "if they are geometry, export as polygons",
                      text_.line_at(start), excerpt(keyword)));
    }
  }

  [[noreturn]] void fail_reference(std::size_t kind, std::int64_t given) const {
    if (given == 0) text_.fail("index 0 is not valid: OBJ counts from 1");
    text_.fail(fmt::format("index {} reaches back past the {} {} so far", given, counts_[kind], kinds[kind]));
  }

  // Counted from 1.
  std::uint64_t reference(std::size_t kind) {
    const std::int64_t given = text_.integer("an index", '/');
    const std::int64_t index = given > 0 ? given : counts_[kind] + 1 + given;
    if (given == 0 || index < 1) fail_reference(kind, given);
    if (index > largest_[kind]) {
      largest_[kind] = index;
      largest_at_[kind] = text_.offset();
    }
    return static_cast<std::uint32_t>(index);
  }

  std::uint64_t optional_reference(std::size_t kind) {
    return text_.take('/') && text_.peek() != '/' && text_.peek() > '#' ? reference(kind) : 0;
  }

  void face(std::size_t start) {
    Polygons& polygons = file_.polygons;
    // Most faces of most large files are three plain numbers of vertices that came before.
    if (const auto plain = text_.three_plain_integers(counts_[0])) {
      for (const std::uint32_t index : *plain) polygons.corners.push_back(index - 1);
    }
    std::size_t end = text_.offset();
    for (; text_.more(); end = text_.offset()) {
      polygons.corners.push_back(static_cast<Index>(reference(0) - 1));
      if (text_.peek() != '/') continue;
      const std::uint64_t texture = optional_reference(1);
      file_.attributes.resize(polygons.corners.size() - 1);
      file_.attributes.push_back(texture << 32 | optional_reference(2));
    }
    const auto first = static_cast<std::uint32_t>(polygons.triangles);
    polygons.close_face();
    if (keep_places_) {
      file_.places.push_back({start, end});
      file_.states.push_back(state_);
    }
    if (polygons.triangles == first) return;
    if (file_.draws.empty() || drawn_ != std::pair(material_, object_)) {
      drawn_ = {material_, object_};
      const std::string_view name = object_.empty() && state_.group != "default" ? state_.group : object_;
      file_.draws.push_back({.first = first,
                             .material = decode_text(std::string(material_)),
                             .name = decode_text(std::string(name)),
                             .material_number = materials_.emplace(material_, materials_.size()).first->second});
    }
    file_.draws.back().count = static_cast<std::uint32_t>(polygons.triangles) - file_.draws.back().first;
  }

  Scanner text_;
  bool keep_places_;
  bool warned_ = false;
  ObjFile file_;
  FaceState state_;
  std::string_view material_, object_;
  std::pair<std::string_view, std::string_view> drawn_;
  std::map<std::string_view, std::uint32_t> materials_{{"", 0}};
  std::array<std::int64_t, 3> counts_{}, largest_{};
  std::array<std::size_t, 3> largest_at_{};
};

// A position keeps its number for its least (vt, vn), and the other triples follow, sorted. So the numbering does
// not depend on the order of the faces.
void split_vertices(ObjFile& file) {
  if (file.attributes.empty()) return;
  std::vector<Index>& corners = file.polygons.corners;
  std::vector<DVec3>& points = file.polygons.points;
  file.attributes.resize(corners.size());
  std::vector<std::uint64_t> least(points.size(), ~std::uint64_t{0});
  for (std::size_t c = 0; c < corners.size(); ++c) least[corners[c]] = std::min(least[corners[c]], file.attributes[c]);
  std::vector<std::tuple<Index, std::uint64_t, std::size_t>> others;
  for (std::size_t c = 0; c < corners.size(); ++c) {
    if (file.attributes[c] != least[corners[c]]) others.emplace_back(corners[c], file.attributes[c], c);
  }
  std::sort(others.begin(), others.end());
  for (std::size_t i = 0; i < others.size(); ++i) {
    const auto [position, attribute, corner] = others[i];
    if (i == 0 || position != std::get<0>(others[i - 1]) || attribute != std::get<1>(others[i - 1])) {
      points.push_back(points[position]);
    }
    corners[corner] = static_cast<Index>(points.size() - 1);
  }
}

// OBJ files often travel without their materials, and are then drawn opaque.
std::map<std::string, Input> read_libraries(const Input& input, const std::vector<std::string>& lines) {
  std::map<std::string, Input> libraries;
  const auto read = [&](const std::string& name) {
    try {
      if (!libraries.contains(name)) libraries.emplace(name, Input{name, decode_text(input.read_beside(name))});
      return true;
    } catch (const Error&) {
      return false;
    }
  };
  // A line holds one name with spaces, or several names.
  for (const std::string& line : lines) {
    if (input.read_beside && !read(line)) std::ranges::for_each(split(line, ' '), read);
  }
  return libraries;
}

// Exporters disagree on which of 0 and 1 is opaque, so only a dissolve between them counts.
std::set<std::string> translucent_materials(const Input& input, const std::vector<std::string>& libraries) {
  std::set<std::string> names;
  for (const auto& library : read_libraries(input, libraries)) {
    std::string material;
    for (Scanner text = Scanner::continuing(library.second); text.find_word(); text.skip_line()) {
      const std::string keyword = lower_case(text.word());
      if (keyword == "newmtl") material = text.rest();
      if ((keyword != "d" && keyword != "tr") || !text.more() || (text.peek() != '0' && text.peek() != '.')) continue;
      const double dissolve = text.real("the dissolve");
      if (dissolve > 0 && dissolve < 1) names.insert(material);
    }
  }
  return names;
}

// Material libraries, and the images that they name, follow the file to another folder.
void carry_materials(const Input& input, const std::vector<std::string>& libraries, const std::filesystem::path& output,
                     Rewritten& result) {
  Companions companions(input, output, result);
  const auto carry = [&](const std::string& name) {
    if (companions.carry(name) != name)
      result.notes.push_back(fmt::format("could not copy {} beside the output", name));
  };
  for (const auto& [name, library] : read_libraries(input, libraries)) {
    carry(name);
    for (Scanner text = Scanner::continuing(library); text.find_word(); text.skip_line()) {
      const std::string keyword = lower_case(text.word());
      if (!keyword.starts_with("map_") && keyword != "bump" && keyword != "disp" && keyword != "norm") continue;
      std::string_view image = text.rest();
      if (image.starts_with('-')) image.remove_prefix(image.rfind(' ') + 1);
      carry((std::filesystem::path(name).parent_path() / image).string());
    }
  }
}

void append_state(std::string& out, FaceState& now, FaceState wanted, std::string_view line_end) {
  const auto append = [&](char keyword, std::string_view value) {
    // A backslash at the end of the line would swallow the next face.
    out += fmt::format("{} {}{}{}", keyword, value, value.ends_with('\\') ? " #" : "", line_end);
  };
  if (now.group != wanted.group) append('g', wanted.group);
  if (now.smoothing != wanted.smoothing) append('s', wanted.smoothing);
  now = wanted;
}

void append_face(std::string& out, const ObjFile& file, const FaceTriangle& triangle) {
  out += 'f';
  for (const std::uint32_t local : triangle.corners) {
    const std::size_t corner = file.polygons.starts[triangle.face] + local;
    const std::uint64_t attribute = corner < file.attributes.size() ? file.attributes[corner] : 0;
    const auto normal = static_cast<std::uint32_t>(attribute);
    fmt::format_to(std::back_inserter(out), " {}", file.polygons.corners[corner] + 1);
    if (attribute != 0) out += '/';
    if (attribute >> 32 != 0) out += std::to_string(attribute >> 32);
    if (normal != 0) out += '/' + std::to_string(normal);
  }
}

// From the end of a face's last index to the end of its line: a comment, if anything.
Place tail_of(std::string_view bytes, Place face) {
  return {face.end, std::min(bytes.find_first_of("\r\n", face.end), bytes.size())};
}

Dataset read_obj(const Input& input) {
  ObjFile file = ObjParser(input, false).parse();
  split_vertices(file);
  Dataset dataset = dataset_of(input.name, file.polygons, std::move(file.warnings));
  const std::set<std::string> translucent = translucent_materials(input, file.libraries);
  for (Draw& draw : file.draws) draw.blended = translucent.contains(draw.material);
  dataset.mesh.draws = std::move(file.draws);
  return dataset;
}

// A draw's faces all go where its last one stood, since every vertex that they name is known by then.
Rewritten rewrite_obj(const Input& input, const DrawOrders& orders, const std::filesystem::path& output) {
  const ObjFile file = ObjParser(input, true).parse();
  const std::vector<FaceTriangle> all = triangulate(input.name, file.polygons);
  const std::string_view bytes = input.bytes;
  const std::string_view line_end = line_end_of(bytes);
  Rewritten result;
  std::string& out = result.bytes;
  std::size_t copied = 0;
  std::size_t split = 0;
  for (std::size_t d = 0; d < orders.size(); ++d) {
    if (orders[d].empty()) continue;
    const auto triangles = std::span(all).subspan(file.draws[d].first, file.draws[d].count);
    const std::uint32_t last = triangles.back().face;
    for (std::uint32_t face = triangles.front().face; face <= last; ++face) {
      if (file.polygons.size_of(face) < 3) continue;
      split += file.polygons.size_of(face) > 3 ? 1 : 0;
      out += Place{copied, file.places[face].begin}.in(bytes);
      while (out.ends_with(' ') || out.ends_with('\t')) out.pop_back();
      Scanner line = Scanner::continuing(input, file.places[face].end);
      line.more();
      line.skip_line();
      copied = line.offset();
    }
    FaceState state = file.states[last];
    for (const std::uint32_t start : orders[d]) {
      const FaceTriangle triangle = turned(triangles, start);
      append_state(out, state, file.states[triangle.face], line_end);
      append_face(out, file, triangle);
      const std::string_view tail = tail_of(bytes, file.places[triangle.face]).in(bytes);
      if (tail.find('#') != std::string_view::npos) out += tail;
      out += line_end;
    }
    append_state(out, state, file.states[last], line_end);
  }
  out += bytes.substr(copied);
  note_split_polygons(result, split);
  carry_materials(input, file.libraries, output, result);
  return result;
}

std::string write_obj(const Mesh& mesh) { return as_text(mesh, "", "v ", "f", 1); }

}  // namespace

Format obj_format() {
  return {.name = "OBJ",
          .extensions = {".obj"},
          .text = true,
          .read = read_obj,
          .rewrite = rewrite_obj,
          .write = write_obj};
}

}  // namespace tribench
