// What the page of an explanation shows of the asset itself.
#pragma once

#include "explain/explain.hpp"

namespace tribench::pages {

// Draws the worst view and two others into `folder`, by cause and by overdraw, and writes the viewer's files there.
Section explanation_pictures(const explain::Subject& subject, const explain::Findings& findings,
                             const std::filesystem::path& folder, std::uint64_t viewer_bytes);

}  // namespace tribench::pages
