// The material libraries of an OBJ.
#pragma once

#include <map>

#include "formats/companions.hpp"

namespace tribench::mtl {

/// How far a material lets what is behind it show.
enum class Cover {
  opaque,
  doubtful,  ///< Some programs blend it, and most do not.
  blended
};

struct Libraries {
  std::vector<Reference> references;         ///< In the OBJ; also those that were not found.
  std::map<std::string, std::string> files;  ///< The bytes of those found, by name.
};

/// Reads what these `mtllib` statements name. Each is a part of the input's bytes.
Libraries read_libraries(const Input& input, std::span<const std::string_view> statements);

/// The materials that are not opaque.
std::map<std::string, Cover> covers_of(const Libraries& libraries);

/// Takes the libraries and their images along. Returns the names in the OBJ that must change.
std::vector<Reference> carry_libraries(Companions& companions, const Libraries& libraries);

}  // namespace tribench::mtl
