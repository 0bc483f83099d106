// Draco primitives, written as plain accessors.
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "formats/bytes.hpp"
#include "formats/draco.hpp"
#include "gltf/editor.hpp"
#include "gltf/edits.hpp"
#include "gltf/safety.hpp"
#include "gltf/scene.hpp"

namespace tribench::gltf {
namespace {

constexpr const char* draco_extension = "KHR_draco_mesh_compression";

// Returns the value as it is stored.
double append_component(std::string& bytes, double value, const Component& component) {
  if (component.largest == 0) {
    append_value(bytes, static_cast<float>(value));
    return static_cast<float>(value);
  }
  const double lowest = component.code % 2 == 0 ? -component.largest - 1 : 0;
  const std::int64_t whole = std::isfinite(value) ? std::llround(std::clamp(value, lowest, component.largest)) : 0;
  bytes.append(reinterpret_cast<const char*>(&whole), component.size);
  return static_cast<double>(whole);
}

// The sum of each vertex's weights, over all its sets.
std::vector<double> weight_sums(const Json& ids, const DracoMesh& mesh) {
  std::vector<double> sums(mesh.vertices);
  for (int set = 0; ids[fmt::format("WEIGHTS_{}", set)]; ++set) {
    const std::span<const double> weights = mesh.values(ids[fmt::format("WEIGHTS_{}", set)].whole());
    for (std::size_t i = 0; weights.size() == 4 * sums.size() && i < weights.size(); ++i) sums[i / 4] += weights[i];
  }
  return sums;
}

// Draco's rounding leaves directions, weights and colours a little outside what plain glTF allows. Shaders and loaders
// bring them back as we do here.
void undo_rounding(const std::string& name, const Json& ids, const DracoMesh& mesh, std::span<double> values) {
  const std::size_t width = values.size() / std::max<std::size_t>(mesh.vertices, 1);
  if (name.starts_with("COLOR_")) {
    // One that is far outside was meant to be.
    for (double& value : values) value = std::abs(value - 0.5) < 0.55 ? std::clamp(value, 0.0, 1.0) : value;
  } else if (name.starts_with("WEIGHTS_")) {
    const std::vector<double> sums = weight_sums(ids, mesh);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] /= sums[i / width] > 0 ? sums[i / width] : 1;
  } else if ((name == "NORMAL" || name == "TANGENT") && width >= 3) {
    for (std::size_t at = 0; at < values.size(); at += width) {
      const double size = length(DVec3{values[at], values[at + 1], values[at + 2]});
      for (double& value : values.subspan(at, 3)) value = size > 0 ? value / size : value;
      if (width == 4) values[at + 3] = std::copysign(1.0, values[at + 3]);
    }
  }
}

// An attribute's values as they are to be stored.
std::vector<double> plain_values(const std::string& name, const Json& primitive, const Json& accessor,
                                 const DracoMesh& mesh) {
  const Json ids = draco_of(primitive)["attributes"];
  const std::span<const double> decoded = mesh.values(ids[name].whole());
  if (decoded.size() != width_of(accessor) * mesh.vertices) ids[name].fail("does not match the Draco data");
  std::vector<double> values(decoded.begin(), decoded.end());
  if (component_of(accessor["componentType"]).largest == 0) undo_rounding(name, ids, mesh, values);
  if (!name.starts_with("JOINTS_")) return values;
  // A joint without weight must be joint 0.
  if (const Json id = ids["WEIGHTS_" + name.substr(7)]) {
    const std::span<const double> weights = mesh.values(id.whole());
    for (std::size_t i = 0; weights.size() == values.size() && i < values.size(); ++i)
      values[i] = weights[i] == 0 ? 0 : values[i];
  }
  return values;
}

class DracoUnpacker {
 public:
  explicit DracoUnpacker(Document& document) : document_(document), layout_(document), editor_(document) {}

  std::size_t run() {
    std::vector<PrimitivePlace> places;
    std::vector<DracoData> packed;
    bool any_left = false;
    for (const auto& [place, primitive] : all_primitives(document_.root)) {
      const Json draco = draco_of(primitive);
      // An accessor that something else uses too must stay what it is.
      for (const Json& reference : vertex_accessors(primitive)) ++users_[reference.whole()];
      if (primitive["indices"]) ++users_[primitive["indices"].whole()];
      if (!draco) continue;
      if (!can_decompress(document_, layout_, primitive)) {
        any_left = true;
        kept_views_.insert(draco["bufferView"].whole());
        continue;
      }
      places.push_back(place);
      packed.push_back(
          {fmt::format("{}: {}", document_.input.name, primitive.path()), document_.view(draco["bufferView"])});
    }
    if (places.empty()) return 0;
    const std::vector<DracoMesh> meshes = decode_draco(document_.input.name, packed);
    for (std::size_t i = 0; i < places.size(); ++i) unpack(places[i], meshes[i]);
    if (!any_left) forget_extension();
    editor_.commit();
    return places.size();
  }

