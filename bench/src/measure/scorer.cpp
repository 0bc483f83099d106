#include "tribench/bench/scorer.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <mutex>

#include "measure/counters.hpp"
#include "tribench/raster/draw_order.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/overloaded.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::measure {
namespace {

// Threads share out the frames of an animation; with few frames, each frame's views.
void for_each_frame(std::size_t frames, const std::function<void(std::size_t)>& body) {
  if (frames >= 4 * static_cast<std::size_t>(thread_count())) return parallel_for(frames, body);
  for (std::size_t frame = 0; frame < frames; ++frame) body(frame);
}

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

 private:
  std::mutex mutex_;
  std::optional<Value> value_;
};

// The share of the triangles that face away which were not submitted.
double back_faces_culled(const Mesh& mesh, std::span<const Vec3> positions, const Camera& camera, const Order& order,
                         std::span<const Range> calls) {
  std::vector<std::uint8_t> submitted(order.size());
  for (const Range call : calls) std::fill_n(submitted.begin() + call.first, call.count, 1);
  double back = 0, culled = 0;
  for (const Draw& draw : mesh.draws) {
    for (std::uint32_t place = draw.first; place < draw.first + draw.count; ++place) {
      const DVec3 to_eye = camera.projection == Projection::perspective
                               ? camera.eye - widen(positions[mesh.indices[order[place]]])
                               : camera.back;
      const double facing = dot(area_normal(positions, mesh.indices, order[place] / 3), to_eye);
      if ((draw.mirrored ? -facing : facing) > 0) continue;
      ++back;
      culled += 1 - submitted[place];
    }
  }
  return back > 0 ? culled / back : 0;
}

PlanKind kind_of(const DrawPlan& plan) {
  return std::visit(Overloaded{[](const WholeBuffer&) { return PlanKind::static_order; },
                               [&](const ViewTable&) {
                                 return plan.buffers.size() > 1 ? PlanKind::view_table : PlanKind::static_order;
                               },
                               [](const NormalCells&) { return PlanKind::normal_cells; },
                               [](const DepthSort&) { return PlanKind::depth_sort; }},
                    plan.rule);
}

}  // namespace

void check_back_end(const Hardware& profile, Visibility visibility) {
  if (visibility == Visibility::opengl && (profile.pixels.quads || profile.pixels.depth != DepthTest::early))
    throw Error(profile.name, "the OpenGL back end counts only early-Z fragments; use --visibility raster");
}

}  // namespace tribench::measure

namespace tribench {

using namespace measure;

// The scoring of one plan.
struct Scorer::Pass {
  // What serves every view that draws a buffer whole.
  struct Buffer {
    Lazy<VertexSide> vertex;
    Lazy<std::vector<std::uint32_t>> rank;
  };
  // What serves every view of a frame.
  struct Frame {
    std::size_t number;
    std::vector<Camera> cameras;
    DrawSorter sorter;
    Lazy<Renderer> renderer;
    std::vector<Lazy<PreparedOrder>> prepared;
    std::vector<Lazy<MeshletCut>> cuts;  // By buffer and profile.
  };

  const Scorer& scorer;
  const DrawPlan& plan;
  PlanKind kind;
  std::span<const Hardware> hardware;
  bool renumber;
  std::vector<Range> whole;
  std::vector<Buffer> buffers;
  std::vector<VertexSide> own_vertex;
  std::vector<ViewCounts> counts;

  const Renderer& renderer(Frame& frame) const {
    return frame.renderer.get([&] { return Renderer(scorer.mesh_, frame.number, scorer.options_); });
  }
  const PreparedOrder& prepared(Frame& frame, std::uint32_t buffer) const {
    return frame.prepared[buffer].get([&] { return renderer(frame).prepare(plan.buffers[buffer]); });
  }

  template <typename Test>
  [[nodiscard]] bool any_profile(Test test) const {
    return std::ranges::any_of(hardware, test);
  }

