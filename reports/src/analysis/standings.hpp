// Who wins an experiment, and the figures that show it.
#pragma once

#include "model/grouping.hpp"
#include "model/older_records.hpp"
#include "tribench/reports/document.hpp"

namespace tribench::analysis {

using namespace model;

// An algorithm's means over the contests that every algorithm finished.
struct Standing {
  std::string algorithm;
  std::map<std::string, double> means;
  std::map<std::string, std::size_t> wins;  // Contests in which it is best among the plain orders, ties included.
  bool plain = true;                        // One index buffer, drawn whole: any renderer can use it as it is.
  std::string family;
};

struct Standings {
  std::vector<Standing> entries;
  std::map<std::string, std::size_t> contests;  // How many each mean is over.
};

Standings standings_of(const Rows& rows);

// The ACMR–overdraw frontier of one experiment, or without the pixel side, a ranking.
std::vector<Figure> frontier_figures(const Rows& rows, std::size_t most);

// Curves over cache size, mesh size and view count, where one experiment varies them.
std::vector<Figure> sweep_figures(const Rows& rows, std::size_t most_of_a_kind);

}  // namespace tribench::analysis
