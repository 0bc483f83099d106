// The entries of a suite, from the words that suite files and the command line share.
#pragma once

#include "tribench/bench/suite.hpp"

namespace tribench::suite {

using Words = std::map<std::string, std::string>;

// The text as a path below `folder` if a file is there; else unchanged, as it may name a preset or a generator.
std::string resolve_path(const std::string& text, const std::filesystem::path& folder);

// One entry, or one for each mesh of a folder. A name is the path from `folder`, or for what lies outside it, from the
// source's own parent. A given `name` replaces that.
std::vector<DatasetEntry> dataset_entries(const std::string& source, const LoadOptions& options,
                                          const std::filesystem::path& folder, const std::string& name = "");

// Drops repeats, and lengthens the names that different files share.
void make_distinct(std::vector<DatasetEntry>& entries);

Words load_settings(const LoadOptions& options);

// One entry, or for `all`, every quick algorithm, or for `every`, each that needs no argument.
std::vector<AlgorithmEntry> algorithm_entries(const std::string& text, const std::filesystem::path& folder = {});

AlgorithmEntry algorithm_entry(const AlgorithmChoice& choice, const std::filesystem::path& folder = {});

// From the keys views, resolution, camera, distance, visibility, cull, series, check and draw_order, all optional.
ViewEntry view_entry(const Words& words, const std::filesystem::path& folder = {});

// For an entry that has the stored order so far.
void set_draw_order(ViewEntry& entry, const std::string& word);

// The keys that view_entry knows, with their defaults.
const Words& view_defaults();

// For those of the keys that take one of a few words: the words, in the order of their enumeration.
const std::map<std::string, std::vector<std::string>>& view_choices();

// `test` or `opaque`.
bool parse_opaque_masks(const std::string& word);

// With the views that depend on the mesh. Throws Error if it has no such views.
ViewEntry placed_in(const Dataset& dataset, ViewEntry views);

// Whether any of them is a whole camera, which may stand inside.
bool has_eyes(const ViewEntry& views);

// If these views are all from outside, and the mesh is mostly interior.
std::optional<std::string> warning_on_views(const Mesh& mesh, const ViewEntry& views);

}  // namespace tribench::suite
