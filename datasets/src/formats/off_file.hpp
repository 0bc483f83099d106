// What is kept of an OFF file's text.
#pragma once

#include "formats/polygons.hpp"

namespace tribench {

struct OffFile {
  Polygons polygons;
  Place face_count;
  std::vector<Place> places;  // Of each face's size and indices. A colour may follow.
  std::vector<std::size_t> vertex_starts;
  std::vector<std::string> warnings;
  Obstacle obstacle;  // To new places for faces and for vertices.
};

OffFile parse_off(const Input& input);

}  // namespace tribench
