#include "model/grouping.hpp"

#include <algorithm>

#include "tribench/types/error.hpp"
#include "tribench/types/text.hpp"

namespace tribench::model {

std::optional<double> quantity(const Record& record, const std::string& name) {
  if (const auto found = record.metrics.find(name); found != record.metrics.end()) return found->second;
  if (const auto found = record.timing.find(name); found != record.timing.end()) return found->second;
  if (name == "fastest_seconds") {
    const auto samples = record.timing_samples.find("optimize_seconds");
    if (samples == record.timing_samples.end() || samples->second.empty()) return quantity(record, "optimize_seconds");
    return *std::ranges::min_element(samples->second);
  }
  const auto found = record.settings.find(name);
  if (found == record.settings.end()) return std::nullopt;
  try {
    return parse_real(found->second, name, -1e300, 1e300);
  } catch (const Error&) {
    return std::nullopt;
  }
}

}  // namespace tribench::model
