// How a comparison's values and verdict are worded, in every table.
#pragma once

#include "tribench/reports/paper.hpp"

namespace tribench::papers {

bool is_claim(const Quantity& quantity);

// Whether the data file says that a setting was inferred from this very figure.
bool has_fitted_setting(const Comparison& c);

// Whether a setting or a model was fitted to this very figure.
bool is_fitted(const Comparison& c);

// "the paper's own", and so on.
const char* kind_text(const PaperMesh& mesh);

// Its name, which says so if it is a stand-in.
std::string mesh_title(const PaperMesh& mesh);

// Blank lines part paragraphs; other line ends are spaces.
std::vector<std::string> paragraphs_of(const std::string& text);

std::string one_line(const std::string& text);

// The number of the note that records its difference, within its part.
std::size_t note_number(const Comparison& c);

// With as many decimals as the paper gives; of a claim, its words.
Cell published_cell(const Comparison& c);

// With its range, if it is a median.
Cell our_cell(const Comparison& c);

// Ours, with the verdict as a mark.
Cell marked_cell(const Comparison& c);

// What the marks mean.
extern const char* const legend_of_marks;

Cell difference_cell(const Comparison& c);
Cell tolerance_cell(const Comparison& c);

// The verdict in words.
Cell verdict_cell(const Comparison& c);

}  // namespace tribench::papers
