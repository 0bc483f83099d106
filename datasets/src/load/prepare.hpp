// Changes to a loaded mesh. Each keeps its draws, instances and clips consistent.
#pragma once

#include <string>

#include "tribench/types/mesh.hpp"

namespace tribench {

/// Merges vertices whose positions are equal in every frame. The result does not depend on the triangles' order.
void weld(Mesh& mesh);

/// How many vertices the triangles would use after `weld`.
std::size_t vertices_once_welded(const Mesh& mesh);

/// Swaps the last two corners of every triangle.
void flip(Mesh& mesh);

/// Makes one opaque draw, whose front faces are counter-clockwise. It is double-sided only if every draw was.
void merge_draws(Mesh& mesh);

/// Applies one step of LoadOptions::prepare, and returns a note on what it did.
std::string prepare(Mesh& mesh, const std::string& step, bool for_drawing);

/// For each vertex, the first whose position equals its own in every frame, and whose group is the same.
std::vector<Index> first_at_position(const Mesh& mesh, std::span<const std::uint32_t> groups = {});

/// Replaces the vertices by copies of the listed ones, in every frame. Leaves the indices alone.
void select_vertices(Mesh& mesh, std::span<const Index> sources);

}  // namespace tribench
