// Wavefront OBJ.
#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "formats/mtl.hpp"
#include "formats/obj_file.hpp"
#include "formats/polygons.hpp"
#include "formats/scanner.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench {
namespace {

// Statements of the format that neither apply to faces nor name them.
constexpr std::string_view passed_over =
    " vp l p cstype deg bmat step curv curv2 surf parm trim hole scrv sp end con ctech stech shadow_obj trace_obj ";
// Those that apply to the faces after them. Not all can be undone, so no face is moved past one.
constexpr std::string_view face_settings = " usemtl usemap mg lod bevel c_interp d_interp mtllib maplib ";
// Those that name no vertex, or only as a face does.
constexpr std::string_view numbering_free =
    " vp l p o g s usemtl usemap mtllib maplib mg lod bevel c_interp d_interp shadow_obj ";
// Those that name other files, beside mtllib.
constexpr std::string_view file_statements = " maplib shadow_obj trace_obj call ";

bool is_listed(std::string_view list, const std::string& keyword) {
  return list.find(" " + keyword + " ") != std::string_view::npos;
}

bool starts_a_number(char c) { return c == '-' || (c >= '0' && c <= '9'); }

constexpr std::array<std::string_view, 3> kinds{"vertices", "texture coordinates", "normals"};

class ObjParser {
 public:
  ObjParser(const Input& input, bool keep_places)
      : bytes_(input.bytes), text_(Scanner::continuing(input)), keep_places_(keep_places) {}

  ObjFile parse() {
    // Enough for a usual file. Room that is not used is never touched.
    file_.polygons.points.reserve(text_.remaining() / 60);
    file_.polygons.corners.reserve(text_.remaining() / 10);
    file_.polygons.starts.reserve(text_.remaining() / 30);
    while (text_.find_word()) {
      const std::size_t start = text_.offset();
      const std::string_view keyword = text_.word();
      if (!geometry(keyword, start)) statement(lower_case(keyword), start);
      text_.skip_line();
      if (std::exchange(in_kept_face_, false)) file_.face_lines.back().lines.end = text_.offset();
    }
    // A face may name a vertex that comes later.
    for (std::size_t kind = 0; kind < 3; ++kind) {
      if (largest_[kind] <= counts_[kind]) continue;
      const std::string cause = fmt::format("index {} is past the {} {}", largest_[kind], counts_[kind], kinds[kind]);
      if (kind == 0 || counts_[kind] > 0) text_.fail_at(largest_at_[kind], cause);
      text_.warnings.push_back(fmt::format("faces name {} that the file lacks; export it again", kinds[kind]));
    }
    file_.polygons.check_points(text_);
    if (largest_other_ > counts_[0]) keep_numbers("an index is past their end");
    if (bytes_.find("#MRGB") != std::string::npos) keep_numbers("ZBrush's #MRGB comments colour them in their order");
    file_.warnings = std::move(text_.warnings);
    return std::move(file_);
  }

 private:
  bool geometry(std::string_view keyword, std::size_t start) {
    const char letter = keyword.size() == 1 ? keyword[0] : '\0';
    if (letter == 'v') {
      file_.polygons.read_point(text_);
      // Otherwise a lost line end would shift every later index.
      while (text_.more()) text_.any_real("a vertex's weight or colour");
      ++counts_[0];
    } else if (letter == 'f' || keyword == "fo") {
      face(start);
    } else if (keyword == "vt" || keyword == "vn") {
      ++counts_[keyword == "vt" ? 1 : 2];
      text_.more();  // Every statement goes on after a backslash that follows its keyword.
    } else {
      return false;
    }
    return true;
  }

  void keep_numbers(std::string why) {
    if (!file_.numbers) file_.numbers = {Reason::not_understood, std::move(why)};
  }

  // Lines and points are not drawn, so a fault in one only keeps the vertices from being renumbered.
  void check_line_or_point() {
    while (text_.more()) {
      const std::optional<std::int64_t> number = vertex_named(text_.word(), counts_[0]);
      if (!number) keep_numbers("a line or a point has an index that is not understood");
      largest_other_ = std::max(largest_other_, number.value_or(0));
    }
  }

  // Goes to the last line of a statement that is passed over. A line that starts with a word is always a new one.
  void skip_continued_numbers() {
    while (text_.rest().ends_with('\\')) {
      Scanner next = text_;
      if (!next.find_word() || !starts_a_number(next.peek())) return;
      text_.move_to(next.offset());
      text_.word();
    }
  }

