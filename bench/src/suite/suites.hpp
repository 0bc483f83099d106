// The files of bench/suites, built into the program.
#pragma once

#include <span>

#include "tribench/types/files.hpp"

namespace tribench {

std::span<const EmbeddedFile> built_in_suites();

}  // namespace tribench
