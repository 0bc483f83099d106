// load_dataset: finds a source, reads it, applies the options and looks for what would spoil its scores.
#include <algorithm>
#include <cmath>

#include "animation/rig.hpp"
#include "formats/bytes.hpp"
#include "generators/generators.hpp"
#include "load/prepare.hpp"
#include "load/sources.hpp"
#include "tribench/types/files.hpp"

namespace tribench {
namespace {

namespace fs = std::filesystem;

std::string hash_of(const Mesh& mesh) {
  return sha256(sha256(bytes_of(mesh.positions)) + sha256(bytes_of(mesh.indices)));
}

bool file_exists(const std::string& source) {
  std::error_code problem;
  return fs::status(source, problem).type() != fs::file_type::not_found;
}

[[noreturn]] void fail_unknown(const std::string& source) {
  if (source.find_first_of("./") != std::string::npos) throw Error(source, "there is no such file or folder");
  std::vector<std::string> names;
  for (const CatalogueEntry& entry : catalogue()) {
    if (!entry.alias.empty()) names.push_back(entry.alias);
    names.push_back(entry.name);
  }
  for (const GeneratorInfo& generator : generators()) names.push_back(generator.name);
  throw Error(source, "no such file, and " + unknown_name("dataset", source.substr(0, source.find(':')), names));
}

Dataset read_sequence(const std::string& source, const std::vector<fs::path>& files, const LoadOptions& options) {
  if (files.size() > limits::frames)
    throw Error(source, fmt::format("more than the limit of {} frames", limits::frames));
  Clip clip{.name = "sequence"};
  Dataset dataset = read_mesh_file(files[0], {}).dataset;
  Mesh& mesh = dataset.mesh;
  clip.frames.push_back(mesh.positions);
  for (const fs::path& file : std::span(files).subspan(1)) {
    Dataset frame = read_mesh_file(file, {}).dataset;
    if (frame.mesh.indices != mesh.indices || frame.mesh.positions.size() != mesh.positions.size()) {
      throw Error(file.string(),
                  fmt::format("its faces or vertex count differ from those of {}; the files of a sequence "
                              "need the same triangles, so triangulate before exporting",
                              files[0].string()));
    }
    for (Vec3& p : frame.mesh.positions) p = narrow(widen(p) + (frame.mesh.origin - mesh.origin));
    clip.frames.push_back(std::move(frame.mesh.positions));
    dataset.sha256 = sha256(dataset.sha256 + frame.sha256);
  }
  add_sequence(source, std::move(clip), options, mesh);
  detach_from_file(dataset, "it is a sequence of files");
  return dataset;
}

Dataset find_and_read(const std::string& source, const LoadOptions& options) {
  if (is_generator(source) && (is_known_name(source) || !file_exists(source))) {
    Dataset dataset{.mesh = generate(source, options)};
    detach_from_file(dataset, "it is generated, and has no file");
    dataset.sha256 = dataset.mesh.clips.empty() ? hash_of(dataset.mesh) : hash_of(generate(source, {}));
    return dataset;
  }
  if (const CatalogueEntry* entry = find_entry(source))
    return read_mesh_file(locate_or_explain(*entry), options).dataset;
  if (file_exists(source)) return read_mesh_file(source, options).dataset;
  const std::vector<fs::path> files = sequence_files(source);
  if (files.empty()) fail_unknown(source);
  return read_sequence(source, files, options);
}

// One file that is too large is that file's error, and the memory is free again for the next.
Dataset read_source(const std::string& source, const LoadOptions& options) {
  try {
    return find_and_read(source, options);
  } catch (const std::bad_alloc&) {
    throw Error(source, "out of memory while reading it; allow more memory, or lower --threads");
  }
}

void put_blended_last(Dataset& dataset) {
  Mesh& mesh = dataset.mesh;
  const std::vector<std::uint32_t> order = drawing_order(mesh.draws);
  if (std::ranges::is_sorted(order)) return;
  std::vector<Index> indices;
  std::vector<Draw> draws;
  std::vector<DrawRules> rules;
  std::vector<std::uint32_t> moved_to(order.size());
  for (const std::uint32_t d : order) {
    moved_to[d] = static_cast<std::uint32_t>(draws.size());
    Draw& draw = draws.emplace_back(mesh.draws[d]);
    const auto own = indices_of(mesh, draw);
    draw.first = static_cast<std::uint32_t>(indices.size() / 3);
    if (draw.instance_of) draw.instance_of = moved_to[*draw.instance_of];
    indices.insert(indices.end(), own.begin(), own.end());
    rules.push_back(std::move(dataset.rules[d]));
  }
  mesh.indices = std::move(indices);
  mesh.draws = std::move(draws);
  dataset.rules = std::move(rules);
}

// The volume that the single-sided faces enclose is negative, and they are nearly closed: an open sheet has no inside.
bool is_wound_inward(const Mesh& mesh) {
  const Sphere sphere = bounding_sphere(mesh.positions, mesh.indices);
  double volume = 0;
  double unsigned_volume = 0;
  double area = 0;
  DVec3 opening;
  // Inverted shells that outline a cartoon model are meant, and are no more than the rest of it.
  std::uint64_t inward = 0;
  for (const Draw& draw : mesh.draws) {
    const double before = volume;
    for (std::uint32_t t = draw.first; !draw.double_sided && t < draw.first + draw.count; ++t) {
      const DVec3 normal = area_normal(mesh.positions, mesh.indices, t) * (draw.mirrored ? -1 : 1);
      const double cone = dot(widen(mesh.positions[mesh.indices[3 * t]]) - sphere.centre, normal);
      volume += cone;
      unsigned_volume += std::abs(cone);
      area += length(normal);
      opening += normal;
    }
    if (volume < before) inward += draw.count;
  }
  return volume < -0.05 * unsigned_volume && length(opening) < 0.25 * area && 2 * inward > mesh.triangle_count();
}

void add_warnings(Dataset& dataset) {
  const Mesh& mesh = dataset.mesh;
  if (!dataset.options.seen_from_inside && is_wound_inward(mesh)) {
    dataset.warnings.emplace_back(
        dataset.options.flip
            ? "with --flip the mesh is wound inward; leave it out, unless the mesh is seen from inside"
            : "the mesh is wound inward, so its outside is culled; use --flip, unless it is seen from inside");
  }
  const std::size_t vertices = referenced_vertices(mesh.indices, mesh.positions.size());
  const double ratio = static_cast<double>(vertices) / mesh.triangle_count();
  if (dataset.options.weld || ratio < 1.75 || (mesh.triangle_count() < 8 && ratio < 3)) return;
  // Loose triangles, such as leaves, stay loose when welded.
  const std::size_t positions = vertices_once_welded(mesh);
  if (10 * positions > 9 * vertices) return;
  dataset.warnings.push_back(fmt::format(
      "triangles share so few vertices ({:.2f} vertices per triangle) that no order can help the vertex cache much; "
      "--weld merges equal positions, which leaves {:.2f}",
      ratio, static_cast<double>(positions) / mesh.triangle_count()));
}

void apply_options(Dataset& dataset) {
  const LoadOptions& options = dataset.options;
  Mesh& mesh = dataset.mesh;
  if (options.merge_draws) merge_draws(mesh);
  if (options.weld) weld(mesh);
  if (options.flip) flip(mesh);
  for (const std::string& step : options.prepare) dataset.notes.push_back(prepare(mesh, step, options.for_drawing));
  if (options.merge_draws || !options.prepare.empty())
    detach_from_file(dataset, "its draws were merged or prepared, and are no longer the file's");
  set_draw_rules(dataset, std::move(dataset.rules));
}

}  // namespace

bool is_known_name(const std::string& source) {
  // A file called "grid:2.obj" is still a file.
  return find_entry(source) != nullptr || (is_generator(source) && source.find_first_of("./") == std::string::npos);
}

Dataset load_dataset(const std::string& source, const LoadOptions& options) {
  if (options.frames > limits::frames) throw Error(fmt::format("a clip may have at most {} frames", limits::frames));
  return finish_loading(source, read_source(source, options), options);
}

Dataset finish_loading(const std::string& source, Dataset dataset, const LoadOptions& options) {
  dataset.options = options;
  try {
    check_mesh(dataset.mesh);
    for (const std::string& clip : options.clips) {
      if (dataset.mesh.clips.empty() && clip != "all") throw Error(unknown_name("clip", clip, {}));
    }
    if (dataset.mesh.clips.empty() && !options.clips.empty()) dataset.notes.emplace_back("static: it has no clips");
    put_blended_last(dataset);
    apply_options(dataset);
  } catch (const Error& error) {
    throw Error(source, error.what());
  }
  add_warnings(dataset);
  return dataset;
}

std::vector<UndrawnPart> load_undrawn(const Dataset& dataset) {
  if (dataset.file.empty() || dataset.draws_all) return {};
  const OpenFile file = open_mesh_file(dataset.file, {.clips = dataset.options.clips,
                                                      .frames = 1,
                                                      .decompress = dataset.options.decompress,
                                                      .opaque_masks = dataset.options.opaque_masks});
  if (file.format.read_undrawn == nullptr) return {};
  std::vector<UndrawnPart> parts = file.format.read_undrawn(file.input);
  for (UndrawnPart& part : parts) {
    part.dataset.file = dataset.file;
    part.dataset.options = {.weld = dataset.options.weld, .flip = dataset.options.flip};
    put_blended_last(part.dataset);
    apply_options(part.dataset);
    part.order = identity_order(part.dataset.mesh.triangle_count());
  }
  return parts;
}

Poses load_poses(const Dataset& dataset) {
  const LoadOptions& options = dataset.options;
  if (dataset.file.empty() || options.merge_draws || !options.prepare.empty()) return poses_of(dataset.mesh);
  const OpenFile file = open_mesh_file(dataset.file, {.clips = options.clips, .frames = 1, .opaque_masks = true});
  if (file.format.read_poses == nullptr) return poses_of(dataset.mesh);
  Poses poses = file.format.read_poses(file.input);
  Dataset sorted{.mesh = std::move(poses.mesh)};
  sorted.rules.resize(sorted.mesh.draws.size());
  put_blended_last(sorted);
  poses.mesh = std::move(sorted.mesh);
  if (poses.mesh.indices.size() != dataset.mesh.indices.size())
    throw Error(file.input.name, "the file has changed since it was read");
  return poses;
}

std::string source_sha256(const std::string& source) { return source_sha256(source, false); }

std::string source_sha256(const std::string& source, bool opaque_masks) {
  const CatalogueEntry* entry = find_entry(source);
  if (entry != nullptr && entry->companions.empty() && mesh_extension(entry->file) != ".obj") {
    locate_or_explain(*entry);
    return entry->sha256;
  }
  const Format* format = format_named(source);
  const bool alone = format != nullptr && format->self_contained;
  return alone && file_exists(source) ? sha256(read_file(source))
                                      : read_source(source, {.opaque_masks = opaque_masks}).sha256;
}

std::uint64_t estimate_triangles(const std::string& source) {
  if (const CatalogueEntry* entry = find_entry(source)) return entry->triangles;
  if (is_known_name(source)) return generated_triangles(source);
  const std::vector<fs::path> frames = file_exists(source) ? std::vector<fs::path>{source} : sequence_files(source);
  std::error_code problem;
  const std::uint64_t bytes = frames.empty() ? 0 : fs::file_size(frames[0], problem);
  if (frames.empty() || problem) return 0;
  const Format* format = format_named(source);
  const std::uint32_t plain = format != nullptr ? format->bytes_a_triangle : Format{}.bytes_a_triangle;
  // Gzip brings the catalogue's files down to 11 bytes per triangle.
  return 1 + bytes / (frames[0].extension() == ".gz" ? std::min(plain, 11U) : plain);
}

}  // namespace tribench
