// The parts of a page that come from page/: its style, its scripts and the viewer.
#pragma once

#include "tribench/reports/document.hpp"

namespace tribench::formats {

std::string_view page_style();

// The page's <script> elements.
std::string page_scripts(bool with_viewer);

// The viewer's controls and data, hidden until its script has drawn. Empty if it has no scene.
std::string viewer_html(const Viewer& viewer);

}  // namespace tribench::formats
