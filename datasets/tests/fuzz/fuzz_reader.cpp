// A libFuzzer target for the reader that TRIBENCH_FUZZ_FORMAT names. Any input must give an Error or a sound mesh,
// and a mesh that can be rewritten must come back in the order that was written.
#include <algorithm>
#include <array>
#include <cstdlib>

#include "formats/mtl.hpp"
#include "tribench/types/toml_nesting.hpp"

namespace tribench {
namespace {

// Reverses and turns the triangles of each draw that may change, and returns the indices that must come back.
std::vector<Index> add_orders(const Dataset& dataset, DrawOrders& orders) {
  const Mesh& mesh = dataset.mesh;
  Order order = identity_order(mesh.triangle_count());
  const auto may_change = [&](std::size_t d) { return !mesh.draws[d].blended && !dataset.rules[d].order; };
  for (std::size_t d = 0; d < mesh.draws.size(); ++d) {
    const Draw& draw = mesh.draws[d];
    for (std::uint32_t t = 0; may_change(d) && t < draw.count; ++t)
      order[draw.first + draw.count - 1 - t] = 3 * (draw.first + t) + t % 3;
  }
  keep_within_fences(dataset, order);
  for (std::size_t d = 0; d < mesh.draws.size(); ++d) {
    const Draw& draw = mesh.draws[d];
    Order& own = orders.emplace_back();
    for (std::uint32_t t = 0; may_change(d) && t < draw.count; ++t)
      own.push_back(order[draw.first + t] - 3 * draw.first);
  }
  return index_buffer(mesh.indices, order);
}

// All that a file holds, drawn or not.
std::vector<Dataset> parts_of(const Format& format, const Input& input) {
  std::vector<Dataset> parts{format.read(input)};
  if (format.read_undrawn != nullptr) {
    for (UndrawnPart& part : format.read_undrawn(input)) parts.push_back(std::move(part.dataset));
  }
  for (Dataset& part : parts) set_draw_rules(part, part.rules);
  return parts;
}

// Each triangle from its least corner on, since a codec may turn it.
std::vector<std::array<Index, 3>> unturned(const std::vector<Index>& indices) {
  std::vector<std::array<Index, 3>> triangles;
  for (auto v = indices.begin(); v != indices.end(); v += 3)
    triangles.push_back(
        std::min({std::array{v[0], v[1], v[2]}, std::array{v[1], v[2], v[0]}, std::array{v[2], v[0], v[1]}}));
  return triangles;
}

// The check may refuse an odd file, but it must not crash.
void run_check(const OpenFile& file, const Input& written, const Allowed& allowed) {
  try {
    if (file.format.references != nullptr) file.format.references(written);
    file.format.difference(file.input, written, allowed);
  } catch (const Error&) {
    return;
  }
}

void check_rewrite(const OpenFile& file, const std::vector<Dataset>& parts) {
  DrawOrders orders;
  std::vector<std::vector<Index>> expected;
  expected.reserve(parts.size());
  for (const Dataset& part : parts) expected.push_back(add_orders(part, orders));
  Input written = file.input;
  written.bytes = file.format.rewrite(file.input, {orders}).bytes;
  const std::vector<Dataset> back = parts_of(file.format, written);
  const auto same = [](const Dataset& part, const std::vector<Index>& indices) {
    if (std::ranges::none_of(part.rules, &DrawRules::turned)) return part.mesh.indices == indices;
    return unturned(part.mesh.indices) == unturned(indices);
  };
  if (!std::ranges::equal(back, expected, same)) std::abort();
  run_check(file, written, {});
}

// New numbers must leave every corner where it was. A fault that the reader passed over may stop the writer.
void check_renumbering(const OpenFile& file, const Mesh& mesh) {
  Rewritten result{file.input.bytes};
  try {
    if (file.format.renumber == nullptr) result = file.format.rewrite(file.input, {.edits = {.renumber = true}});
    if (file.format.renumber != nullptr) file.format.renumber(file.input.name, result);
  } catch (const Error&) {
    return;
  }
  Input written = file.input;
  written.bytes = std::move(result.bytes);
  const Dataset back = file.format.read(written);
  run_check(file, written, {.renumber = true});
  const auto same = [&](Index a, Index b) { return mesh.positions[a] == back.mesh.positions[b]; };
  if (std::ranges::none_of(back.rules, &DrawRules::turned) &&
      !std::ranges::equal(mesh.indices, back.mesh.indices, same))
    std::abort();
}

void fuzz(std::string bytes) {
  static const char* const format = std::getenv("TRIBENCH_FUZZ_FORMAT");
  const std::string_view kind = format != nullptr ? format : "obj";
  OpenFile file;
  std::vector<Dataset> parts;
  try {
    if (kind == "toml") return check_toml_nesting("fuzz.toml", bytes);
    // A material library is reached through an OBJ that names it.
    const std::string library = kind == "mtl" ? std::exchange(bytes, "mtllib a.mtl\nv 0 0 0\nusemtl a\nf 1 1 1\n") : "";
    file = open_bytes(fmt::format("/nonexistent/fuzz.{}", kind == "mtl" ? "obj" : kind), std::move(bytes));
    if (kind == "mtl") mtl::images_of({"a.mtl", library});
    if (kind == "mtl") file.input.read_beside = [library](const std::string&) { return std::string(library); };
    // Draco's decoder is not ours.
    if (file.input.bytes.find("DRACO") != std::string::npos) return;
    file.input.options = {.clips = {"all"}, .frames = 2};
    parts = parts_of(file.format, file.input);
    check_mesh(parts[0].mesh);
  } catch (const Error&) {
    return;
  }
  if (file.format.rewrite == nullptr || parts[0].mesh.indices.empty()) return;
  check_rewrite(file, parts);
  if (!parts[0].rules[0].numbers) check_renumbering(file, parts[0].mesh);
}

}  // namespace
}  // namespace tribench

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  tribench::fuzz({reinterpret_cast<const char*>(data), size});
  return 0;
}
