// Single-sided materials for primitives, or for parts of them.
#include <algorithm>
#include <set>

#include "gltf/editor.hpp"
#include "gltf/edits.hpp"
#include "gltf/scene.hpp"

namespace tribench::gltf {
namespace {

class SideChanger {
 public:
  SideChanger(Document& document, const std::map<PrimitivePlace, Range>& ranges)
      : root_(document.root), ranges_(ranges), editor_(document) {
    for (const auto& [place, primitive] : all_primitives(root_)) {
      const bool changed = ranges.contains(place), cut = changed && is_cut(ranges.at(place));
      if (primitive["material"] && (!changed || cut)) needed_materials_.insert(primitive["material"].whole());
      if (primitive["indices"] && !cut) needed_accessors_.insert(primitive["indices"].whole());
      for (const Json& mapping : primitive["extensions"]["KHR_materials_variants"]["mappings"].items())
        needed_materials_.insert(mapping["material"].whole());
    }
    for (const Json& material : root_["materials"].items()) {
      for (const Json& level : material["extensions"]["MSFT_lod"]["ids"].items())
        needed_materials_.insert(level.whole());
    }
  }

  void run() {
    // From the last, as a new primitive moves those behind it.
    for (auto at = ranges_.rbegin(); at != ranges_.rend(); ++at) change(at->first, at->second);
    editor_.commit();
  }

 private:
  static bool is_cut(Range range) { return range.count != whole_primitive; }

  std::size_t single_sided_material(std::size_t material) {
    const auto [entry, is_new] = materials_.try_emplace(material, material);
    JsonText& all = editor_.json["materials"];
    if (is_new && needed_materials_.contains(material)) entry->second = all.append(all.at(material));
    all.at(entry->second).set("doubleSided", "false");
    return entry->second;
  }

  // The accessors of the indices before a triangle, and from it on.
  std::pair<std::size_t, std::size_t> halves(const Json& reference, std::size_t triangle) {
    const std::size_t number = reference.whole();
    if (const auto found = halves_.find(number); found != halves_.end()) return found->second;
    const Json accessor = root_["accessors"].at(reference);
    JsonText& all = editor_.json["accessors"];
    JsonText first = all.at(number);
    first.erase("min");
    first.erase("max");
    JsonText second = first;
    first.set("count", 3 * triangle);
    second.set("count", accessor["count"].whole() - 3 * triangle);
    second.set("byteOffset",
               accessor["byteOffset"].whole_or(0) + 3 * triangle * component_of(accessor["componentType"]).size);
    const std::size_t own = needed_accessors_.contains(number) ? all.append(JsonText()) : number;
    all.at(own) = std::move(first);
    return halves_[number] = {own, all.append(std::move(second))};
  }

  void change(PrimitivePlace place, Range range) {
    const Json primitive = primitive_at(root_, place);
    const std::size_t material = single_sided_material(primitive["material"].whole());
    JsonText& first = editor_.primitive(place);
    if (!is_cut(range)) return first.set("material", material);
    const auto [before, after] = halves(primitive["indices"], range.first == 0 ? range.count : range.first);
    JsonText second = first;
    first.set("indices", before);
    second.set("indices", after);
    (range.first == 0 ? first : second).set("material", material);
    editor_.json["meshes"].at(place.mesh)["primitives"].insert(place.primitive + 1, std::move(second));
  }

  Json root_;
  const std::map<PrimitivePlace, Range>& ranges_;
  Editor editor_;
  std::set<std::size_t> needed_materials_, needed_accessors_;  // Those that something needs as they are.
  std::map<std::size_t, std::size_t> materials_;
  std::map<std::size_t, std::pair<std::size_t, std::size_t>> halves_;
};

}  // namespace

void make_single_sided(Document& document, const std::map<PrimitivePlace, Range>& ranges) {
  if (!ranges.empty()) SideChanger(document, ranges).run();
}

}  // namespace tribench::gltf
