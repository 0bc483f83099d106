// What is kept of an OBJ file's text.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "formats/polygons.hpp"

namespace tribench {

// Lines of faces that directly follow one another.
struct FaceLines {
  std::uint32_t first_triangle, polygons;  // Polygons have more than three corners.
  Place lines;
};

// Text that goes with the triangles from this one on, up to the next such entry.
struct FromTriangle {
  std::uint32_t first;
  std::string_view text;
};

struct ObjFile {
  Polygons polygons;
  // For each corner, vt << 32 | vn, counted from 1. Empty while no corner has either.
  std::vector<std::uint64_t> attributes;
  std::vector<Draw> draws;
  std::vector<std::vector<std::uint32_t>> fences;  // As in Dataset.
  std::vector<std::string_view> libraries;
  Obstacle order, numbers;  // To moving any face, and any vertex.
  std::vector<std::string> warnings;
  // If asked for. Nothing is kept for each face, as that would take more memory than the file.
  std::vector<FaceLines> face_lines;
  std::vector<FromTriangle> smoothing{{0, "off"}}, comments{{0, ""}};
};

// The vertex, counted from 1, that a word such as 7/2 or -1 names after so many vertices; none if it is no index.
std::optional<std::int64_t> vertex_named(std::string_view word, std::int64_t vertices);

// With `keep_places`, it also has what a writer needs.
ObjFile parse_obj(const Input& input, bool keep_places);

Rewritten rewrite_obj(const Input& input, const Changes& changes);

}  // namespace tribench
