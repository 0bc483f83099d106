// What a PLY header declares, and which declarations tie the faces to their order.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "formats/polygons.hpp"

namespace tribench::ply {

struct Type {
  std::string_view name, sized_name;
  std::size_t size = 0;
  char kind = 0;  // i, u or f
};

enum class Role { x, y, z, indices, other };

struct Property {
  Type type;
  Type length;  // Of size 0 unless this is a list.
  Role role = Role::other;
  std::string name;
};

struct Element {
  std::string name;
  std::uint64_t count = 0;
  Place count_place;
  std::vector<Property> properties;
};

/// Why the element keeps the faces in their order; empty if it does not.
std::string obstacle_in(const Element& element);

/// Why it keeps the vertices in theirs.
std::string numbering_obstacle_in(const Element& element);

/// On a triangle, a list of three values could as well be a colour or a normal as one value for each corner.
bool is_unclear_list(const Property& property);

}  // namespace tribench::ply
