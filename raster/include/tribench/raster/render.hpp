// Drawing one view with depth testing.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "tribench/raster/views.hpp"

namespace tribench {

/// Which faces are dropped.
enum class Cull {
  material,  ///< Back faces, unless the draw is double-sided.
  back,      ///< All back faces.
  none,
};

/// What finds the fragments.
enum class Visibility {
  raster,  ///< Our rasterizer: exact, and the same everywhere.
  embree,  ///< A ray through each pixel's centre.
  opengl,  ///< Occlusion queries on the machine's OpenGL device. It cannot fill a layer table.
};

/// How a view is drawn.
struct RenderOptions {
  std::uint32_t resolution = 512;
  Cull cull = Cull::material;
  Visibility visibility = Visibility::raster;
  friend bool operator==(const RenderOptions&, const RenderOptions&) = default;
};

/// Work at each of the three places where depth can be tested.
struct DepthCounts {
  std::uint64_t rasterized = 0;  ///< Everything: what late-Z shades.
  std::uint64_t shaded = 0;      ///< What passes LESS when it is drawn: what early-Z shades.
  std::uint64_t visible = 0;     ///< What is shaded after a depth pre-pass: one opaque fragment a pixel at most.
  friend bool operator==(const DepthCounts&, const DepthCounts&) = default;
};

/// The pixel side of one view.
struct PixelCounts {
  std::uint64_t covered = 0;  ///< Pixels with at least one fragment.
  DepthCounts fragments;
  DepthCounts quads;  ///< Pairs of a triangle and an aligned 2 × 2 block in which it has such a fragment; on request.
  friend bool operator==(const PixelCounts&, const PixelCounts&) = default;
};

/// What each pixel of a view shows, row by row from the top.
struct ViewImage {
  static constexpr std::uint32_t background = 0xffffffff;
  std::uint32_t resolution = 0;
  std::vector<std::uint32_t> triangle;  ///< The nearest one that is not discarded, or `background`.
  std::vector<std::uint32_t> shaded;    ///< Fragments shaded under early-Z.
};

/// A triangle at a pixel, and what became of it. With several samples, a flag is set if it holds at any of them.
struct TracedFragment {
  std::uint32_t pixel, triangle;
  std::uint32_t front;  ///< The opaque triangle that is seen there in the end, or ViewImage::background.
  bool blended;         ///< It hides nothing: its draw is blended, or else the alpha test discards it.
  bool passed;          ///< It passed the depth test when it was drawn.
  bool visible;         ///< And no opaque triangle hides it in the end.
  bool needed;          ///< Each covered pixel has one such: a visible opaque fragment, or else its first blended one.
};

/// What Renderer::count counts.
struct CountOptions {
  std::uint32_t samples = 1;  ///< As in TraceOptions. A triangle has one fragment at each pixel in which it covers any.
  bool quads = false;
  bool visible = true;  ///< Without it DepthCounts::visible is 0, which saves time.
};

/// What Renderer::trace lists.
struct TraceOptions {
  std::uint32_t samples = 1;  ///< 1, 2, 4 or 8, at Vulkan's standard positions.
  bool failed_too = false;    ///< Also the fragments that fail the depth test.
};

class ContestTable;
class LayerTable;

/// An order laid out for one Renderer, by Renderer::prepare. Copies share their data.
struct PreparedOrder {
  struct Data;
  std::shared_ptr<const Data> data;
};

/// One frame of a mesh, made ready for any number of views. Its methods may be called from several threads at once.
class Renderer {
 public:
  /// The mesh must outlive the renderer. Throws Error if the back end is not to be had.
  Renderer(const Mesh& mesh, std::size_t frame, const RenderOptions& options);
  Renderer(Renderer&&) noexcept;
  Renderer& operator=(Renderer&&) noexcept;
  ~Renderer();

  /// The frame's bounding sphere.
  [[nodiscard]] const Sphere& bounds() const;

  /// Lays an order out, which takes about as long as drawing a few views.
  [[nodiscard]] PreparedOrder prepare(std::span<const std::uint32_t> order) const;

  /// Draws these ranges of an order, one after another. Each range lies within a draw. Quads are counted on request.
  /// The OpenGL back end counts no quads.
  [[nodiscard]] PixelCounts draw(const Camera& camera, const PreparedOrder& order, std::span<const Range> calls,
                                 bool quads = false) const;

  /// Prepares and draws, for an order that is drawn once.
  [[nodiscard]] PixelCounts draw(const Camera& camera, std::span<const std::uint32_t> order,
                                 std::span<const Range> calls, bool quads = false) const;

  /// As draw, with 2, 4 or 8 samples. A triangle has one fragment at each pixel in which it covers any.
  [[nodiscard]] PixelCounts draw_multisampled(const Camera& camera, const PreparedOrder& order,
                                              std::span<const Range> calls, std::uint32_t samples,
                                              bool quads = false) const;

  /// As draw and draw_multisampled, with a choice of what is counted.
  [[nodiscard]] PixelCounts count(const Camera& camera, const PreparedOrder& order, std::span<const Range> calls,
                                  const CountOptions& options) const;

  /// As count with one sample and no more, for each camera whose opposite is among the others. Two such views are
  /// mirror images and share most of the work, which is spread over the threads. Any other view is left out.
  [[nodiscard]] std::vector<std::optional<PixelCounts>> count_opposites(std::span<const Camera> cameras,
                                                                        const PreparedOrder& order,
                                                                        std::span<const Range> calls) const;

  /// As draw, but lists the fragments. The list lasts until this thread traces again.
  [[nodiscard]] std::span<const TracedFragment> trace(const Camera& camera, const PreparedOrder& order,
                                                      std::span<const Range> calls,
                                                      const TraceOptions& options = {}) const;

  /// As draw, but keeps the pixels.
  [[nodiscard]] ViewImage image(const Camera& camera, std::span<const std::uint32_t> order,
                                std::span<const Range> calls) const;

  /// The view's layers, from which any order can be scored.
  [[nodiscard]] LayerTable layers(const Camera& camera) const;

  /// Only what scoring needs of them, for one sequence of draws. `calls` are whole_draws, in that sequence.
  [[nodiscard]] ContestTable contests(const Camera& camera, std::span<const Range> calls) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// One range for each draw that has triangles: the calls of a static order.
std::vector<Range> whole_draws(const Mesh& mesh);

}  // namespace tribench
