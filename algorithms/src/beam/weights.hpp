// What the search thinks a state is worth. tools/fit_beam_weights.cpp fits a row of the table, and prints it as here.
#pragma once

namespace tribench::beam {

// In these units a miss costs 64, plus `reload`.
struct Weights {
  // Finishing a vertex earns this back, so it is paid by the vertices that leave the cache with triangles left.
  int reload;
  // A cached vertex with work left is worth min(most, base + per_life × life − per_triangle × triangles left), or 0.
  int base, per_life, per_triangle, most;
  // And less this for each triangle left, whatever its life.
  int per_open;
  // Its life is cut to this many sixteenths of the triangles that its batch still takes.
  int per_batch_triangle;
};

// Weights for each kind of cache. A small one holds at most 20 vertices, and a greedy search is effort 0.
struct WeightTable {
  Weights look_back, small_fifo, other;
  Weights greedy_look_back, greedy_small, greedy_large;
};

// Found by coordinate descent on four meshes that docs/algorithms.md names and does not report on.
inline constexpr WeightTable fitted_weights{
    .look_back = {.reload = 112,
                  .base = 28,
                  .per_life = 4,
                  .per_triangle = 16,
                  .most = 240,
                  .per_open = 2,
                  .per_batch_triangle = 20},
    .small_fifo = {.reload = 116,
                   .base = 28,
                   .per_life = 14,
                   .per_triangle = 16,
                   .most = 179,
                   .per_open = 0,
                   .per_batch_triangle = 10},
    .other = {.reload = 179,
              .base = 50,
              .per_life = 12,
              .per_triangle = 20,
              .most = 160,
              .per_open = 0,
              .per_batch_triangle = 10},
    .greedy_look_back = {.reload = 242,
                         .base = 11,
                         .per_life = 2,
                         .per_triangle = 16,
                         .most = 70,
                         .per_open = 0,
                         .per_batch_triangle = 32},
    .greedy_small = {.reload = 242,
                     .base = 11,
                     .per_life = 5,
                     .per_triangle = 16,
                     .most = 70,
                     .per_open = 0,
                     .per_batch_triangle = 10},
    .greedy_large = {.reload = 204,
                     .base = 18,
                     .per_life = 3,
                     .per_triangle = 16,
                     .most = 70,
                     .per_open = 4,
                     .per_batch_triangle = 10},
};

}  // namespace tribench::beam
