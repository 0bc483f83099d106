// What the alpha test leaves of each masked draw's surface, and the mesh with its cards cut down to that.
#pragma once

#include "tribench/datasets/dataset.hpp"

namespace tribench::measure {

// A card is a connected piece of a masked draw.
struct CardSurvey {
  struct OfDraw {
    double area = 0, discarded_area = 0;
    bool whole = false;  // It is masked, and is known to have no holes.
  };
  std::vector<OfDraw> draws;
  // The first frame, with each card cut to the eight-sided outline, in its texture, of what it keeps. It has the same
  // draws, which are no instances.
  Mesh trimmed;
};

CardSurvey survey_cards(const Mesh& mesh);

// A clause on the masked draws that are scored as opaque, for whoever reads the figures; empty if there are none.
std::string note_on_masks(const Dataset& dataset);

}  // namespace tribench::measure
