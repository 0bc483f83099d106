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
  // The flags of the command line that decide the figures, but for the sequence of draws.
  std::vector<std::string> flags;
  std::vector<Hardware> aim = default_aim();  // What `optimize` aims at, given those flags.
};

// The asset as a remedy leaves it.
struct Trial {
  std::string title;
  std::optional<Mesh> mesh;  // If it is not the subject's.
  DrawPlan plan;
  DrawOrder draw_order = DrawOrder::stored;
  double overdraw = 1;
};

struct Findings {
  Explanation explanation;
  measure::PixelCauses pixels;
  std::vector<Trial> trials;  // Those that a picture can show.
};

// All but the remedies.
Findings find_causes(const Subject& subject);

// Each is simulated on its own, over the same views.
void add_remedies(const Subject& subject, Findings& findings);

// For a mesh with masked draws: the materials that need no alpha test, and the trimming of cards to their outlines.
void add_mask_remedies(const Subject& subject, Findings& findings);

// A few of them, and how many more there are.
std::string some_names(const std::vector<std::string>& names);

// Gives a record the labels that name its largest causes.
void label_causes(const PlanInUse& use, Record& record);

}  // namespace tribench::explain
