#include "tribench/reports/gate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "model/older_records.hpp"
#include "tribench/reports/explanation.hpp"
#include "tribench/reports/table.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/lists.hpp"
#include "tribench/types/text.hpp"

namespace tribench::gate {
namespace {

using Kind = Finding::Kind;

void add(Finding& finding, Kind kind, std::string detail) {
  finding.kind = std::min(finding.kind, kind);
  finding.details.push_back(std::move(detail));
}

double allowed(const Allowance& allowance, double value) {
  return allowance.relative ? allowance.amount * std::abs(value) : allowance.amount;
}

// With as many digits as it takes to tell the two apart.
std::string shown(double value, double other) {
  if (value == std::floor(value)) return fmt::format("{:.0f}", value);
  int digits = 4;
  while (digits < 17 && value != other &&
         fmt::format("{:.{}f}", value, digits) == fmt::format("{:.{}f}", other, digits)) {
    ++digits;
  }
  return fmt::format("{:.{}f}", value, digits);
}

std::string change(const std::string& name, double before, double after) {
  const std::string share = before != 0 ? fmt::format(", {:+.3g}%", 100 * (after - before) / before) : "";
  return fmt::format("{} {} from {} to {} ({:+.6g}{})", name, after > before ? "rose" : "fell", shown(before, after),
                     shown(after, before), after - before, share);
}

bool is_inexact(const Record& record, const std::string& metric) {
  const auto visibility = record.settings.find("views.visibility");
  return visibility != record.settings.end() && visibility->second != "raster" && !metric_info(metric).exact;
}

Allowance tolerance_of(const Record& record, const std::string& metric, const Allowances& given) {
  if (given.contains(metric)) return given.at(metric);
  const std::string count = metric_info(metric).count;
  for (const MetricInfo& kin : known_metrics()) {
    const auto value = record.metrics.find(kin.name);
    if (count.empty() || kin.count != count || !given.contains(kin.name)) continue;
    if (value != record.metrics.end() && value->second != 0)
      return {allowed(given.at(kin.name), value->second) / value->second, true};
  }
  return {is_inexact(record, metric) ? 5e-4 : 0, true};
}

// Returns the costs that are worse.
std::set<std::string> compare_metrics(const Record& before, const Record& after, const Allowances& tolerances,
                                      Finding& finding) {
  std::set<std::string> failed;
  for (const auto& [name, old_value] : before.metrics) {
    if (!after.metrics.contains(name)) {
      add(finding, Kind::vanished, fmt::format("{} is no longer measured", name));
      continue;
    }
    const double value = after.metrics.at(name);
    // The last factor keeps a change of exactly the tolerance inside it, whatever the rounding.
    if (std::abs(value - old_value) <= allowed(tolerance_of(before, name, tolerances), old_value) * (1 + 1e-9))
      continue;
    const MetricInfo::Better better = metric_info(name).better;
    if (better != MetricInfo::Better::neither) {
      const bool worse = (value > old_value) == (better == MetricInfo::Better::lower);
      add(finding, worse ? Kind::worse : Kind::better, change(name, old_value, value));
      if (worse) failed.insert(name);
    } else if (tolerances.contains(name)) {
      add(finding, Kind::worse, change(name, old_value, value));
    } else if (name == "triangles" || name == "vertices" || name == "pixels_covered") {
      add(finding, Kind::changed, change(name, old_value, value));
    }
  }
  return failed;
}

// A change counts when the medians differ by more than the tolerance, and by a millisecond, and Mann and Whitney's test
// finds it at the 1% level.
void compare_timings(const Record& before, const Record& after, double tolerance, Finding& finding) {
  for (const std::string name : {"optimize_seconds", "score_seconds"}) {
    const auto samples = [&](const Record& record) {
      const auto found = record.timing_samples.find(name);
      if (found != record.timing_samples.end() && found->second.size() >= 5) return found->second;
      throw Error(
          fmt::format("{} has under 5 samples of {}; make both runs with --repeat 5 or more", finding.record, name));
    };
    const std::vector<double> olds = samples(before), news = samples(after);
    double slower = 0;
    for (const double a : olds) {
      for (const double b : news) slower += b > a ? 1 : b == a ? 0.5 : 0;
    }
    const auto pairs = static_cast<double>(olds.size() * news.size());
    const double z = (slower - pairs / 2) / std::sqrt(pairs * static_cast<double>(olds.size() + news.size() + 1) / 12);
    const double rise = median(news) - median(olds);
    if (std::abs(z) < 2.33 || std::abs(rise) <= std::max(tolerance * median(olds), 1e-3)) continue;
    add(finding, rise > 0 ? Kind::worse : Kind::better, change("median " + name, median(olds), median(news)));
  }
}

void compare_settings(const Record& before, const Record& after, Finding& finding) {
  std::map<std::string, std::string> all = before.settings;
  all.insert(after.settings.begin(), after.settings.end());
  for (const auto& entry : all) {
    const auto value = [&](const Record& r) {
      return r.settings.contains(entry.first) ? r.settings.at(entry.first) : "unset";
    };
    // Older releases aimed `optimize` at one GPU fewer by default.
    const bool older_aim =
        entry.first == "aim" && value(before) == "nvidia + amd + intel" && value(after) == value(before) + " + rdna";
    // An asset may gain or lose its masks, and is then judged as after any other change.
    const bool other_masks = entry.first == masks_setting &&
                             !(before.settings.contains(masks_setting) && after.settings.contains(masks_setting));
    if (value(before) == value(after) || older_aim || other_masks) continue;
    add(finding, Kind::incomparable,
        fmt::format("the setting {} was {} and is {}", entry.first, value(before), value(after)));
  }
}

// Another version of an outside library is no finding, but it may be the reason for one.
void point_to_library(const Record& before, const Record& after, Finding& finding) {
  const auto was = before.labels.find("library"), is = after.labels.find("library");
  if (was == before.labels.end() || is == after.labels.end() || was->second == is->second) return;
  finding.details.push_back(fmt::format("the order came from {}, and now comes from {}", was->second, is->second));
}

// Leaves out of an old baseline what the alpha test has corrected. Welding no longer joins the seams of masks.
void forget_corrected(Record& before, const Record& after, Finding& finding) {
  const auto masks = after.settings.find(masks_setting);
  if (!model::predates_alpha_test(before) || masks == after.settings.end() || masks->second != "test") return;
  const auto same = [&](const char* name) {
    return before.metrics.contains(name) && after.metrics.contains(name) &&
           before.metrics.at(name) == after.metrics.at(name);
  };
  const bool seams = after.settings.contains("dataset.weld") && !same("vertices");
  const bool any =
      std::erase_if(before.metrics, [&](const auto& metric) { return seams || !metric_info(metric.first).exact; }) > 0;
  // The hash now takes in the images, so it cannot tell whether the asset changed.
  before.input_sha256 = after.input_sha256;
  if (!any) return;
  add(finding, Kind::changed,
      fmt::format("the model was corrected: masked draws now have their alpha test, so its {}metrics are not judged; "
                  "renew the baseline",
                  seams ? "" : "pixel "));
}

// After the last failed metric of a record.
void point_to_causes(const Record& record, const std::set<std::string>& failed, Finding& finding) {
  if (failed.empty()) return;
  const auto name_cause = [&](const char* label, const char* work, auto is_of_side) {
    if (!record.labels.contains(label) || std::ranges::none_of(failed, is_of_side)) return;
    finding.details.push_back(fmt::format("the largest cause of extra {} is {}", work, record.labels.at(label)));
  };
  name_cause(pixel_cause_label, "fragments", [](const std::string& metric) { return !metric_info(metric).exact; });
  // Split vertices count in the ATVR's numerator and denominator alike.
  name_cause(vertex_cause_label, "invocations",
             [](const std::string& metric) { return metric_info(metric).count == "invocations" && metric != "atvr"; });
  if (failed.contains("atvr"))
    finding.details.emplace_back("the cause of an ATVR above 1 is vertices that are shaded again");
  finding.details.push_back("for the causes and their remedies: tribench explain " + shell_word(record.dataset));
}

Finding compare_record(Record before, const Record& after, const CompareOptions& options) {
  Finding finding{.record = record_name(after), .dataset = after.dataset};
  if (!after.error.empty()) add(finding, Kind::failed, after.error);
  compare_settings(before, after, finding);
  if (finding.fails()) return finding;
  forget_corrected(before, after, finding);
  if (before.input_sha256 != after.input_sha256) add(finding, Kind::changed, "the asset changed");
  if (!before.error.empty()) {
    add(finding, Kind::better, "it failed in the baseline");
    return finding;
  }
  const std::set<std::string> worse = compare_metrics(before, after, options.tolerances, finding);
  if (options.timings) compare_timings(before, after, options.timing_tolerance, finding);
  if (!finding.details.empty()) point_to_library(before, after, finding);
  if (after.labels.contains(pixel_cause_label) || after.labels.contains(vertex_cause_label))
    point_to_causes(after, worse, finding);
  return finding;
}

std::vector<Finding> with_errors_sorted(std::vector<Finding> findings, const Results& results) {
  for (const std::string& error : results.errors) {
    const std::string dataset = model::dataset_of_error(results, error);
    findings.push_back({Kind::failed, dataset, {error}, dataset});
  }
  std::ranges::stable_sort(findings, {}, &Finding::kind);
  return findings;
}

void check_budget_names(const Results& results, const Budgets& budgets) {
  Allowances all = budgets.over_reference;
  for (const auto& entry : budgets.most) all[entry.first];
  for (const auto& entry : all) {
    const auto lacks = [&](const Record& record) {
      return record.error.empty() && !record.metrics.contains(entry.first);
    };
    if (!results.records.empty() && std::ranges::all_of(results.records, lacks)) {
      throw Error(fmt::format("there is a budget on {}, which these settings do not measure", entry.first));
    }
  }
}

}  // namespace
}  // namespace tribench::gate

