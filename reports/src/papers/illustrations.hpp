// A paper's figures and galleries, filled from records.
#pragma once

#include <span>

#include "tribench/reports/paper.hpp"

namespace tribench::papers {

// Adds those of a part that have anything of ours to show. Throws Error.
void illustrate(const Reproduction& reproduction, const PaperPart& part, std::span<const Comparison> comparisons,
                Section& section);

}  // namespace tribench::papers