  // `calls` are the selection's, in the sequence in which they are drawn.
  PixelCounts count_pixels(Frame& frame, std::size_t view, const Selection& chosen, const std::vector<Range>& calls,
                           std::uint32_t samples) {
    const std::optional<LayerTable>& table = scorer.tables_[frame.number * frame.cameras.size() + view];
    const Order& order = chosen.order(plan);
    const bool stored = chosen.sorted.empty();
    const bool quads = any_profile([&](const Hardware& h) { return h.pixels.quads && h.pixels.samples == samples; });
    if (table && !quads && samples == 1 && chosen.calls == whole) {
      return stored && calls == whole ? table->score(buffers[chosen.buffer].rank.get([&] { return ranks(order); }))
                                      : table->score(ranks(order, calls));
    }
    return renderer(frame).draw_multisampled(frame.cameras[view],
                                             stored ? prepared(frame, chosen.buffer) : renderer(frame).prepare(order),
                                             calls, samples, quads);
  }

  MeshletCounts count_meshlets(Frame& frame, std::size_t view, const Selection& chosen, std::size_t profile) const {
    const std::optional<MeshletModel>& model = hardware[profile].meshlets;
    if (!model) return {};
    const Mesh& mesh = scorer.mesh_;
    const auto make = [&] {
      return MeshletCut(mesh, frame.number, scorer.options_.cull, chosen.order(plan), chosen.calls, plan.meshlet_starts,
                        *model);
    };
    std::optional<MeshletCut> own;
    const MeshletCut& cut = chosen.sorted.empty() && chosen.calls == whole
                                ? frame.cuts[chosen.buffer * hardware.size() + profile].get(make)
                                : own.emplace(make());
    MeshletCounts result{cut.all().size()};
    for (const Meshlet& meshlet : cut.all()) result.vertices += meshlet.vertices;
    std::vector<Range> drawn;
    for (const Meshlet& meshlet : cut.submitted(frame.cameras[view])) {
      result.submitted_triangles += drawn.emplace_back(meshlet.triangles).count;
      result.submitted_vertices += meshlet.vertices;
    }
    result.back_faces_culled =
        back_faces_culled(mesh, frame_positions(mesh, frame.number), frame.cameras[view], chosen.order(plan), drawn);
    return result;
  }

  void count_view(Frame& frame, std::size_t view) {
    const Mesh& mesh = scorer.mesh_;
    const std::size_t node = frame.number * frame.cameras.size() + view;
    const Selection chosen = select(plan, mesh, frame.number, frame.cameras[view]);
    const std::vector<Range> calls = frame.sorter.sorted(chosen.calls, frame.cameras[view]);
    // On the vertex side only the fetch cache outlasts a call, and so feels their sequence.
    const std::vector<Range>& fetched =
        any_profile([](const Hardware& h) { return h.fetch.has_value(); }) ? calls : chosen.calls;
    const auto count_vertices = [&] {
      return count_vertex_side(mesh, chosen.order(plan), fetched, hardware, renumber);
    };
    counts[node].vertex = chosen.sorted.empty() && fetched == whole ? &buffers[chosen.buffer].vertex.get(count_vertices)
                                                                    : &(own_vertex[node] = count_vertices());
    for (const std::uint32_t samples : {1, 2, 4, 8}) {
      if (!scorer.pixels_ || !any_profile([&](const Hardware& h) { return h.pixels.samples == samples; })) continue;
      counts[node].pixels[std::countr_zero(samples)] = count_pixels(frame, view, chosen, calls, samples);
    }
    if (any_profile([](const Hardware& h) { return h.meshlets.has_value(); })) {
      for (std::size_t i = 0; i < hardware.size(); ++i)
        counts[node].meshlets.push_back(count_meshlets(frame, view, chosen, i));
    }
    if (kind == PlanKind::normal_cells) {
      counts[node].back_faces_culled = back_faces_culled(mesh, frame_positions(mesh, frame.number), frame.cameras[view],
                                                         chosen.order(plan), chosen.calls);
    }
  }

