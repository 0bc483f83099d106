// How much of a picture has an alpha test, which is never simulated.
#pragma once

#include "tribench/bench/suite.hpp"
#include "tribench/reports/measurement.hpp"

namespace tribench::measure {

// Estimated from small pictures, since it goes only into a note.
class MaskedShare {
 public:
  MaskedShare(const Mesh& mesh, const ViewEntry& views);

  // For a measurement of the mesh from these views; empty if no fragment is masked.
  [[nodiscard]] std::string note(const Measurement& measurement) const;

 private:
  double masked_ = 0;  // Fragments rasterized, over all frames and views.
  double all_ = 0;     // Counted only where the back end will not.
};

}  // namespace tribench::measure