namespace tribench {

using namespace gate;

Allowances parse_allowances(const std::vector<std::string>& entries) {
  std::vector<std::string> names;
  for (const MetricInfo& metric : known_metrics()) names.push_back(metric.name);
  Allowances allowances;
  for (const std::string& entry : entries) {
    for (auto [name, text] : parse_assignments(entry)) {
      if (std::ranges::find(names, name) == names.end()) throw Error(unknown_name("metric", name, names));
      const bool relative = text.ends_with('%');
      if (relative) text.pop_back();
      allowances[name] = {parse_real(text, name, 0, 1e18) / (relative ? 100 : 1), relative};
    }
  }
  return allowances;
}

std::vector<Finding> compare_results(const Results& baseline, const Results& current, const CompareOptions& options) {
  std::multimap<std::string, const Record*> unmatched;
  for (const Record& record : current.records) unmatched.emplace(record_name(record), &record);
  std::vector<Finding> findings;
  for (const Record& record : baseline.records) {
    const std::string name = record_name(record);
    const auto found = unmatched.lower_bound(name);
    if (found == unmatched.end() || found->first != name) {
      findings.push_back(
          {Kind::vanished, name, {"it is in the baseline, but not in the current results"}, record.dataset});
    } else {
      findings.push_back(compare_record(record, *found->second, options));
      unmatched.erase(found);
    }
  }
  for (const auto& [name, record] : unmatched) {
    findings.push_back({Kind::appeared, name, {}, record->dataset});
    if (!record->error.empty()) add(findings.back(), Kind::failed, record->error);
  }
  return with_errors_sorted(std::move(findings), current);
}

std::vector<Finding> check_budgets(const Results& results, const Budgets& budgets) {
  check_budget_names(results, budgets);
  const bool marked = std::ranges::any_of(results.records, &Record::is_reference);
  const auto is_reference = [&](const Record& record) {
    return !budgets.over_reference.empty() && (marked ? record.is_reference : record.algorithm == budgets.reference);
  };
  const auto setting = [](const Record& r) { return std::array{r.experiment, r.dataset, r.hardware, r.views}; };
  std::map<std::array<std::string, 4>, const Record*> references;
  for (const Record& record : results.records) {
    if (is_reference(record)) references[setting(record)] = &record;
  }
  std::vector<Finding> findings;
  for (const Record& record : results.records) {
    if (is_reference(record) && record.error.empty()) continue;
    Finding& finding = findings.emplace_back(Finding{.record = record_name(record), .dataset = record.dataset});
    if (!record.error.empty()) add(finding, Kind::failed, record.error);
    const Record* reference = references[setting(record)];
    std::set<std::string> failed;
    for (const auto& [name, value] : record.metrics) {
      if (const auto most = budgets.most.find(name); most != budgets.most.end() && value > most->second) {
        failed.insert(name);
        add(finding, Kind::over_budget,
            fmt::format("{} is {}, above the limit of {}", name, shown(value, most->second), most->second));
      }
      if (!budgets.over_reference.contains(name)) continue;
      if (reference == nullptr || !reference->metrics.contains(name)) {
        add(finding, Kind::failed,
            fmt::format("there is no {} from `tribench {}` to compare with", name, budgets.reference));
        continue;
      }
      const double best = reference->metrics.at(name), limit = best + allowed(budgets.over_reference.at(name), best);
      if (value <= limit) continue;
      failed.insert(name);
      add(finding, Kind::over_budget,
          fmt::format("{} is {}, above the limit of {}; `tribench {}` would give {}", name, shown(value, limit),
                      shown(limit, value), budgets.reference, shown(best, value)));
    }
    point_to_causes(record, failed, finding);
  }
  return with_errors_sorted(std::move(findings), results);
}

}  // namespace tribench
