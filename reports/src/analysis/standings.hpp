// Who wins an experiment, and the figures that show it.
#pragma once

#include "model/grouping.hpp"
#include "model/older_records.hpp"
#include "tribench/reports/document.hpp"

namespace tribench::analysis {

using namespace model;

// Values over the baseline's.
struct Ratios {
  double mean = 1;    // Geometric.
  double spread = 1;  // The geometric standard deviation: a factor.
  double worst = 0;
  std::string worst_dataset;
};

// An algorithm's means over the contests that every algorithm finished. They are geometric, so that no one mesh decides
// and every baseline gives the same ranking; only that of seconds is plain.
struct Standing {
  std::string algorithm;
  std::map<std::string, double> means;
  std::map<std::string, std::size_t> wins;  // Contests in which it is best among the plain orders, ties included.
  bool plain = true;                        // One index buffer, drawn whole: any renderer can use it as it is.
  std::string family;
  std::map<std::string, Ratios> ratios;  // None without a baseline.
};

struct Standings {
  std::vector<Standing> entries;
  std::map<std::string, std::size_t> contests;  // How many each mean is over.
  std::string baseline;                         // Empty if it did not take part.
};

// `baseline` is an algorithm's name or its family.
Standings standings_of(const Rows& rows, const std::string& baseline = "");

// By all the work together, each kind as a factor. Those that need work at run time come last.
void sort_by_work(std::vector<Standing>& entries);

// One sentence on who wins an experiment, and by how much.
std::string answer_of(const Rows& rows);

// Adds a sentence to the answer, if some plans are not ranked.
void note_unranked(const Results& results, std::vector<std::string>& answer);

// Each order's means on each profile. None for one order, many profiles or several view sets.
std::optional<Table> means_table(const Rows& rows);

// Ratios to the baseline where there is one, and else means and wins.
Table standings_table(Standings standings, const std::string& experiment);

// For an experiment that varies the number of views: how far each count is from the largest. None for any other.
std::optional<Table> view_count_table(const Rows& rows);

// The ACMR–overdraw frontier of one experiment, or without the pixel side, a ranking.
// One for each profile and view set, of the means over the meshes; past `most` of those, one for all cases.
std::vector<Figure> frontier_figures(const Rows& rows, std::size_t most);

// The same for each case, if there are at most so many.
std::vector<Figure> case_figures(const Rows& rows, std::size_t most);

// Curves over cache size, mesh size and view count, where one experiment varies them.
std::vector<Figure> sweep_figures(const Rows& rows, std::size_t most_of_a_kind);

}  // namespace tribench::analysis
