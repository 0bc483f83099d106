// Meshes of the catalogue that a suite names and this machine lacks.
#pragma once

#include "tribench/bench/suite.hpp"

namespace tribench::suite {

// Takes them out of the suite, with any experiment that has no other, and adds each to `missing` once.
void drop_absent(Suite& suite, std::vector<const CatalogueEntry*>& missing);

// Sentences that say how to get them.
std::vector<std::string> how_to_get(const std::vector<const CatalogueEntry*>& missing);

}  // namespace tribench::suite
