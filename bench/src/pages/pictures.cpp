#include "pages/pictures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "measure/causes.hpp"
#include "measure/vertex_side.hpp"
#include "pages/viewer_export.hpp"
#include "run/work.hpp"
#include "tribench/raster/draw_order.hpp"
#include "tribench/reports/picture.hpp"
#include "tribench/reports/viewer.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/files.hpp"

namespace tribench::pages {
namespace {

constexpr std::uint32_t shades = 12, white = 0xffffff;
constexpr std::size_t sampled_meshes = 3, sampled_orders = 24;
constexpr std::uint32_t sampled_side = 360;

// Of six directions from a little above, the one that hides most, as there the order matters most. That does not
// depend on the order. A sheet, such as a grid, is seen from its front.
DVec3 telling_direction(const Mesh& mesh, Cull cull) {
  DVec3 facing;
  double area = 0;
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
    const DVec3 normal = area_normal(mesh.positions, mesh.indices, t);
    facing += normal;
    area += length(normal);
  }
  if (length(facing) > 0.9 * area) return normalize(facing);
  ViewSet ring;
  for (const DVec3 eye : {DVec3{-1, 1, 2.4}, {1, 1, 2.4}, {-2.4, 1, 1}, {2.4, 1, 1}, {-2.4, 1, -1}, {2.4, 1, -1}}) {
    ring.views.push_back({normalize(eye)});
  }
  const Renderer renderer(mesh, 0, {96, cull});
  const PreparedOrder order = renderer.prepare(identity_order(mesh.triangle_count()));
  std::vector<std::uint64_t> hidden;
  for (const Camera& camera : make_cameras(ring, renderer.bounds())) {
    const PixelCounts counts = renderer.draw(camera, order, whole_draws(mesh));
    hidden.push_back(counts.fragments.rasterized - counts.covered);
  }
  return ring.views[std::ranges::max_element(hidden) - hidden.begin()].direction;
}

// One view of one plan, to be coloured in several ways.
class Canvas {
 public:
  Canvas(const PlanInUse& use, std::uint32_t side) : use_(use) {
    const Renderer renderer(use.mesh, 0, {side, use.views.render.cull});
    camera_ = make_cameras(picture_view(use), renderer.bounds(), use.mesh.origin)[0];
    selection_ = select(use.plan, use.mesh, 0, camera_);
    selection_.calls = DrawSorter(use.mesh, 0, use.views.set.draw_order).sorted(selection_.calls, camera_);
    image_ = renderer.image(camera_, selection_.order(use.plan), selection_.calls);
  }

  [[nodiscard]] Bitmap paint(const PictureKind& kind) const {
    Bitmap bitmap{.palette = {white}};
    for (const std::uint32_t colour : kind.colours) {
      for (std::uint32_t shade = 0; shade < shades; ++shade) bitmap.palette.push_back(dim(colour, shade));
    }
    const auto count = static_cast<std::uint32_t>(kind.colours.size());
    // Where every fragment is discarded there is no surface, but there is work to show.
    const bool shows_holes = kind.name == "causes" || kind.name == "overdraw";
    for (std::uint32_t c = 0; shows_holes && c < count; ++c)
      bitmap.palette.push_back(0xc0c0c0 + (kind.colours[c] >> 2 & 0x3f3f3f));
    const std::vector<std::uint32_t> values = triangle_values(kind.name, count);
    const std::vector<std::uint32_t> by_pixel =
        kind.name == "causes" ? measure::cause_image(use_, camera_, image_.resolution) : std::vector<std::uint32_t>();
    const auto [left, top, right, bottom] = frame();
    bitmap.width = right - left;
    bitmap.height = bottom - top;
    for (std::uint32_t y = top; y < bottom; ++y) {
      for (std::uint32_t x = left; x < right; ++x) {
        const std::size_t pixel = std::size_t{y} * image_.resolution + x;
        const std::uint32_t triangle = image_.triangle[pixel];
        const bool hole = triangle == ViewImage::background;
        if (hole && (!shows_holes || image_.shaded[pixel] == 0)) {
          bitmap.pixels.push_back(0);
          continue;
        }
        const std::uint32_t value = !by_pixel.empty() ? by_pixel[pixel]
                                    : values.empty()  ? std::clamp(image_.shaded[pixel], 1U, count) - 1
                                                      : values[triangle];
        bitmap.pixels.push_back(1 + (hole ? count * shades + value : value % count * shades + light(triangle)));
      }
    }
    return bitmap;
  }

