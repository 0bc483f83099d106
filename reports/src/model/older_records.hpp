// What files do not say outright. The first release recorded neither a plan's kind nor families, so for its records,
// and only here, they are inferred from names and metrics.
#pragma once

#include "tribench/reports/record.hpp"

namespace tribench::model {

PlanKind plan_of(const Record& record);

// With every field filled in.
Families families_of(const Record& record);

// Whether it was made by a release that scored every masked draw as opaque.
bool predates_alpha_test(const Record& record);

// The dataset that one of Results::errors is about.
std::string dataset_of_error(const Results& results, const std::string& error);

// Record::frame for a record that was read from a file.
std::optional<MeanFrame> stored_frame(const Record& record);

}  // namespace tribench::model
