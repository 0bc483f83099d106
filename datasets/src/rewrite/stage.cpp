// A model's new files, under temporary names.
#include <algorithm>

#include "load/sources.hpp"
#include "rewrite/carrier.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench {
namespace {

namespace fs = std::filesystem;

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
  if (is_mesh_file(output) && std::ranges::count(file.format.extensions, extension) == 0 &&
      extension != mesh_extension(file.input.name)) {
    throw Error(output.string(),
                fmt::format("formats are not converted; give the output the extension {}", file.format.extensions[0]));
  }
}

StagedFiles stage_files(const OpenFile& source, const Input& rewritten, Carrier& carrier,
                        const Destination& destination, bool always) {
  const Format& format = source.format;
  std::map<std::string, std::string> names;
  std::vector<Reference> changed;
  for (const Reference& reference :
       format.references != nullptr ? format.references(rewritten) : std::vector<Reference>()) {
    const std::string name = carrier.carry(reference);
    if (name == reference.name) continue;
    names[reference.name] = name;
    changed.push_back({name, reference.place});
  }
  for (const fs::path& extra : destination.extras) carrier.carry({extra.lexically_relative(carrier.from()).string()});
  std::string bytes = changed.empty()            ? ""
                      : format.rename != nullptr ? format.rename(rewritten, names)
                                                 : with_references(rewritten.bytes, changed);
  std::string_view content = changed.empty() ? rewritten.bytes : bytes;
  if (changed.empty() && content == source.input.bytes && (source.recoded || source.gzipped) &&
      destination.output.extension() == fs::path(source.input.name).extension()) {
    content = bytes = read_file(source.input.name);
  } else if (lower_case(destination.output.extension().string()) == ".gz" || (source.gzipped && carrier.in_place())) {
    content = bytes = gzip(content);
  }
  // An output folder must stand alone, so a link in it is replaced.
  const bool follow_link = destination.to_folder.empty();
  StagedFiles files{carrier.take_files()};
  if (always || !holds(destination.output, content) || (!follow_link && fs::is_symlink(destination.output)))
    files.model.emplace(destination.output, content, follow_link);
  return files;
}

std::uint64_t size_or_zero(const fs::path& file) {
  std::error_code problem;
  const std::uint64_t size = fs::file_size(file, problem);
  return problem ? 0 : size;
}

Staged stage(const OpenFile& source, Rewritten result, const Destination& destination) {
  Staged staged{source.input.name, destination};
  const fs::path& output = destination.output;
  if (std::error_code ignored; fs::is_regular_file(output, ignored))
    staged.replaced = files_referred_to(output).value_or(FileSet());
  if (destination.to_folder.empty() && fs::is_symlink(output)) staged.destination.aliases.push_back(real_path(output));
  const Input rewritten{source.input.name, std::move(result.bytes), {}, source.input.read_beside};
  Carrier carrier(source.input, result.buffers, staged.destination);
  staged.files = stage_files(source, rewritten, carrier, destination, false);
  staged.placed = carrier.wanted;
  if (!destination.to_folder.empty() &&
      std::ranges::any_of(carrier.taken, [&](const fs::path& name) { return staged.replaced.contains(name); })) {
    Carrier later(source.input, result.buffers, staged.destination, staged.replaced);
    staged.renamed = stage_files(source, rewritten, later, destination, true);
    carrier.notes = later.notes;
    carrier.news = later.news;
  }
  staged.news = carrier.news;
  std::ranges::move(carrier.notes, std::back_inserter(result.notes));
  staged.written = {
      std::move(result.notes), size_or_zero(staged.source) + carrier.buffer_bytes_before,
      size_or_zero(staged.files.model ? staged.files.model->temporary() : output) + carrier.buffer_bytes_after};
  return staged;
}

}  // namespace

Staged stage_copy(const fs::path& source, const Destination& destination) {
  const OpenFile file = open_mesh_file(source, {});
  return stage(file, {file.input.bytes}, destination);
}

Staged stage_edited(const Dataset& dataset, const Order& order, std::span<const UndrawnPart> undrawn,
                    const FileEdits& edits, const Destination& destination) {
  const fs::path& output = destination.output;
  if (dataset.file.empty()) throw Error(output.string(), "a generated mesh has no file to reorder");
  const std::string name = dataset.file.string();
  if (dataset.options.merge_draws || !dataset.options.prepare.empty()) {
    throw Error(name, "a mesh whose draws were merged or prepared cannot be written back");
  }
  check_order(dataset.mesh, order);
  // A clip can show a hidden node, and so add draws.
  ReadFile source = read_mesh_file(dataset.file, {.clips = dataset.options.clips,
                                                  .frames = 1,
                                                  .decompress = dataset.options.decompress,
                                                  .opaque_masks = dataset.options.opaque_masks});
  check_same_format(source.file, output);
  if (source.dataset.sha256 != dataset.sha256) {
    throw Error(name, "the file has changed since it was read, or is one of a sequence; nothing was written");
  }
  Order fenced = order;
  const bool crossed = keep_within_fences(dataset, fenced);
  Changes changes{file_orders(dataset, source.dataset, fenced), file_edits(dataset, source.dataset, edits)};
  changes.is_shared = [&](const std::string& buffer) {
    return destination.shared.contains(real_path(find_beside(dataset.file.parent_path(), buffer)));
  };
  const Obstacle numbers = source.dataset.rules[0].numbers;
  source.file.input.read_beside = source.file.input.peek_beside;
  // Rewriting holds the file twice, so what it does not need goes first.
  fenced = Order();
  source.dataset = Dataset();
  append_undrawn_orders(source.file, undrawn, changes.orders);
  const Format& format = source.file.format;
  Rewritten result = format.rewrite(source.file.input, changes);
  if (edits.renumber && format.renumber != nullptr) {
    if (numbers) result.notes.push_back("the vertices keep their numbers: " + numbers.detail);
    if (!numbers) format.renumber(name, result);
  }
  if (crossed) result.notes.emplace_back("each group's faces were kept together, and the order followed within them");
  if (source.file.recoded && result.bytes != source.file.input.bytes)
    result.notes.emplace_back("the text is now UTF-8");
  Staged staged = stage(source.file, std::move(result), destination);
  staged.renumbered = edits.renumber;
  staged.single_sided = !edits.single_sided.empty();
  staged.decompressed = dataset.options.decompress;
  return staged;
}

}  // namespace tribench