 private:
  static std::uint32_t dim(std::uint32_t colour, std::uint32_t shade) {
    std::uint32_t dimmed = 0;
    for (const int shift : {16, 8, 0}) dimmed |= (colour >> shift & 0xff) * (shade + 19) / (shades + 18) << shift;
    return dimmed;
  }

  [[nodiscard]] std::uint32_t light(std::uint32_t triangle) const {
    const DVec3 lamp = normalize(camera_.back + camera_.up * 0.5 - camera_.right * 0.3);
    const double facing = std::abs(dot(normalize(area_normal(use_.mesh.positions, use_.mesh.indices, triangle)), lamp));
    return std::min(shades - 1, static_cast<std::uint32_t>(facing * shades));
  }

  // The box around what is covered, with a margin. It does not depend on the order.
  [[nodiscard]] std::array<std::uint32_t, 4> frame() const {
    const std::uint32_t side = image_.resolution, margin = 4;
    std::uint32_t left = side, top = side, right = 0, bottom = 0;
    for (std::uint32_t pixel = 0; pixel < image_.triangle.size(); ++pixel) {
      if (image_.shaded[pixel] == 0) continue;
      left = std::min(left, pixel % side);
      right = std::max(right, pixel % side + 1);
      top = std::min(top, pixel / side);
      bottom = pixel / side + 1;
    }
    if (right == 0) return {0, 0, side, side};
    // A square, so that pictures of different meshes line up.
    const std::uint32_t size = std::min(side, std::max(right - left, bottom - top) + 2 * margin);
    const auto start = [&](std::uint32_t low, std::uint32_t high) {
      return std::min(side - size, (std::max(low + high, size) - size) / 2);
    };
    return {start(left, right), start(top, bottom), start(left, right) + size, start(top, bottom) + size};
  }

  // None for overdraw and its causes, which belong to pixels.
  [[nodiscard]] std::vector<std::uint32_t> triangle_values(const std::string& kind, std::uint32_t colours) const {
    if (kind == "overdraw" || kind == "causes") return {};
    if (kind == "clusters") return use_.plan.clusters;
    const Order& order = selection_.order(use_.plan);
    std::vector<std::uint32_t> values(order.size());
    if (kind == "order") {
      for (std::size_t i = 0; i < order.size(); ++i) values[order[i] / 3] = i * colours / order.size();
      return values;
    }
    const std::vector<std::uint8_t> misses = misses_by_place(use_, order, selection_.calls);
    for (std::size_t i = 0; i < order.size(); ++i) values[order[i] / 3] = misses[i];
    return values;
  }

  const PlanInUse& use_;
  Camera camera_;
  Selection selection_;
  ViewImage image_;
};

Bitmap view_map(const ViewTable& table, const PictureKind& kind, std::uint32_t side) {
  Bitmap bitmap{side, side / 2, kind.colours};
  for (std::uint32_t y = 0; y < bitmap.height; ++y) {
    for (std::uint32_t x = 0; x < bitmap.width; ++x) {
      const std::size_t row = y * table.polar_steps / bitmap.height, column = x * table.azimuth_steps / bitmap.width;
      bitmap.pixels.push_back(table.buffer[row * table.azimuth_steps + column] % kind.colours.size());
    }
  }
  return bitmap;
}

}  // namespace

ViewSet picture_view(const PlanInUse& use) {
  ViewSet set = use.views.set;
  if (set.views.size() != 1 && (set.views.empty() || !set.views[0].eye)) {
    set.views = {{telling_direction(use.mesh, use.views.render.cull)}};
  }
  set.views.resize(1);
  return set;
}

