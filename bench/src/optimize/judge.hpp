// Whether a new order is better than the stored one, draw by draw.
#pragma once

#include "tribench/bench/optimize.hpp"

namespace tribench::optimize {

// What a static plan costs. An instance's costs are its original's.
struct DrawCosts {
  std::vector<std::vector<double>> invocations;  // By target, and by draw.
  std::vector<double> fragments;                 // By draw, without those that are alone in their pixels.
  double shaded = 0, covered = 0;                // Of all draws.
};

std::vector<DrawCosts> costs_by_draw(const Mesh& mesh, std::span<const DrawPlan> plans, std::span<const Hardware> aim,
                                     const ViewEntry& views, bool renumber);

// Whether the order of opaque triangles changes what any of these shades.
bool order_saves_pixels(std::span<const Hardware> aim);

// "draws 0 (wood), 3 (iron)", for a note.
std::string draw_names(const Mesh& mesh, const std::vector<std::uint32_t>& draws);

// Puts back the stored order of each draw that the plan does not improve, and returns those draws. A draw is improved
// if its change in invocations, as a share of the mesh's and averaged over the targets, plus its change in shaded
// fragments, as a share of the mesh's, is below zero. Instances count with their original.
std::vector<std::uint32_t> keep_if_no_better(const Mesh& mesh, const OptimizeOptions& options, DrawPlan& plan);

// Puts back the stored order of these draws, none of them an instance, and of their instances.
void restore_draws(const Mesh& mesh, std::span<const std::uint32_t> draws, DrawPlan& plan);

}  // namespace tribench::optimize
