// What it takes to reorder all of a file and to damage none of it.
#pragma once

#include <span>

#include "tribench/datasets/dataset.hpp"
#include "tribench/types/poses.hpp"

namespace tribench {

/// The mesh with its draws cut at their fences, so that any order made for it can be written.
Mesh cut_at_fences(const Dataset& dataset);

/// Moves each triangle back between its own fences, where it keeps its place among the others. Returns whether any
/// moved. The order must pass check_order.
bool keep_within_fences(const Dataset& dataset, Order& order);

/// Meshes that a file holds but does not draw: another scene, a level of detail, a hidden or an unused mesh.
struct UndrawnPart {
  std::string name;   ///< Such as "scenes[1]" or "meshes[4] (Rock)".
  std::string error;  ///< Why it could not be read; it then has no draws.
  Dataset dataset;
  Order order;  ///< The order to write; at first the stored one.
};

/// The rest of `dataset.file`, in the default pose. No index buffer is in two parts, or in a part and the dataset.
std::vector<UndrawnPart> load_undrawn(const Dataset& dataset);

/// The dataset's triangles in the stored pose, at every key of every clip and 30 times a second between them, and under
/// each morph target. For another source than glTF, in the frames that were loaded. The dataset must outlive the
/// result.
Poses load_poses(const Dataset& dataset);

/// As write_reordered, with orders for all that load_undrawn returned too.
std::vector<std::string> write_reordered(const Dataset& dataset, const Order& order,
                                         std::span<const UndrawnPart> undrawn, const std::filesystem::path& output);

/// Changes that go beyond the order of triangles.
struct FileEdits {
  bool renumber = false;  ///< Store vertices in the order of their first use, where that is safe.
  /// For each draw of a glTF, the places of its new order that become single-sided, counted from its first: none, all,
  /// or some at its start or its end, which splits it in two. Instances must have their original's. May be empty.
  std::vector<Range> single_sided;
};

/// What write_edited did.
struct Written {
  std::vector<std::string> notes;
  std::uint64_t bytes_before = 0, bytes_after = 0;  ///< Of the file and its buffers.
};

/// As write_reordered, with those changes.
Written write_edited(const Dataset& dataset, const Order& order, std::span<const UndrawnPart> undrawn,
                     const FileEdits& edits, const std::filesystem::path& output);

/// Whether a file's name says that it is of a format that can be written back.
bool can_be_rewritten(const std::filesystem::path& file);

/// Starts each triangle at the corner that its draw's codec, if it has one, is expected to give back.
void turn_as_stored(const Dataset& dataset, Order& order);

/// The bytes that an order takes for download: its indices and 14-bit positions, numbered by first use, through
/// meshoptimizer's codecs and zlib. Instances take none.
std::uint64_t compressed_bytes(const Mesh& mesh, const Order& order);

}  // namespace tribench
