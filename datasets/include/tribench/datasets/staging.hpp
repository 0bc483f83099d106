// Writing a model in three steps: stage, verify and commit. Not a stable part of the interface.
#pragma once

#include <map>
#include <optional>
#include <set>

#include "tribench/datasets/rewriting.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/pending_file.hpp"

namespace tribench {

/// A sound file that has nothing to score, such as a library of clips.
class NoTriangles : public Error {
  using Error::Error;
};

/// A file that may well be sound, but that we cannot read, or could not change safely.
class Declined : public Error {
  using Error::Error;
};

/// Paths with all links resolved.
using FileSet = std::set<std::filesystem::path>;

/// A path with all links resolved, as far as it exists.
std::filesystem::path real_path(const std::filesystem::path& path);

/// Whether a path is a folder or lies below it, going by their text.
bool lies_within(const std::filesystem::path& path, const std::filesystem::path& folder);

/// The files that lie below a folder, for models whose references we cannot read: such a model is taken to refer to
/// each file whose name occurs in it.
class FilesByName {
 public:
  FilesByName() = default;
  explicit FilesByName(const std::vector<std::filesystem::path>& files);
  [[nodiscard]] std::vector<std::filesystem::path> named_in(std::string_view bytes) const;

 private:
  std::multimap<std::string, std::filesystem::path> files_;  // By their names, in small letters.
  std::set<std::string> extensions_;
  std::set<std::size_t> lengths_;
};

/// The buffers, libraries, images and other files that a model refers to and that exist; none if the model is damaged,
/// or of a format whose references we do not read.
std::optional<FileSet> files_referred_to(const std::filesystem::path& model);

/// Where a model goes.
struct Destination {
  std::filesystem::path output;
  /// If a folder is written into another: the real paths of both. All that the model refers to within the first gets
  /// the same place within the second.
  std::filesystem::path from_folder, to_folder;
  std::vector<std::filesystem::path> aliases;  ///< Further paths by which the output is opened, through links.
  FileSet shared;                              ///< Those of its files that other models use too.
  std::vector<std::filesystem::path> extras;   ///< Files within `from_folder` to copy besides.
};

/// A model and its new files, under temporary names.
struct StagedFiles {
  std::vector<PendingFile> companions;
  std::optional<PendingFile> model;  ///< None if the output has these bytes already.
};

struct Staged {
  std::filesystem::path source;
  Destination destination;
  bool renumbered = false, single_sided = false, decompressed = false;  ///< What else than the order may change.
  StagedFiles files;
  /// In an output folder, a changed file cannot take its own name while the old model uses that. This is the same
  /// model with those names, for when they are free.
  std::optional<StagedFiles> renamed;
  FileSet replaced;  ///< What the model that is now at the output refers to.
  FileSet placed;    ///< The names that its companions have, or would like.
  Written written;
  std::vector<std::string> news;  ///< Those of its notes that would not come again once it is committed.
};

/// As write_edited, but nothing gets its name. Throws Error.
Staged stage_edited(const Dataset& dataset, const Order& order, std::span<const UndrawnPart> undrawn,
                    const FileEdits& edits, const Destination& destination);

/// The same for a model that does not change.
Staged stage_copy(const std::filesystem::path& source, const Destination& destination);

/// Reads the staged files as a stranger would, and compares them with the source. Throws Declined with what differs.
void verify(const Staged& staged);

/// The staged model, as load_dataset will give it once it is committed.
Dataset load_staged(const Staged& staged, const LoadOptions& options);

/// Renames, so that after each step the output is the old model or the new one. Throws Error.
void commit(Staged& staged);

/// After their commits: removes what only the old models used and is ours to remove, and then gives files the names
/// that this frees. Nothing goes that a model below `folder` refers to, or that is in `kept`.
void tidy_up(std::span<Staged> all, const std::filesystem::path& folder, const FileSet& kept = {});

}  // namespace tribench
