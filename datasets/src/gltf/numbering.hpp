// Which vertices may get new numbers. Primitives that share vertices or indices get one numbering, or none.
#pragma once

#include "gltf/safety.hpp"

namespace tribench::gltf {

/// Primitives that are tied together by their accessors.
struct VertexGroup {
  std::vector<std::pair<PrimitivePlace, Json>> primitives;
  std::vector<std::size_t> vertices, indices;  ///< Accessors, each once, in the sequence of their first use.
  Obstacle obstacle;
};

/// Evenly spaced elements that move as wholes.
struct Column {
  Extent extent;
  std::size_t count = 0, size = 0;
  bool shared = false;  ///< Another has some of its bytes too.
  [[nodiscard]] std::size_t at(std::size_t i) const { return extent.begin + i * extent.stride; }
};

/// An accessor's elements, and if it is sparse, the places and the values of its exceptions.
struct Columns {
  std::optional<Column> dense, places, values;
};

class Numbering {
 public:
  Numbering(Document& document, const Safety& safety);

  [[nodiscard]] Obstacle obstacle(const Json& primitive) const;

  std::vector<VertexGroup> groups;
  std::vector<Columns> columns;  ///< By accessor.
  Obstacle fault;                ///< If the file is not understood as a whole. There are then no groups.

 private:
  void find_columns();
  [[nodiscard]] Obstacle group_obstacle(const VertexGroup& group) const;
  [[nodiscard]] Obstacle accessor_obstacle(std::size_t number) const;
  [[nodiscard]] bool numbers_fit(const VertexGroup& group, std::size_t vertices) const;

  Document& document_;
  const Safety& safety_;
  std::set<std::size_t> other_uses_;
  std::map<std::string, Obstacle> obstacles_;  // By the primitive's path.
};

}  // namespace tribench::gltf
