// Files out: a source in a new order, or bare triangles for another program.
#include <fmt/ranges.h>

#include "formats/formats.hpp"
#include "tribench/datasets/staging.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench {

namespace fs = std::filesystem;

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
  Staged staged = stage_edited(dataset, order, undrawn, edits, {output});
  verify(staged);
  commit(staged);
  tidy_up({&staged, 1}, real_path(output).parent_path());
  return staged.written;
}

void write_mesh(const Mesh& mesh, const fs::path& output) {
  const Format* format = format_named(output);
  if (format != nullptr && format->write != nullptr) {
    const std::string bytes = format->write(mesh);
    return write_file(output, lower_case(output.extension().string()) == ".gz" ? gzip(bytes) : bytes);
  }
  std::vector<std::string_view> known;
  for (const Format& other : formats()) {
    if (other.write != nullptr) known.push_back(other.extensions[0]);
  }
  throw Error(output.string(), fmt::format("a mesh can be written as {} or {}",
                                           fmt::join(known.begin(), known.end() - 1, ", "), known.back()));
}

}  // namespace tribench
