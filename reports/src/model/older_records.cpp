#include "model/older_records.hpp"

#include <fmt/format.h>

#include "model/grouping.hpp"

namespace tribench::model {
namespace {

std::string setting(const Record& record, const char* name) {
  return record.settings.contains(name) ? record.settings.at(name) : "";
}

// "name:a=1,key=2" without that key.
std::string without_key(const std::string& name, const std::string& key) {
  for (const char before : {':', ','}) {
    const std::size_t start = name.find(before + key + "=");
    if (start == std::string::npos) continue;
    const std::size_t end = name.find_first_of(", ", start + 1);
    if (end == std::string::npos) return name.substr(0, start);
    return name[end] == ',' ? name.substr(0, start + 1) + name.substr(end + 1)
                            : name.substr(0, start) + name.substr(end);
  }
  return name;
}

std::string hardware_family(const Record& record) {
  const std::string policy = setting(record, "hardware.reuse.policy");
  const std::string plain = policy + ":" + setting(record, "hardware.reuse.size");
  return record.hardware.starts_with(plain) ? policy + record.hardware.substr(plain.size())
                                            : without_key(record.hardware, "reuse.size");
}

// "knot" for knot:2000; likewise for a name that ends in its own triangle count, such as dragon_20000.obj.
std::string dataset_family(const Record& record) {
  const std::string& name = record.dataset;
  const std::size_t colon = name.rfind(':');
  if (colon != std::string::npos && name.find_first_of("0123456789", colon) == colon + 1) return name.substr(0, colon);
  return name.substr(0, name.rfind(fmt::format("_{}", quantity(record, "triangles").value_or(0))));
}

std::string views_family(const Record& record) {
  const std::size_t space = record.views.find(' ');
  return (record.views.starts_with("random") ? "random views" : "views") +
         (space == std::string::npos ? "" : record.views.substr(space));
}

}  // namespace

PlanKind plan_of(const Record& record) {
  if (record.plan) return *record.plan;
  if (record.metrics.contains("back_faces_culled") || quantity(record, "submitted_ratio").value_or(1) < 1) {
    return PlanKind::normal_cells;
  }
  if (record.algorithm.starts_with("front-to-back") || record.algorithm.starts_with("back-to-front")) {
    return PlanKind::depth_sort;
  }
  return quantity(record, "index_buffers").value_or(1) > 1 ? PlanKind::view_table : PlanKind::static_order;
}

Families families_of(const Record& record) {
  if (!record.plan) {
    return {dataset_family(record), record.algorithm.substr(0, record.algorithm.find(':')), hardware_family(record),
            views_family(record)};
  }
  const auto either = [](const std::string& family, const std::string& name) { return family.empty() ? name : family; };
  const Families& own = record.families;
  return {either(own.dataset, record.dataset), either(own.algorithm, record.algorithm),
          either(own.hardware, record.hardware), either(own.views, record.views)};
}

bool predates_alpha_test(const Record& record) {
  return record.version == "0.1.0" && !record.settings.contains(masks_setting);
}

std::string dataset_of_error(const Results& results, const std::string& error) {
  const auto found = results.error_datasets.find(error);
  return found != results.error_datasets.end() ? found->second : error.substr(0, error.find(": "));
}

std::optional<MeanFrame> stored_frame(const Record& record) {
  if (!record.metrics.contains("vertex_invocations")) return std::nullopt;
  const auto get = [&](const char* name) { return quantity(record, name).value_or(0); };
  const double views = std::max(get("view_count"), 1.0);
  return MeanFrame{get("vertex_invocations"),   get("submitted_ratio") * get("triangles"),
                   get("bytes_fetched"),        get("fragments_shaded") / views,
                   get("quads_shaded") / views, get("draw_calls")};
}

}  // namespace tribench::model
