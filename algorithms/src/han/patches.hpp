// Section 3.1 of Han and Sander 2016: the cache-efficient patches, which every buffer draws in a sequence of its own.
#pragma once

#include "shared/patch.hpp"
#include "tribench/raster/layer_table.hpp"

namespace tribench::han {

/// A mesh cut by linear clustering. A place is a position in the base order, of which each patch is a range.
class Patches {
 public:
  Patches(const Mesh& mesh, const std::function<ClusteredOrder(const Patch&)>& cut);

  [[nodiscard]] std::size_t size() const { return base_.starts.size(); }

  /// The patch of each triangle.
  [[nodiscard]] const std::vector<std::uint32_t>& of_triangle() const { return of_triangle_; }

  /// The entries of the base order that make a patch.
  [[nodiscard]] std::span<const std::uint32_t> entries(std::size_t patch) const;

  [[nodiscard]] const Draw& draw(std::size_t patch) const { return mesh_.draws[draw_of_[patch]]; }

  /// The patch itself, or, in an instance, the one that it copies.
  [[nodiscard]] std::uint32_t original(std::size_t patch) const;

  /// Each draw's patches by increasing key. Instances must have the keys of their originals.
  [[nodiscard]] Order sorted_by(std::span<const double> keys) const;

  /// When such an order draws the triangle at each place.
  [[nodiscard]] std::vector<std::uint32_t> place_ranks(const Order& order) const;

  /// A view's layers by patch. Scored with place_ranks, it gives exactly what `table` gives for any order of patches.
  [[nodiscard]] LayerTable merge(const LayerTable& table) const;

 private:
  const Mesh& mesh_;
  ClusteredOrder base_;
  std::vector<std::uint32_t> of_triangle_, place_of_, draw_of_;
  std::vector<std::uint32_t> first_of_draw_;  // Each draw's first patch, and then their number.
};

}  // namespace tribench::han
