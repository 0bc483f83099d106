#include "formats/ply_elements.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "formats/scanner.hpp"
#include "tribench/types/text.hpp"

namespace tribench::ply {
namespace {

bool mentions(const std::string& name, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(parts, [&](std::string_view part) { return name.find(part) != std::string::npos; });
}

}  // namespace

// PLY has no way to say what a number refers to, so names are all that there is to go by.
std::string obstacle_in(const Element& element) {
  constexpr std::array<std::string_view, 6> known{"vertex", "face", "edge", "material", "camera", "range_grid"};
  if (element.count == 0 || element.properties.empty()) return {};
  if (element.name == "tristrips") return "it is stored as triangle strips";
  if (std::ranges::count(known, element.name) == 0)
    return fmt::format("its element '{}' may refer to faces", excerpt(element.name));
  for (const Property& property : element.properties) {
    if (property.role != Role::other || property.type.kind == 'f') continue;
    const std::string& name = property.name;
    const bool names_faces = name.starts_with("tri") ||
                             mentions(name, {"_tri", "poly", "neighb", "adj", "twin", "opposite"}) ||
                             (mentions(name, {"face"}) && !mentions(name, {"surface"}));
    // Lists elsewhere than on faces are of other things, by number.
    const bool lists_others = property.length.size != 0 && element.name != "face" && !name.starts_with("vertex_ind");
    if (names_faces || lists_others)
      return fmt::format("the property '{}' of its element '{}' may refer to faces", excerpt(name), element.name);
  }
  return {};
}

std::string numbering_obstacle_in(const Element& element) {
  if (element.count == 0 || element.properties.empty() || element.name == "material" || element.name == "camera")
    return {};
  if (element.name != "vertex" && element.name != "face")
    return fmt::format("its element '{}' may refer to them", excerpt(element.name));
  for (const Property& property : element.properties) {
    if (property.role != Role::other || property.type.kind == 'f') continue;
    if (property.length.size != 0 || mentions(property.name, {"vert", "neighb", "adj", "parent", "next", "prev"}))
      return fmt::format("the property '{}' may refer to them", excerpt(property.name));
  }
  return {};
}

bool is_unclear_list(const Property& property) {
  return property.length.size != 0 && !mentions(property.name, {"tex", "uv", "vertex", "corner", "wedge"});
}

}  // namespace tribench::ply
