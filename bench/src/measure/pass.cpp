#include "measure/pass.hpp"

#include <array>
#include <bit>
#include <set>

#include "tribench/raster/facing.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/overloaded.hpp"

namespace tribench::measure {
namespace {

// The share of the triangles that face away which were not submitted.
double back_faces_culled(const Mesh& mesh, std::span<const Vec3> positions, const Camera& camera, const Order& order,
                         std::span<const Range> calls) {
  std::vector<std::uint8_t> submitted(order.size());
  for (const Range call : calls) std::fill_n(submitted.begin() + call.first, call.count, 1);
  double back = 0, culled = 0;
  for (const Draw& draw : mesh.draws) {
    for (std::uint32_t place = draw.first; place < draw.first + draw.count; ++place) {
      if (FacePlane(positions, mesh.indices, order[place] / 3, draw.mirrored).side(camera) > 0) continue;
      ++back;
      culled += 1 - submitted[place];
    }
  }
  return back > 0 ? culled / back : 0;
}

std::size_t count_distinct(std::span<const std::uint32_t> clusters) {
  // Only a plan from a file can have more numbers than triangles.
  std::vector<bool> seen(clusters.size());
  std::set<std::uint32_t> high;
  std::size_t low = 0;
  for (const std::uint32_t cluster : clusters) {
    if (cluster >= seen.size()) {
      high.insert(cluster);
    } else if (!seen[cluster]) {
      seen[cluster] = true;
      ++low;
    }
  }
  return low + high.size();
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

Stage::Stage(const Setting& setting, std::size_t frame, const Sphere& bounds)
    : number(frame),
      cameras(make_cameras(setting.views, bounds, setting.mesh.origin)),
      sorter(setting.mesh, frame, setting.views.draw_order),
      setting_(setting) {}

const Renderer& Stage::renderer() {
  return renderer_.get([&] { return Renderer(setting_.mesh, number, setting_.options); });
}

ContestTable Stage::contests(std::size_t view) {
  return renderer().contests(cameras[view], sorter.sorted(setting_.whole, cameras[view]));
}

Pass::Pass(const Setting& setting, const ScoreRequest& request)
    : setting_(setting),
      plan_(*request.plan),
      hardware_(request.hardware),
      renumber_(request.renumber),
      kind_(kind_of(plan_)),
      by_buffer_(plan_.buffers.size()) {
  check_plan(plan_, setting.mesh);
  for (const Hardware& profile : hardware_) {
    check_hardware(profile);
    if (setting.pixels) check_back_end(profile, setting.options.visibility);
  }
  const bool feels_sequence = setting.views.draw_order != DrawOrder::stored &&
                              any_profile([](const Hardware& h) { return h.fetch.has_value(); });
  const bool one_order = std::holds_alternative<WholeBuffer>(plan_.rule) && !feels_sequence;
  constant_ = one_order && !setting.pixels && !any_profile([](const Hardware& h) { return h.meshlets.has_value(); });
  counts_.resize(constant_ ? 1 : frame_count(setting.mesh) * setting.views.views.size());
  by_view_.resize(one_order ? 0 : counts_.size());
  // Here, as several plans start at once; among the views, all threads but one would wait for it.
  if (one_order) whole_vertex_side(0);
  if (constant_) counts_[0].vertex = &whole_vertex_side(0);
}

bool Pass::fits_tables() const {
  return setting_.pixels && setting_.options.visibility != Visibility::opengl && kind_ != PlanKind::normal_cells &&
         !any_profile([](const Hardware& h) { return h.pixels.quads || h.pixels.samples > 1; });
}

Pass::Frame Pass::start_frame(Stage& stage) const {
  return {stage, std::vector<Lazy<PreparedOrder>>(plan_.buffers.size()),
          std::vector<Lazy<MeshletCut>>(plan_.buffers.size() * hardware_.size())};
}

void Pass::prepare_early(Frame& frame) const {
  if (setting_.pixels && plan_.buffers.size() == 1 && kind_ != PlanKind::depth_sort) prepared(frame, 0);
}

void Pass::draw_opposites(Frame& frame) const {
  const CountOptions options = count_options(1);
  if (!setting_.pixels || options.quads || options.visible || !std::holds_alternative<WholeBuffer>(plan_.rule) ||
      setting_.views.draw_order != DrawOrder::stored ||
      !any_profile([](const Hardware& h) { return h.pixels.samples == 1; }))
    return;
  const std::vector<Range> calls = frame.stage.sorter.sorted(setting_.whole, frame.stage.cameras[0]);
  frame.drawn = frame.stage.renderer().count_opposites(frame.stage.cameras, prepared(frame, 0), calls);
}

const PreparedOrder& Pass::prepared(Frame& frame, std::uint32_t buffer) const {
  return frame.prepared[buffer].get([&] { return frame.stage.renderer().prepare(plan_.buffers[buffer]); });
}

const VertexSide& Pass::whole_vertex_side(std::uint32_t buffer) {
  return by_buffer_[buffer].get(
      [&] { return count_vertex_side(setting_.mesh, plan_.buffers[buffer], setting_.whole, hardware_, renumber_); });
}

CountOptions Pass::count_options(std::uint32_t samples) const {
  return {samples, any_profile([&](const Hardware& h) { return h.pixels.quads && h.pixels.samples == samples; }),
          any_profile(
              [&](const Hardware& h) { return shades_only_visible(h.pixels.depth) && h.pixels.samples == samples; })};
}

// `calls` are the selection's, in the sequence in which they are drawn.
PixelCounts Pass::draw(Frame& frame, std::size_t view, const Selection& chosen, std::span<const Range> calls,
                       std::uint32_t samples) const {
  if (samples == 1 && !frame.drawn.empty() && frame.drawn[view]) return frame.drawn[view].value();
  const Renderer& renderer = frame.stage.renderer();
  return renderer.count(frame.stage.cameras[view],
                        chosen.sorted.empty() ? prepared(frame, chosen.buffer) : renderer.prepare(chosen.sorted), calls,
                        count_options(samples));
}

MeshletCounts Pass::count_meshlets(Frame& frame, std::size_t view, const Selection& chosen, std::size_t profile) const {
  const std::optional<MeshletModel>& model = hardware_[profile].meshlets;
  if (!model) return {};
  const Mesh& mesh = setting_.mesh;
  const auto make = [&] {
    return MeshletCut(mesh, frame.stage.number, setting_.options.cull, chosen.order(plan_), chosen.calls,
                      plan_.meshlet_starts, *model);
  };
  std::optional<MeshletCut> own;
  const MeshletCut& cut = chosen.sorted.empty() && chosen.calls == setting_.whole
                              ? frame.cuts[chosen.buffer * hardware_.size() + profile].get(make)
                              : own.emplace(make());
  MeshletCounts result{cut.all().size()};
  for (const Meshlet& meshlet : cut.all()) result.vertices += meshlet.vertices;
  std::vector<Range> drawn;
  for (const Meshlet& meshlet : cut.submitted(frame.stage.cameras[view])) {
    result.submitted_triangles += drawn.emplace_back(meshlet.triangles).count;
    result.submitted_vertices += meshlet.vertices;
  }
  result.back_faces_culled = back_faces_culled(mesh, frame_positions(mesh, frame.stage.number),
                                               frame.stage.cameras[view], chosen.order(plan_), drawn);
  return result;
}

const ViewCounts& Pass::count_view(Frame& frame, std::size_t view, const Tabled* tabled) {
  const Mesh& mesh = setting_.mesh;
  const Stage& stage = frame.stage;
  const Camera& camera = stage.cameras[view];
  const std::size_t node = stage.number * stage.cameras.size() + view;
  ViewCounts& counts = counts_[node];
  if (counts.vertex != nullptr) return counts;
  const Selection chosen = select(plan_, mesh, stage.number, camera);
  const std::vector<Range> calls = stage.sorter.sorted(chosen.calls, camera);
  // On the vertex side only the fetch cache outlasts a call, and so feels their sequence.
  const std::vector<Range>& fetched =
      any_profile([](const Hardware& h) { return h.fetch.has_value(); }) ? calls : chosen.calls;
  counts.vertex = chosen.sorted.empty() && fetched == setting_.whole
                      ? &whole_vertex_side(chosen.buffer)
                      : &(by_view_[node] = count_vertex_side(mesh, chosen.order(plan_), fetched, hardware_, renumber_));
  if (tabled != nullptr) {
    const std::array<std::span<const std::uint32_t>, 1> sorted{chosen.sorted};
    counts.pixels[0] =
        chosen.sorted.empty() ? tabled->by_buffer[chosen.buffer] : tabled->table.score(RankMatrix(mesh, sorted))[0];
  } else if (setting_.pixels) {
    for (const std::uint32_t samples : {1, 2, 4, 8}) {
      if (!any_profile([&](const Hardware& h) { return h.pixels.samples == samples; })) continue;
      counts.pixels[std::countr_zero(samples)] = draw(frame, view, chosen, calls, samples);
    }
  }
  if (any_profile([](const Hardware& h) { return h.meshlets.has_value(); })) {
    for (std::size_t i = 0; i < hardware_.size(); ++i)
      counts.meshlets.push_back(count_meshlets(frame, view, chosen, i));
  }
  if (kind_ == PlanKind::normal_cells) {
    counts.back_faces_culled =
        back_faces_culled(mesh, frame_positions(mesh, stage.number), camera, chosen.order(plan_), chosen.calls);
  }
  return counts;
}

std::vector<Measurement> Pass::measurements(std::size_t vertices) const {
  const Mesh& mesh = setting_.mesh;
  const Measurement common{.plan = kind_,
                           .triangles = mesh.triangle_count(),
                           .vertices = vertices,
                           .index_buffers = kind_ == PlanKind::depth_sort ? counts_.size() : plan_.buffers.size(),
                           .clip_frames = mesh.clips.empty() ? 0 : frame_count(mesh),
                           .clusters = count_distinct(plan_.clusters),
                           .pixels = setting_.pixels,
                           .hidden_layers = setting_.pixels && setting_.options.visibility != Visibility::opengl};
  std::vector<Measurement> all;
  all.reserve(hardware_.size());
  for (const Hardware& profile : hardware_) all.push_back(on_profile(common, counts_, all.size(), profile));
  return all;
}

}  // namespace tribench::measure
