// What the page and the drawing must agree on.
#pragma once

#include "tribench/reports/document.hpp"

namespace tribench::formats {

// Many groups of bars, or many labels, take the room of two figures.
inline bool is_wide(const Figure& figure) {
  return (figure.upright && figure.categories.size() > 6) || (figure.labelled && figure.curves.size() > 14);
}

}  // namespace tribench::formats
