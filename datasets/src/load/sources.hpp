// From what a user names to files in memory.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "formats/formats.hpp"

namespace tribench {

/// Whether the file is below the folder, with its hash.
bool holds_file(const std::filesystem::path& folder, const CompanionFile& file);

/// As locate, but throws an Error that says how to get the file.
std::filesystem::path locate_or_explain(const CatalogueEntry& entry);

/// Whether this is a generator or a catalogue name. Those mean the same in every folder; `./bunny` is a file.
bool is_known_name(const std::string& source);

/// The files of `walk_%03d.obj` or `walk_###.obj`, by number; none if the source is no such pattern.
std::vector<std::filesystem::path> sequence_files(const std::string& source);

/// A file as its reader saw it.
struct ReadFile {
  OpenFile file;
  Dataset dataset;  ///< With the draws in the file's order.
};

/// Where the files that are not yet committed lie, by the real paths that they are going to have.
using StagedPaths = std::map<std::filesystem::path, std::filesystem::path>;

/// A file ready for its reader. `hash`, if given, gets that of the file, and takes in each that the reader then opens.
OpenFile open_mesh_file(const std::filesystem::path& path, const LoadOptions& options,
                        const std::shared_ptr<std::string>& hash = nullptr, const StagedPaths& staged = {});

/// Reads a mesh file, and hashes it together with the files that it refers to.
ReadFile read_mesh_file(const std::filesystem::path& path, const LoadOptions& options, const StagedPaths& staged = {});

/// What load_dataset does to a source once it has read it.
Dataset finish_loading(const std::string& source, Dataset dataset, const LoadOptions& options);

/// Says of every draw that it cannot be written back.
void detach_from_file(Dataset& dataset, const std::string& why);

/// The numbers of the draws in drawing order: the opaque ones, then the blended.
std::vector<std::uint32_t> drawing_order(const std::vector<Draw>& draws);

}  // namespace tribench
