// The word for each kind of finding.
#pragma once

#include <array>

#include "tribench/reports/gate.hpp"

namespace tribench::gate {

inline const char* kind_name(Finding::Kind kind) {
  constexpr std::array names{"worse",  "over budget", "vanished", "not comparable", "failed",
                             "better", "changed",     "appeared", "passed"};
  return names.at(static_cast<std::size_t>(kind));
}

}  // namespace tribench::gate