 private:
  // The number of an accessor like the one referred to, which this primitive has to itself.
  std::size_t own_accessor(const Json& reference) {
    const std::size_t number = reference.below(document_.root["accessors"].size());
    return --users_[number] == 0 ? number : editor_.json["accessors"].append(editor_.json["accessors"].at(number));
  }

  JsonText& fill(std::size_t accessor, std::size_t view, std::size_t count) {
    JsonText& entry = editor_.json["accessors"].at(accessor);
    for (const char* key : {"byteOffset", "sparse", "min", "max"}) entry.erase(key);
    entry.set("bufferView", view);
    entry.set("count", count);
    return entry;
  }

  std::size_t store_attribute(const std::string& name, const Json& primitive, const DracoMesh& mesh,
                              std::size_t buffer) {
    const Json reference = primitive["attributes"][name], accessor = document_.root["accessors"].at(reference);
    const Component component = component_of(accessor["componentType"]);
    const std::size_t width = width_of(accessor), stride = (width * component.size + 3) / 4 * 4;
    const std::vector<double> values = plain_values(name, primitive, accessor, mesh);
    std::string bytes;
    // Draco rounds positions, so the bounds of the original no longer hold.
    std::vector<double> low(width, INFINITY), high(width, -INFINITY);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double stored = append_component(bytes, values[i], component);
      low[i % width] = std::min(low[i % width], stored);
      high[i % width] = std::max(high[i % width], stored);
      if (i % width == width - 1) bytes.resize((i / width + 1) * stride);
    }
    const JsonText view(fmt::format(R"({{"byteStride":{},"target":34962}})", stride));
    const std::size_t number = own_accessor(reference);
    JsonText& entry = fill(number, editor_.add_view(buffer, std::move(bytes), view), mesh.vertices);
    const auto finite = [](double value) { return std::isfinite(value); };
    if (accessor["min"] && std::ranges::all_of(low, finite) && std::ranges::all_of(high, finite)) {
      entry.set("min", fmt::format("[{}]", fmt::join(low, ",")));
      entry.set("max", fmt::format("[{}]", fmt::join(high, ",")));
    }
    return number;
  }

  // They take the place of the Draco data, which would otherwise stay in the file.
  std::size_t store_indices(const Json& primitive, const DracoMesh& mesh) {
    const std::size_t size = mesh.vertices <= UINT16_MAX ? 2 : 4;
    std::string bytes;
    for (const Index& index : mesh.indices) bytes.append(reinterpret_cast<const char*>(&index), size);
    std::size_t view = draco_of(primitive)["bufferView"].whole();
    if (kept_views_.insert(view).second) {
      editor_.replace_view(view, std::move(bytes));
    } else {
      view = editor_.add_view(layout_.stored[view].buffer, std::move(bytes), JsonText());
    }
    editor_.json["bufferViews"].at(view).erase("byteStride");
    editor_.json["bufferViews"].at(view).set("target", 34963);
    const std::size_t number = primitive["indices"]
                                   ? own_accessor(primitive["indices"])
                                   : editor_.json["accessors"].append(JsonText(R"({"type":"SCALAR"})"));
    fill(number, view, mesh.indices.size()).set("componentType", size == 2 ? 5123 : 5125);
    return number;
  }

  void unpack(PrimitivePlace place, const DracoMesh& mesh) {
    const Json primitive = primitive_at(document_.root, place), ids = draco_of(primitive)["attributes"];
    const std::size_t buffer = layout_.stored[draco_of(primitive)["bufferView"].whole()].buffer;
    JsonText& entry = editor_.primitive(place);
    for (const std::string& name : ids.keys()) {
      if (primitive["attributes"][name]) entry["attributes"].set(name, store_attribute(name, primitive, mesh, buffer));
    }
    entry.set("indices", store_indices(primitive, mesh));
    if (mode_of(primitive) != triangles) entry.set("mode", triangles);
    entry["extensions"].erase(draco_extension);
    if (entry["extensions"].size() == 0) entry.erase("extensions");
  }

  void forget_extension() {
    for (const char* list : {"extensionsUsed", "extensionsRequired"}) {
      const std::vector<Json> names = document_.root[list].items();
      for (std::size_t i = names.size(); i-- > 0;) {
        if (names[i].text() == draco_extension) editor_.json[list].erase_at(i);
      }
      if (editor_.json[list].size() == 0) editor_.json.erase(list);
    }
  }

  Document& document_;
  Layout layout_;
  Editor editor_;
  std::map<std::size_t, std::size_t> users_;  // By accessor.
  std::set<std::size_t> kept_views_;          // Those that may not, or no longer, be replaced.
};

}  // namespace

std::size_t decompress_draco(Document& document) {
  const auto is_packed = [](const auto& entry) { return static_cast<bool>(draco_of(entry.second)); };
  if (std::ranges::none_of(all_primitives(document.root), is_packed)) return 0;
  const Safety safety(document);
  const auto is_unpacked = [&](const auto& entry) {
    return draco_of(entry.second) && safety.is_unpacked(entry.second);
  };
  return std::ranges::any_of(all_primitives(document.root), is_unpacked) ? DracoUnpacker(document).run() : 0;
}

}  // namespace tribench::gltf
