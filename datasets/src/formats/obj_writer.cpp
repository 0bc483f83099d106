// An OBJ file's own text, with its faces in a new order.
#include <algorithm>
#include <array>
#include <charconv>
#include <iterator>
#include <utility>

#include "formats/obj_file.hpp"
#include "formats/scanner.hpp"
#include "tribench/types/text.hpp"

namespace tribench {
namespace {

std::string_view text_at(const std::vector<FromTriangle>& entries, std::uint32_t triangle) {
  return std::prev(std::ranges::upper_bound(entries, triangle, {}, &FromTriangle::first))->text;
}

void append_smoothing(std::string& out, std::string_view& now, std::string_view wanted, std::string_view line_end) {
  // A backslash at the end of the line would swallow the next face.
  if (now != wanted) out += fmt::format("s {}{}{}", wanted, wanted.ends_with('\\') ? " #" : "", line_end);
  now = wanted;
}

// Leaves only the corners and their attributes, three for each triangle.
void keep_triangles(const std::string& name, ObjFile& file) {
  Polygons polygons = std::exchange(file.polygons, {});
  if (!file.attributes.empty()) file.attributes.resize(polygons.corners.size());
  if (polygons.corners.size() == 3 * polygons.triangles &&
      std::ranges::all_of(file.face_lines, [](const FaceLines& lines) { return lines.polygons == 0; })) {
    file.polygons.corners = std::move(polygons.corners);
    return;
  }
  const std::vector<std::uint64_t> attributes = std::exchange(file.attributes, {});
  file.polygons.corners.reserve(3 * polygons.triangles);
  file.attributes.reserve(attributes.empty() ? 0 : 3 * polygons.triangles);
  for (const FaceTriangle& triangle : triangulate(name, polygons)) {
    for (const std::uint32_t local : triangle.corners) {
      const std::size_t corner = polygons.starts[triangle.face] + local;
      file.polygons.corners.push_back(polygons.corners[corner]);
      if (!attributes.empty()) file.attributes.push_back(attributes[corner]);
    }
  }
}

void append_face(std::string& out, const ObjFile& file, std::uint32_t start) {
  std::array<char, 128> line{'f'};
  char* next = line.data() + 1;
  const auto number = [&](std::uint64_t value) { next = std::to_chars(next, next + 10, value).ptr; };
  for (std::uint32_t i = 0; i < 3; ++i) {
    const std::size_t corner = start - start % 3 + (start % 3 + i) % 3;
    const std::uint64_t attribute = file.attributes.empty() ? 0 : file.attributes[corner];
    const auto normal = static_cast<std::uint32_t>(attribute);
    *next++ = ' ';
    number(file.polygons.corners[corner] + 1);
    if (attribute != 0) *next++ = '/';
    if (attribute >> 32 != 0) number(attribute >> 32);
    if (normal == 0) continue;
    *next++ = '/';
    number(normal);
  }
  out.append(line.data(), next);
}

// The faces between two fences all go where the last of them stood, since every vertex that they name is known by then.
class ObjWriter {
 public:
  ObjWriter(const Input& input, ObjFile file)
      : bytes_(input.bytes), line_end_(line_end_of(bytes_)), file_(std::move(file)) {
    // Growing would hold the text twice. A split polygon is longer than it was, and so is an index that was relative.
    const std::size_t faces = std::max<std::size_t>(file_.polygons.face_count(), 1);
    const std::size_t room = bytes_.size() / 8 * (1 + 8 * std::max(file_.polygons.triangles, faces) / faces);
    keep_triangles(input.name, file_);
    out_.reserve(std::min(room, 3 * bytes_.size()));
  }

  void write(const DrawOrders& orders, Rewritten& result) {
    for (std::size_t d = 0; d < orders.size(); ++d) {
      if (orders[d].empty()) continue;
      std::vector<std::uint32_t> ends = file_.fences[d];
      ends.push_back(file_.draws[d].count);
      std::uint32_t first = 0;
      for (const std::uint32_t end : ends) {
        const auto order = std::span(orders[d]).subspan(first, end - first);
        const auto stays = [&, t = first](std::uint32_t start) mutable { return start == 3 * t++; };
        if (!std::all_of(order.begin(), order.end(), stays)) write_run(file_.draws[d].first, first, order);
        first = end;
      }
    }
    result.bytes = std::move(out_.append(bytes_.substr(copied_)));
    note_split_polygons(result, split_);
  }

 private:
  // Copies what stands before some faces, and leaves out their lines.
  void pass(const FaceLines& faces) {
    split_ += faces.polygons;
    out_ += Place{copied_, faces.lines.begin}.in(bytes_);
    while (out_.ends_with(' ') || out_.ends_with('\t')) out_.pop_back();
    copied_ = faces.lines.end;
  }

  // A statement stands at each fence, so a run starts and ends with whole FaceLines.
  void write_run(std::uint32_t draw_start, std::uint32_t first, std::span<const std::uint32_t> order) {
    const auto last = static_cast<std::uint32_t>(draw_start + first + order.size() - 1);
    auto faces = std::ranges::lower_bound(file_.face_lines, draw_start + first, {}, &FaceLines::first_triangle);
    for (; faces != file_.face_lines.end() && faces->first_triangle <= last; ++faces) pass(*faces);
    std::string_view smoothing = text_at(file_.smoothing, last);
    for (const std::uint32_t start : order) {
      const std::uint32_t triangle = draw_start + start / 3;
      append_smoothing(out_, smoothing, text_at(file_.smoothing, triangle), line_end_);
      append_face(out_, file_, 3 * draw_start + start);
      out_ += text_at(file_.comments, triangle);
      out_ += line_end_;
    }
    append_smoothing(out_, smoothing, text_at(file_.smoothing, last), line_end_);
  }

  std::string_view bytes_, line_end_;
  ObjFile file_;
  std::string out_;
  std::size_t copied_ = 0, split_ = 0;
};

}  // namespace

Rewritten rewrite_obj(const Input& input, const Changes& changes) {
  Rewritten result;
  ObjWriter(input, parse_obj(input, true)).write(changes.orders, result);
  return result;
}

}  // namespace tribench
