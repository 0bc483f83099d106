// Files out: a source in a new order, or bare triangles for another program.
#include <fmt/ranges.h>

#include <algorithm>

#include "load/sources.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench {
namespace {

namespace fs = std::filesystem;

void write_maybe_gzipped(const fs::path& path, const std::string& bytes, bool packed = false) {
  if (packed || lower_case(path.extension().string()) == ".gz") return write_file(path, gzip(bytes));
  write_file(path, bytes);
}

// From the loaded mesh's terms to the file's: its draws may be in another order, and its corners flipped.
DrawOrders file_orders(const Dataset& dataset, const Dataset& stored, const Order& order) {
  const std::vector<std::uint32_t> places = drawing_order(stored.mesh.draws);
  if (places.size() != dataset.mesh.draws.size())
    throw Error(dataset.file.string(), "the mesh does not have its file's draws; nothing was written");
  DrawOrders orders(places.size());
  for (std::size_t d = 0; d < places.size(); ++d) {
    const Draw& draw = dataset.mesh.draws.at(d);
    Order local(draw.count);
    for (std::uint32_t i = 0; i < draw.count; ++i) {
      const std::uint32_t start = order[draw.first + i] - 3 * draw.first;
      local[i] = dataset.options.flip ? start - start % 3 + (3 - start % 3) % 3 : start;
    }
    if (local == identity_order(draw.count)) continue;
    if (const Obstacle& obstacle = stored.rules[places[d]].order) {
      throw Error(dataset.file.string(), fmt::format("draw {} cannot be reordered: {}", d, obstacle.detail));
    }
    orders[places[d]] = std::move(local);
  }
  return orders;
}

FileEdits file_edits(const Dataset& dataset, const Dataset& stored, const FileEdits& edits) {
  const std::vector<std::uint32_t> places = drawing_order(stored.mesh.draws);
  FileEdits own{edits.renumber, std::vector<Range>(places.size())};
  for (std::size_t d = 0; d < edits.single_sided.size(); ++d) {
    const Draw& draw = dataset.mesh.draws.at(d);
    const Range range = edits.single_sided[d];
    if (range.count == 0) continue;
    const bool whole = range == Range{0, draw.count};
    const bool at_an_end = range.count < draw.count && (range.first == 0 || range.first == draw.count - range.count);
    const DrawRules& rules = stored.rules[places[d]];
    if (rules.sides || !draw.double_sided || !(whole || (at_an_end && !rules.order)))
      throw Error(dataset.file.string(),
                  fmt::format("draw {} cannot be made single-sided in that way; nothing was written", d));
    own.single_sided[places[d]] = whole ? Range{0, UINT32_MAX} : range;
  }
  return own;
}

void append_undrawn_orders(const OpenFile& file, std::span<const UndrawnPart> parts, DrawOrders& orders) {
  if (parts.empty()) return;
  std::vector<UndrawnPart> stored;
  if (file.format.read_undrawn != nullptr) stored = file.format.read_undrawn(file.input);
  if (stored.size() != parts.size())
    throw Error(file.input.name, "these are not its undrawn parts; nothing was written");
  for (std::size_t p = 0; p < parts.size(); ++p) {
    check_order(parts[p].dataset.mesh, parts[p].order);
    std::ranges::move(file_orders(parts[p].dataset, stored[p].dataset, parts[p].order), std::back_inserter(orders));
  }
}

void check_same_format(const OpenFile& file, const fs::path& output) {
  if (file.format.rewrite == nullptr) {
    throw Error(file.input.name, only_some_are_rewritten() + "; convert it to one of those");
  }
  const std::string extension = mesh_extension(output);
  if (is_mesh_file(output) && extension != file.format.extensions[0] && extension != mesh_extension(file.input.name)) {
    throw Error(output.string(),
                fmt::format("formats are not converted; give the output the extension {}", file.format.extensions[0]));
  }
}

}  // namespace

std::vector<std::string> write_reordered(const Dataset& dataset, const Order& order, const fs::path& output) {
  return write_reordered(dataset, order, {}, output);
}

std::vector<std::string> write_reordered(const Dataset& dataset, const Order& order,
                                         std::span<const UndrawnPart> undrawn, const fs::path& output) {
  return write_edited(dataset, order, undrawn, {}, output).notes;
}

bool can_be_rewritten(const fs::path& file) {
  const Format* format = format_named(file);
  return format != nullptr && format->rewrite != nullptr;
}

Written write_edited(const Dataset& dataset, const Order& order, std::span<const UndrawnPart> undrawn,
                     const FileEdits& edits, const fs::path& output) {
  if (dataset.file.empty()) throw Error(output.string(), "a generated mesh has no file to reorder");
  const std::string name = dataset.file.string();
  if (dataset.options.merge_draws || !dataset.options.prepare.empty()) {
    throw Error(name, "a mesh whose draws were merged or prepared cannot be written back");
  }
  check_order(dataset.mesh, order);
  // A clip can show a hidden node, and so add draws.
  ReadFile source = read_mesh_file(
      dataset.file, {.clips = dataset.options.clips, .frames = 1, .decompress = dataset.options.decompress});
  check_same_format(source.file, output);
  if (source.dataset.sha256 != dataset.sha256) {
    throw Error(name, "the file has changed since it was read, or is one of a sequence; nothing was written");
  }
  Order fenced = order;
  const bool crossed = keep_within_fences(dataset, fenced);
  DrawOrders orders = file_orders(dataset, source.dataset, fenced);
  const FileEdits own = file_edits(dataset, source.dataset, edits);
  const Obstacle numbers = source.dataset.rules[0].numbers;
  // Rewriting holds the file twice, so what it does not need goes first.
  fenced = Order();
  source.dataset = Dataset();
  append_undrawn_orders(source.file, undrawn, orders);
  const Format& format = source.file.format;
  Rewritten result = format.edit != nullptr ? format.edit(source.file.input, orders, own, output)
                                            : format.rewrite(source.file.input, orders, output);
  if (edits.renumber && format.renumber != nullptr) {
    if (numbers) result.notes.push_back("the vertices keep their numbers: " + numbers.detail);
    if (!numbers) format.renumber(name, result);
  }
  if (crossed) result.notes.emplace_back("each group's faces were kept together, and the order followed within them");
  if (source.file.recoded) result.notes.emplace_back("the text is now UTF-8");
  for (const auto& [path, content] : result.companions) write_file(path, content);
  std::error_code ignored;
  const std::uint64_t before = fs::file_size(dataset.file, ignored) + result.buffer_bytes_before;
  write_maybe_gzipped(output, result.bytes, source.file.gzipped && fs::equivalent(dataset.file, output, ignored));
  return {result.notes, before, fs::file_size(output, ignored) + result.buffer_bytes_after};
}

void write_mesh(const Mesh& mesh, const fs::path& output) {
  const Format* format = format_named(output);
  if (format != nullptr && format->write != nullptr) return write_maybe_gzipped(output, format->write(mesh));
  std::vector<std::string_view> known;
  for (const Format& other : formats()) {
    if (other.write != nullptr) known.push_back(other.extensions[0]);
  }
  throw Error(output.string(), fmt::format("a mesh can be written as {} or {}",
                                           fmt::join(known.begin(), known.end() - 1, ", "), known.back()));
}

}  // namespace tribench
