// An order, written down for the viewer of a page.
#pragma once

#include "tribench/bench/suite.hpp"
#include "tribench/reports/document.hpp"

namespace tribench::pages {

// Writes the mesh and the order into viewer/ of a report's folder, with the view of their pictures. None for a plan
// that is not one static order, or whose files would pass `most_bytes`.
std::optional<ViewerOrder> export_to_viewer(const PlanInUse& use, const std::string& name,
                                            const std::filesystem::path& report_folder, std::uint64_t most_bytes);

}  // namespace tribench::pages