  void statement(const std::string& keyword, std::size_t start) {
    if (geometry(keyword, start)) return;
    if (keyword == "l" || keyword == "p") check_line_or_point();
    if (!file_.numbers && !is_listed(numbering_free, keyword))
      keep_numbers(
          fmt::format("the statement '{}' on line {} may refer to them", excerpt(keyword), text_.line_at(start)));
    if (is_listed(passed_over, keyword)) skip_continued_numbers();
    const std::string_view value = text_.rest();
    if (keyword == "o" || keyword == "g") {
      // Even under the same name, some programs start a new mesh here.
      (keyword == "o" ? object_ : group_) = value;
      fenced_ = true;
    } else if (keyword == "s") {
      smoothing_ = value;
    } else if (is_listed(face_settings, keyword)) {
      if (keyword == "usemtl") material_ = value;
      if (keyword == "mtllib") file_.libraries.push_back(value);
      const auto [setting, is_new] = settings_.emplace(keyword, value);
      if (std::exchange(setting->second, value) != value || is_new) fenced_ = true;
    } else if (starts_a_number(keyword[0])) {
      text_.fail("the line starts with a number; a statement goes on to the next line only after a backslash");
    } else if (keyword.size() > 1 && (keyword[0] == 'v' || keyword[0] == 'f') && keyword[1] < 'a') {
      text_.fail(fmt::format("cannot read '{}'; values must be separated by spaces", excerpt(keyword)));
    } else if (keyword == "surf" || !is_listed(passed_over, keyword)) {
      if (keyword != "surf" && !file_.order) {
        file_.order = {Reason::not_understood,
                       fmt::format("the statement '{}' on line {} is not understood, and may refer to faces",
                                   excerpt(keyword), text_.line_at(start))};
      }
      if (std::exchange(warned_, true)) return;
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

  std::uint64_t none_given() {
    if (std::exchange(saw_zero_, true)) return 0;
    text_.warnings.push_back(
        fmt::format("line {}: a vt or vn index of 0 was read as none; OBJ counts from 1, so "
                    "other programs may refuse the file",
                    text_.line_at(text_.offset())));
    return 0;
  }

  // Counted from 1.
  std::uint64_t reference(std::size_t kind) {
    const std::int64_t given = text_.integer("an index", '/');
    if (given == 0 && kind > 0) return none_given();
    const std::int64_t index = given > 0 ? given : counts_[kind] + 1 + given;
    if (given == 0 || index < 1) fail_reference(kind, given);
    if (index > largest_[kind]) {
      largest_[kind] = index;
      largest_at_[kind] = text_.offset();
    }
    return static_cast<std::uint32_t>(index);
  }

  std::uint64_t optional_reference(std::size_t kind) {
    if (!text_.take('/') || text_.peek() == '/' || text_.peek() <= '#') return 0;
    // Renumbering goes word by word, and would take the rest for a vertex.
    if (text_.peek() == '\\') keep_numbers("a face's corner is continued on the next line");
    return reference(kind);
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
    if (polygons.triangles == first) return;
    if (keep_places_) keep_place({start, end}, first);
    if (file_.draws.empty() || drawn_ != std::pair(material_, object_)) {
      drawn_ = {material_, object_};
      const std::string_view name = object_.empty() && group_ != "default" ? group_ : object_;
      file_.draws.push_back({.first = first,
                             .material = decode_text(std::string(material_)),
                             .name = decode_text(std::string(name)),
                             .material_number = materials_.emplace(material_, materials_.size()).first->second});
      file_.fences.emplace_back();
    } else if (fenced_) {
      file_.fences.back().push_back(first - file_.draws.back().first);
    }
    fenced_ = false;
    file_.draws.back().count = static_cast<std::uint32_t>(polygons.triangles) - file_.draws.back().first;
  }

  void keep_place(Place face, std::uint32_t first) {
    std::vector<FaceLines>& all = file_.face_lines;
    if (all.empty() || all.back().lines.end != face.begin) all.push_back({first, 0, face});
    all.back().polygons += file_.polygons.triangles - first > 1 ? 1 : 0;
    in_kept_face_ = true;
    if (file_.smoothing.back().text != smoothing_) file_.smoothing.push_back({first, smoothing_});
    std::string_view comment = Place{face.end, text_.line_end(face.end)}.in(bytes_);
    if (comment.find('#') == std::string_view::npos) comment = {};
    if (file_.comments.back().text != comment) file_.comments.push_back({first, comment});
  }

  std::string_view bytes_;
  Scanner text_;
  bool keep_places_, in_kept_face_ = false;
  bool warned_ = false, saw_zero_ = false;
  bool fenced_ = false;  // Since the last face.
  ObjFile file_;
  std::string_view material_, object_, group_, smoothing_ = "off";
  std::map<std::string, std::string_view> settings_;
  std::pair<std::string_view, std::string_view> drawn_;
  std::map<std::string_view, std::uint32_t> materials_{{"", 0}};
  std::array<std::int64_t, 3> counts_{}, largest_{};
  std::int64_t largest_other_ = 0;  // Of the vertices that lines and points name.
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

Dataset read_obj(const Input& input) {
  ObjFile file = ObjParser(input, false).parse();
  split_vertices(file);
  Dataset dataset = dataset_of(input.name, file.polygons, std::move(file.warnings));
  const mtl::Libraries libraries = mtl::read_libraries(input, file.libraries);
  // OBJ files often travel without their materials.
  const auto is_missing = [&](const Reference& library) { return !libraries.files.contains(library.name); };
  if (const auto missing = std::ranges::find_if(libraries.references, is_missing);
      missing != libraries.references.end()) {
    dataset.notes.push_back(fmt::format("the material library '{}' was not found, so its materials count as opaque",
                                        excerpt(missing->name)));
  }
  const std::map<std::string, mtl::Cover> covers = mtl::covers_of(libraries);
  for (Draw& draw : file.draws) {
    const mtl::Cover cover = covers.contains(draw.material) ? covers.at(draw.material) : mtl::Cover::opaque;
    draw.blended = cover == mtl::Cover::blended;
    const Obstacle doubt{Reason::see_through, "its material has a Tf, so it may be blended"};
    DrawRules& rules = dataset.rules.emplace_back();
    rules.order = cover == mtl::Cover::doubtful ? doubt : file.order;
    rules.numbers = file.numbers;
    rules.fences = std::move(file.fences[dataset.rules.size() - 1]);
  }
  dataset.mesh.draws = std::move(file.draws);
  return dataset;
}

// A statement names one file, or several, or a file and its arguments.
void add_other_files(const Input& input, std::string_view statement, std::vector<Reference>& references) {
  const std::size_t before = references.size();
  const Reference whole = reference_in(input.bytes, statement);
  for (std::string_view rest = read_referred(input, whole.name) ? "" : statement; !rest.empty();) {
    const std::string_view word = rest.substr(0, rest.find_first_of(" \t"));
    if (Reference one = reference_in(input.bytes, word); read_referred(input, one.name))
      references.push_back(std::move(one));
    rest = trim(rest.substr(word.size()));
  }
  if (references.size() == before) references.push_back(whole);
}

std::vector<Reference> obj_references(const Input& input) {
  std::vector<Reference> references;
  std::vector<std::string_view> libraries;
  for (Scanner text = Scanner::continuing(input); text.find_word(); text.skip_line()) {
    if (text.peek() == 'v' || text.peek() == 'f') continue;
    const std::string keyword = lower_case(text.word());
    if (keyword == "mtllib") libraries.push_back(text.rest());
    if (is_listed(file_statements, keyword)) add_other_files(input, text.rest(), references);
  }
  for (const Reference& library : mtl::read_libraries(input, libraries).references)
    references.push_back({library.name, library.place, Reference::Kind::library});
  std::erase_if(references, [](const Reference& reference) { return reference.name.empty(); });
  return references;
}

std::string write_obj(const Mesh& mesh) { return as_text(mesh, "", "v ", "f", 1); }

}  // namespace

ObjFile parse_obj(const Input& input, bool keep_places) { return ObjParser(input, keep_places).parse(); }

Format obj_format() {
  return {.name = "OBJ",
          .extensions = {".obj"},
          .text = true,
          .read = read_obj,
          .rewrite = rewrite_obj,
          .write = write_obj,
          .renumber = renumber_obj,
          .references = obj_references,
          .difference = obj_difference};
}

}  // namespace tribench
