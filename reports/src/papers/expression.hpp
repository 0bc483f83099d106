// The arithmetic in which a paper's data file says how our figures come from records.
#pragma once

#include "tribench/reports/paper.hpp"

namespace tribench::papers {

// What an expression can see.
struct Scope {
  const Paper& paper;
  const std::vector<Record>& records;
  Selector where;
  std::optional<double> published;
  // If not empty, the only records that selectors see, each with the one whose values are read in its place.
  std::vector<std::pair<const Record*, const Record*>> twins;
};

struct Value {
  std::vector<double> numbers;  // NaN where a record was not run.
  bool complete = true;
  bool timed = false;
  std::vector<const Record*> records;
};

// Throws Error.
Value evaluate(const std::string& expression, const Scope& scope);

// Whether a selector's term fits a name.
bool fits(const std::string& term, const std::string& name);

bool is_trial(const Record& record);

// Throws Error.
const PaperMesh& mesh_named(const Paper& paper, const std::string& name);

Selector narrowed(Selector selector, const Selector& more);

}  // namespace tribench::papers
