// Records, gathered by what they share.
#pragma once

#include "tribench/reports/record.hpp"
#include "tribench/types/lists.hpp"

namespace tribench::model {

using Rows = std::vector<const Record*>;

// Orders are rivals when they share this.
inline std::string contest_of(const Record& r) { return r.dataset + '\n' + r.hardware + '\n' + r.views; }

// A metric, a timing, or a setting that is a number. fastest_seconds is the least sample of optimize_seconds.
std::optional<double> quantity(const Record& record, const std::string& name);

}  // namespace tribench::model
