// The fields of a profile, listed once for the file reader, the writer and the command line.
#pragma once

#include <string>
#include <vector>

#include "tribench/sim/hardware.hpp"

namespace tribench {

/// The name of every field, such as "reuse.size", in the order of a file.
std::vector<std::string> field_names();

/// A field's value in its shortest form.
std::string field_value(Hardware hardware, const std::string& field);

/// Whether a field's value is a word, which a file quotes.
bool is_word_field(const std::string& field);

}  // namespace tribench