  void count_frame(std::size_t number) {
    Frame frame{number,
                make_cameras(scorer.views_, scorer.bounds_[number], scorer.mesh_.origin),
                {scorer.mesh_, number, scorer.views_.draw_order},
                {},
                std::vector<Lazy<PreparedOrder>>(plan.buffers.size()),
                std::vector<Lazy<MeshletCut>>(plan.buffers.size() * hardware.size())};
    // Out here the layout is itself spread over the threads.
    if (scorer.pixels_ && scorer.table_bytes_ == 0 && plan.buffers.size() == 1 && kind != PlanKind::depth_sort) {
      prepared(frame, 0);
    }
    // The device has threads of its own, and serves one caller at a time.
    if (scorer.options_.visibility == Visibility::opengl) {
      for (std::size_t view = 0; view < frame.cameras.size(); ++view) count_view(frame, view);
    } else {
      parallel_for(frame.cameras.size(), [&](std::size_t view) { count_view(frame, view); });
    }
  }
};

Scorer::Scorer(const Mesh& mesh, ViewSet views, const RenderOptions& options, std::size_t table_bytes)
    : mesh_(mesh),
      views_(std::move(views)),
      options_(options),
      pixels_(!views_.views.empty()),
      bounds_(frame_count(mesh)) {
  check_mesh(mesh);
  vertices_ = referenced_vertices(mesh.indices, mesh.positions.size());
  if (!pixels_) views_.views = load_views("162");
  tables_.resize(pixels_ ? bounds_.size() * views_.views.size() : 0);
  std::atomic<std::size_t> offered = 0;
  std::atomic<std::size_t> kept = 0;
  for_each_frame(bounds_.size(), [&](std::size_t frame) {
    bounds_[frame] = bounding_sphere(frame_positions(mesh, frame), mesh.indices);
    if (!pixels_ || options.visibility == Visibility::opengl || offered >= table_bytes) return;
    const Renderer renderer(mesh, frame, options);
    const std::vector<Camera> cameras = make_cameras(views_, bounds_[frame], mesh.origin);
    parallel_for(cameras.size(), [&](std::size_t view) {
      if (offered >= table_bytes) return;
      LayerTable table = renderer.layers(cameras[view]);
      if ((offered += table.bytes()) > table_bytes) return;
      kept += table.bytes();
      tables_[frame * cameras.size() + view] = std::move(table);
    });
  });
  table_bytes_ = kept;
}

std::vector<Measurement> Scorer::measure(const DrawPlan& plan, std::span<const Hardware> hardware,
                                         bool renumber) const {
  check_plan(plan, mesh_);
  const bool on_device = pixels_ && options_.visibility == Visibility::opengl;
  for (const Hardware& profile : hardware) {
    check_hardware(profile);
    if (pixels_) check_back_end(profile, options_.visibility);
  }
  const auto follows_view = [&](const Hardware& h) {
    return h.meshlets || (h.fetch && views_.draw_order != DrawOrder::stored);
  };
  const bool constant =
      !pixels_ && std::ranges::none_of(hardware, follows_view) && std::holds_alternative<WholeBuffer>(plan.rule);
  const std::size_t nodes = constant ? 1 : bounds_.size() * views_.views.size();
  Pass pass{*this,
            plan,
            kind_of(plan),
            hardware,
            renumber,
            whole_draws(mesh_),
            std::vector<Pass::Buffer>(plan.buffers.size()),
            std::vector<VertexSide>(nodes),
            std::vector<ViewCounts>(nodes)};
  if (constant) {
    pass.own_vertex[0] = count_vertex_side(mesh_, plan.buffers[0], pass.whole, hardware, renumber);
    pass.counts[0].vertex = pass.own_vertex.data();
  } else {
    for_each_frame(bounds_.size(), [&](std::size_t frame) { pass.count_frame(frame); });
  }

  std::vector<std::uint32_t> clusters = plan.clusters;
  std::ranges::sort(clusters);
  clusters.erase(std::unique(clusters.begin(), clusters.end()), clusters.end());
  const Measurement common{.plan = pass.kind,
                           .triangles = mesh_.triangle_count(),
                           .vertices = vertices_,
                           .index_buffers = pass.kind == PlanKind::depth_sort ? nodes : plan.buffers.size(),
                           .clip_frames = mesh_.clips.empty() ? 0 : bounds_.size(),
                           .clusters = clusters.size(),
                           .pixels = pixels_,
                           .hidden_layers = pixels_ && !on_device};
  std::vector<Measurement> all;
  for (const Hardware& profile : hardware) all.push_back(on_profile(common, pass.counts, all.size(), profile));
  return all;
}

std::vector<Score> Scorer::score(const DrawPlan& plan, std::span<const Hardware> hardware, bool renumber) const {
  std::vector<Score> scores;
  for (const Measurement& one : measure(plan, hardware, renumber))
    scores.push_back(to_score(one, hardware[scores.size()]));
  return scores;
}

}  // namespace tribench