std::vector<std::uint8_t> misses_by_place(const PlanInUse& use, const Order& order, std::span<const Range> calls) {
  const measure::BlockIndices numbered(use.mesh, order, use.hardware.reuse.block, false);
  ReuseModel reuse = use.hardware.reuse;
  std::vector<Range> parts(calls.begin(), calls.end());
  if (const std::optional<MeshletModel>& model = use.hardware.meshlets) {
    // A meshlet shades each of its vertices once, as a cache that holds them all would.
    const std::vector<Meshlet> meshlets =
        cut_meshlets(numbered.indices, numbered.vertex_count, calls, *model, use.plan.meshlet_starts);
    reuse = {Policy::fifo, model->vertices};
    parts.resize(meshlets.size());
    std::ranges::transform(meshlets, parts.begin(), &Meshlet::triangles);
  }
  std::vector<std::uint8_t> misses(order.size());
  for (const Range part : parts) {
    const auto drawn = std::span(numbered.indices).subspan(3 * std::size_t{part.first}, 3 * std::size_t{part.count});
    std::ranges::copy(misses_by_triangle(drawn, numbered.vertex_count, reuse), misses.begin() + part.first);
  }
  return misses;
}

std::map<std::string, std::string> write_pictures(const PlanInUse& use, const Record& record,
                                                  const std::filesystem::path& folder, std::uint32_t side,
                                                  const std::vector<std::string>& kinds) {
  // Different records may have one slug, so a hash of all that decides the picture tells them apart.
  const std::string hash = sha256(record.dataset + '\n' + record.algorithm + '\n' + record.input_sha256 +
                                  run::settings_key(record.settings));
  const Canvas canvas(use, side);
  const auto* table = std::get_if<ViewTable>(&use.plan.rule);
  const bool by_view = table != nullptr && table->polar_steps * table->azimuth_steps > 1;
  std::map<std::string, std::string> files;
  for (const PictureKind& kind : picture_kinds()) {
    if (kinds.empty() ? kind.name == "causes" : std::ranges::count(kinds, kind.name) == 0) continue;
    if ((kind.name == "clusters" && use.plan.clusters.empty()) || (kind.name == "views" && !by_view)) continue;
    files[kind.name] =
        fmt::format("{}-{}-{}-{}.png", slug(record.dataset), slug(record.algorithm), kind.name, hash.substr(0, 8));
    const bool map = kind.name == "views" && table != nullptr;
    write_file(folder / files[kind.name], to_png(map ? view_map(*table, kind, side) : canvas.paint(kind)));
  }
  return files;
}

void add_pictures(const PlanInUse& use, Record& record, const std::filesystem::path& report_folder, std::uint32_t side,
                  const std::vector<std::string>& kinds) {
  try {
    for (const auto& [kind, file] : write_pictures(use, record, report_folder / "pictures", side, kinds)) {
      record.labels[picture_label(kind)] = "pictures/" + file;
    }
  } catch (const Error& error) {
    throw Error(fmt::format("{}. Finished records are saved, and the same command goes on from there", error.what()));
  }
}

std::function<void(const PlanInUse&, Record&)> sample_pictures(const Suite& suite,
                                                               const std::filesystem::path& report_folder,
                                                               std::uint64_t viewer_bytes) {
  Suite sample;
  std::set<std::string> meshes;
  for (Experiment experiment : suite.experiments) {
    std::erase_if(experiment.datasets, [&](const DatasetEntry& dataset) {
      return meshes.size() == sampled_meshes || !meshes.insert(dataset.name).second;
    });
    experiment.hardware.resize(1);
    experiment.views.resize(1);
    experiment.renumber = {experiment.renumber[0]};
    sample.experiments.push_back(std::move(experiment));
  }
  std::set<std::string> chosen;
  for (const run::MeshWork& work : run::plan_work(sample)) {
    for (std::size_t i = 0; i < std::min(sampled_orders, work.tasks.size()); ++i) {
      chosen.insert(record_name(work.tasks[i].record));
    }
  }
  return [chosen, report_folder, viewer_bytes](const PlanInUse& use, Record& record) {
    if (!chosen.contains(record_name(record))) return;
    add_pictures(use, record, report_folder, sampled_side);
    if (const auto order = export_to_viewer(use, record.algorithm, report_folder, viewer_bytes))
      label_viewer_files(record, *order);
  };
}

}  // namespace tribench::pages
