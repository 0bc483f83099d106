// Pictures of an order, from our own rasterizer.
#pragma once

#include "tribench/bench/suite.hpp"

namespace tribench::pages {

// The one view from which all orders of a mesh are pictured. A lone view or a whole camera is the view set's own.
ViewSet picture_view(const PlanInUse& use);

// For each place in an order, how many vertices its triangle misses when these calls are drawn.
std::vector<std::uint8_t> misses_by_place(const PlanInUse& use, const Order& order, std::span<const Range> calls);

// Writes a PNG into `folder` for each of these kinds that the plan has, or for all but causes if none is named. Returns
// the files' names by kind. All orders of a mesh are drawn from one view, in the first frame.
std::map<std::string, std::string> write_pictures(const PlanInUse& use, const Record& record,
                                                  const std::filesystem::path& folder, std::uint32_t side,
                                                  const std::vector<std::string>& kinds = {});

// write_pictures into a report's folder, with labels in the record that lead to them.
void add_pictures(const PlanInUse& use, Record& record, const std::filesystem::path& report_folder, std::uint32_t side,
                  const std::vector<std::string>& kinds = {});

// A RunOptions::on_plan that adds pictures and the viewer's files for a few records: the first meshes, on their first
// hardware and views.
std::function<void(const PlanInUse&, Record&)> sample_pictures(const Suite& suite,
                                                               const std::filesystem::path& report_folder,
                                                               std::uint64_t viewer_bytes);

}  // namespace tribench::pages
