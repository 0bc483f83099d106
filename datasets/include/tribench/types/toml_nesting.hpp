// A bound on TOML text. Not a stable part of the interface.
#pragma once

#include <string_view>

namespace tribench {

/// Throws an Error that names `file` and the line if tables and lists are nested past the limit. Call it before
/// parsing: the parser recurses once for each part of a dotted key.
void check_toml_nesting(std::string_view file, std::string_view text);

}  // namespace tribench
