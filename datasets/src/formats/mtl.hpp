// The material libraries of an OBJ.
#pragma once

#include <map>

#include "formats/references.hpp"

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

/// The images and curves that a library names, in text that is not wide.
std::vector<Reference> images_of(const Input& library);

}  // namespace tribench::mtl
