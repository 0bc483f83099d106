// `explain`: where an asset's work goes, and what would lessen it.
#pragma once

#include "measure/causes.hpp"

namespace tribench::explain {

// An asset in its stored order, and how it is drawn.
struct Subject {
  const DatasetEntry& entry;
  const Dataset& dataset;
  const Hardware& hardware;
  const ViewEntry& views;
  std::string flags;  // Those of the command line that decide the figures, each after a space.
};

struct Findings {
  Explanation explanation;
  measure::PixelCauses pixels;
};

Findings explain_asset(const Subject& subject);

// Each is simulated on its own, over the same views. `merged` is indices_by_position.
std::vector<Remedy> find_remedies(const Subject& subject, const Findings& findings, const std::vector<Index>& merged);

// The algorithm that stands in for `optimize`.
const char* quick_order(const Subject& subject, const Explanation& explanation);

// Draws the worst view and two others into `folder`, by cause and by overdraw, and writes the viewer's files there.
Section picture_section(const Subject& subject, const Findings& findings, const std::filesystem::path& folder,
                        std::uint64_t viewer_bytes);

// Gives a record the labels that name its largest causes.
void label_causes(const PlanInUse& use, Record& record);

}  // namespace tribench::explain
