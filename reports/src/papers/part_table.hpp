// A part's table, in the paper's own rows and columns.
#pragma once

#include <span>

#include "tribench/reports/paper.hpp"

namespace tribench::papers {

// `own` are the part's comparisons. Each published value has ours beside it, and the verdict as a mark.
Table part_table(const std::string& title, const PaperPart& part, std::span<const Comparison> own);

}  // namespace tribench::papers
