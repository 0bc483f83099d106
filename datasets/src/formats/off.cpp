// Geomview's OFF, as text.
#include "formats/numbering.hpp"
#include "formats/off_file.hpp"
#include "formats/scanner.hpp"
#include "tribench/types/text.hpp"

namespace tribench {
namespace {

// The keyword is optional, and ModelNet's files have the counts joined to it.
void read_keyword(Scanner& text, std::string_view bytes) {
  if (!text.find_word() || (text.peek() >= '0' && text.peek() <= '9' && bytes.substr(text.offset() + 1, 1) != "O"))
    return;
  const std::string start = lower_case(bytes.substr(text.offset(), 9));
  const std::size_t at = start.find("off");
  if (at == std::string::npos) text.fail(fmt::format("an OFF file starts with 'OFF', not '{}'", excerpt(text.word())));
  if (start.find_first_not_of("stcn") != at || bytes.substr(text.offset(), at).ends_with('n')) {
    text.fail("only three-dimensional OFF is read");
  }
  for (std::size_t i = 0; i < at + 3; ++i) text.take(text.peek());
  if (text.more() && (text.peek() == 'B' || text.peek() == 'b')) text.fail("binary OFF is not read; save it as text");
  text.find_word();
}

Dataset read_off(const Input& input) {
  OffFile file = parse_off(input);
  Dataset dataset = dataset_of(input.name, file.polygons, std::move(file.warnings));
  DrawRules& rules = dataset.rules.emplace_back();
  rules.order = rules.numbers = file.obstacle;
  return dataset;
}

Rewritten rewrite_off(const Input& input, const Changes& changes) {
  const DrawOrders& orders = changes.orders;
  const OffFile file = parse_off(input);
  const Polygons& polygons = file.polygons;
  if (orders[0].empty()) return {input.bytes};
  const std::vector<FaceTriangle> triangles = triangulate(input.name, polygons);
  const std::string_view bytes = input.bytes;
  const Scanner text(input);
  const auto line_end = [&](std::size_t face) { return text.line_end(file.places[face].end); };
  // Each face's line is filled with as many triangles as it had, so that comment lines stay where they are.
  Rewritten result;
  std::string body;
  std::size_t copied = file.face_count.end;
  std::size_t next = 0;
  std::size_t split = 0;
  std::size_t faces = polygons.triangles;
  for (std::size_t face = 0; face < polygons.face_count(); ++face) {
    split += polygons.size_of(face) > 3 ? 1 : 0;
    faces += polygons.size_of(face) < 3 ? 1 : 0;
    for (std::size_t i = 2; i < polygons.size_of(face); ++i) {
      body += i == 2 ? Place{copied, file.places[face].begin}.in(bytes) : line_end_of(bytes);
      copied = line_end(face);
      const FaceTriangle triangle = turned(triangles, orders[0][next++]);
      body += '3';
      for (const auto corner : triangle.corners) {
        body += ' ' + std::to_string(polygons.corners[polygons.starts[triangle.face] + corner]);
      }
      body += Place{file.places[triangle.face].end, line_end(triangle.face)}.in(bytes);
    }
  }
  result.bytes = fmt::format("{}{}{}{}", bytes.substr(0, file.face_count.begin), faces, body, bytes.substr(copied));
  note_split_polygons(result, split);
  return result;
}

void renumber_off(const std::string& name, Rewritten& result) {
  const Input input{name, result.bytes};
  const OffFile file = parse_off(input);
  const Polygons& polygons = file.polygons;
  FirstUse numbering(polygons.points.size());
  numbering.use(polygons.corners);
  if (!numbering.finish()) return;
  const Scanner text(input);
  const auto line = [&](std::size_t vertex) {
    return Place{file.vertex_starts[vertex], text.line_end(file.vertex_starts[vertex])};
  };
  Splicer output(input.bytes);
  for (std::size_t v = 0; v < numbering.sources.size(); ++v)
    output.replace(line(v), line(numbering.sources[v]).in(input.bytes));
  for (std::size_t face = 0; face < polygons.face_count(); ++face) {
    std::string numbers = std::to_string(polygons.size_of(face));
    for (const Index corner : std::span(polygons.corners).subspan(polygons.starts[face], polygons.size_of(face)))
      numbers.append(" ").append(std::to_string(numbering.numbers[corner]));
    output.replace(file.places[face], numbers);
  }
  result.bytes = output.finish();
}

std::string write_off(const Mesh& mesh) {
  return as_text(mesh, fmt::format("OFF\n{} {} 0\n", mesh.positions.size(), mesh.triangle_count()), "", "3", 0);
}

}  // namespace

OffFile parse_off(const Input& input) {
  Scanner text(input);
  OffFile file;
  read_keyword(text, input.bytes);
  const std::uint64_t vertices = text.count("the number of vertices");
  text.find_word();
  file.face_count.begin = text.offset();
  const std::uint64_t faces = text.count("the number of faces");
  file.face_count.end = text.offset();
  check_size(input.name, faces, vertices);
  const auto next_line = [&](std::string_view what, std::uint64_t done, std::uint64_t all) {
    text.skip_line();
    if (!text.find_word()) text.fail(fmt::format("the file ends within its {}, after {} of {}", what, done, all));
  };
  for (std::uint64_t v = 0; v < vertices; ++v) {
    next_line("vertices", v, vertices);
    file.vertex_starts.push_back(text.offset());
    file.polygons.read_point(text);
  }
  for (std::uint64_t face = 0; face < faces; ++face) {
    next_line("faces", face, faces);
    const std::size_t begin = text.offset();
    for (std::uint64_t left = text.count("a face's size"); left > 0; --left) {
      const std::uint64_t index = text.count("an index");
      if (index >= vertices)
        text.fail(fmt::format("index {} is past the {} vertices; OFF counts from 0", index, vertices));
      file.polygons.corners.push_back(static_cast<Index>(index));
    }
    file.polygons.close_face();
    file.places.push_back({begin, text.offset()});
  }
  file.polygons.check_points(text);
  text.skip_line();
  if (text.find_word()) {
    file.obstacle = {Reason::not_understood, "what follows its faces is not understood, and may refer to them"};
    text.warnings.push_back(fmt::format("line {}: what follows the {} faces was skipped; check the header's counts",
                                        text.line_at(text.offset()), faces));
  }
  file.warnings = std::move(text.warnings);
  return file;
}

Format off_format() {
  return {
      .name = "OFF",
      .extensions = {".off"},
      .has_signature = [](std::string_view bytes) { return bytes.starts_with("OFF\n") || bytes.starts_with("OFF\r"); },
      .text = true,
      .self_contained = true,
      .read = read_off,
      .rewrite = rewrite_off,
      .write = write_off,
      .renumber = renumber_off,
      .difference = off_difference};
}

}  // namespace tribench
