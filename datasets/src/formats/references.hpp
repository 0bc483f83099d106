// The names by which a file refers to others: buffers, material libraries, images and more.
#pragma once

#include "formats/formats.hpp"

namespace tribench {

/// A name from a file as a path. Files made on Windows use backslashes.
std::filesystem::path path_of_name(std::string name);

/// The file that `name` means in a folder, in any letter case.
std::filesystem::path find_beside(const std::filesystem::path& folder, const std::string& name);

/// The ways in which importers read a name, the plainest first. Exporters escape blanks, and write paths of the
/// artist's machine for files that now lie beside the model.
std::vector<std::string> readings_of(const std::string& name);

/// The file that the first such reading leads to, and its bytes; none if there is none.
std::optional<std::pair<std::string, std::string>> read_referred(const Input& input, const std::string& name);

/// The name that stands in `text`, which is a part of `bytes`, without any quotes around it.
Reference reference_in(std::string_view bytes, std::string_view text);

/// The bytes with each of these names in its place. They must not overlap.
std::string with_references(std::string_view bytes, std::vector<Reference> references);

}  // namespace tribench
