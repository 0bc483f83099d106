// Faces of any size, and the triangles that stand for them.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "formats/formats.hpp"

namespace tribench {

class Scanner;

/// Faces as a file lists them. One of n corners gives n − 2 triangles.
struct Polygons {
  std::vector<DVec3> points;
  std::vector<Index> corners;
  std::vector<std::size_t> starts{0};  ///< Each face's first corner, and then the end.
  std::size_t triangles = 0;
  /// The points that are not finite, and where each stands in the file. They are a fault only if a face uses them.
  std::vector<std::pair<std::size_t, std::size_t>> unsound;

  /// Adds the point that comes next in the text.
  void read_point(Scanner& text);
  /// Where the first such point stands that a face uses.
  [[nodiscard]] std::optional<std::size_t> first_unsound_in_use() const;
  /// Throws the Error for that point, if there is one.
  void check_points(Scanner& text) const;
  /// Makes a face of the corners added since the last.
  void close_face() {
    triangles += std::max<std::size_t>(corners.size() - starts.back(), 2) - 2;
    starts.push_back(corners.size());
  }
  [[nodiscard]] std::size_t face_count() const { return starts.size() - 1; }
  [[nodiscard]] std::size_t size_of(std::size_t face) const { return starts[face + 1] - starts[face]; }
};

/// A triangle of a face, by the face's own corner numbers.
struct FaceTriangle {
  std::uint32_t face = 0;
  std::array<std::uint32_t, 3> corners{};
};

/// Every face's triangles, in order: a fan if it is convex, and otherwise by cutting off ears.
std::vector<FaceTriangle> triangulate(const std::string& name, const Polygons& polygons);

/// The triangle that an entry of an Order names, turned to start at its corner.
FaceTriangle turned(std::span<const FaceTriangle> triangles, std::uint32_t start);

/// A mesh of one draw, with notes on faces that were no triangles.
Dataset dataset_of(const std::string& name, const Polygons& polygons, std::vector<std::string> warnings);

/// Adds the note that rewriters give when they have split this many polygons.
void note_split_polygons(Rewritten& result, std::size_t polygons);

/// Adds the triangles of a strip, without those that only join two strips.
void append_strip(std::span<const Index> strip, std::vector<Index>& indices);

/// Appends a line for each vertex and each triangle to `text`, in the shortest decimals that read back the same.
std::string as_text(const Mesh& mesh, std::string text, std::string_view vertex, std::string_view face, Index base);

}  // namespace tribench
