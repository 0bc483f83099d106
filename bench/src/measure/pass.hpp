// The scoring of one plan, view by view.
#pragma once

#include <algorithm>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "measure/counters.hpp"
#include "tribench/raster/draw_order.hpp"

namespace tribench::measure {

// A value that the first thread to need it makes.
template <typename Value>
class Lazy {
 public:
  template <typename Make>
  const Value& get(Make make) {
    const std::lock_guard lock(mutex_);
    if (!value_) value_.emplace(make());
    return *value_;
  }

  // Only while no other thread uses it.
  void reset() { value_.reset(); }

 private:
  std::mutex mutex_;
  std::optional<Value> value_;
};

// What all plans of a scorer share.
struct Setting {
  const Mesh& mesh;
  const ViewSet& views;
  RenderOptions options;
  bool pixels;
  std::vector<Range> whole = whole_draws(mesh);
};

// What they share in one frame.
class Stage {
 public:
  Stage(const Setting& setting, std::size_t frame, const Sphere& bounds);

  const Renderer& renderer();
  ContestTable contests(std::size_t view);

  std::size_t number;
  std::vector<Camera> cameras;
  DrawSorter sorter;

 private:
  const Setting& setting_;
  Lazy<Renderer> renderer_;
};

class Pass {
 public:
  // What serves every view of a frame.
  struct Frame {
    Stage& stage;
    std::vector<Lazy<PreparedOrder>> prepared;
    std::vector<Lazy<MeshletCut>> cuts;             // By buffer and profile.
    std::vector<std::optional<PixelCounts>> drawn;  // By view, from draw_opposites.
  };
  // A view's table, and what it gives for each of the plan's buffers.
  struct Tabled {
    const ContestTable& table;
    std::span<const PixelCounts> by_buffer;
  };

  // Throws Error if the plan or a profile is not sound.
  Pass(const Setting& setting, const ScoreRequest& request);

  [[nodiscard]] const DrawPlan& plan() const { return plan_; }
  [[nodiscard]] PlanKind kind() const { return kind_; }
  // Whether every view gives the same counts, which are then known from the start.
  [[nodiscard]] bool is_constant() const { return constant_; }
  // Whether a table holds all that it needs of the pixel side.
  [[nodiscard]] bool fits_tables() const;

  [[nodiscard]] Frame start_frame(Stage& stage) const;
  // Lays the only order out ahead of the views, where that is itself spread over the threads.
  void prepare_early(Frame& frame) const;
  // Draws opposite views together ahead of the others, if they all draw the same and only fragments are counted.
  void draw_opposites(Frame& frame) const;
  // Does nothing for a view that is already counted. Different views may be counted at once.
  const ViewCounts& count_view(Frame& frame, std::size_t view, const Tabled* tabled = nullptr);

  // Once every view is counted. `vertices` are those that the mesh refers to.
  [[nodiscard]] std::vector<Measurement> measurements(std::size_t vertices) const;

 private:
  template <typename Test>
  [[nodiscard]] bool any_profile(Test test) const {
    return std::ranges::any_of(hardware_, test);
  }
  const PreparedOrder& prepared(Frame& frame, std::uint32_t buffer) const;
  const VertexSide& whole_vertex_side(std::uint32_t buffer);
  [[nodiscard]] CountOptions count_options(std::uint32_t samples) const;
  PixelCounts draw(Frame& frame, std::size_t view, const Selection& chosen, std::span<const Range> calls,
                   std::uint32_t samples) const;
  MeshletCounts count_meshlets(Frame& frame, std::size_t view, const Selection& chosen, std::size_t profile) const;

  const Setting& setting_;
  const DrawPlan& plan_;
  std::span<const Hardware> hardware_;
  bool renumber_, constant_ = false;
  PlanKind kind_;
  std::vector<Lazy<VertexSide>> by_buffer_;  // For views that draw a buffer whole.
  std::vector<VertexSide> by_view_;
  std::vector<ViewCounts> counts_;  // By frame and view.
};

}  // namespace tribench::measure
