// What it takes to reorder all of a file and to damage none of it.
#pragma once

#include <span>

#include "tribench/datasets/dataset.hpp"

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

/// As write_reordered, with orders for all that load_undrawn returned too.
std::vector<std::string> write_reordered(const Dataset& dataset, const Order& order,
                                         std::span<const UndrawnPart> undrawn, const std::filesystem::path& output);

}  // namespace tribench
