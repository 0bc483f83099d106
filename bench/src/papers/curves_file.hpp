// A file of published curves: tab-separated, with a row for each mesh and quantity under a row of their x.
#pragma once

#include "tribench/reports/paper.hpp"

namespace tribench::reproduce {

// Adds the curves to the part's rows, and a row for each mesh that has none. Errors name `file` and the line.
void read_curves(const std::string& text, const std::string& file, PaperPart& part);

}  // namespace tribench::reproduce
