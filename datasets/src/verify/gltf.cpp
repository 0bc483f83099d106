// glTF: each primitive by what it draws, and then all else by a list of what may change. What has been found to be the
// same in another way is struck out of both files' JSON, and what is left must be equal.
#include <nlohmann/json.hpp>

#include "formats/bytes.hpp"
#include "gltf/numbering.hpp"
#include "gltf/scene.hpp"
#include "tribench/types/files.hpp"
#include "verify/gltf_triangles.hpp"

namespace tribench::check {
namespace {

using namespace gltf;
using Tree = nlohmann::json;

constexpr const char* draco_name = "KHR_draco_mesh_compression";

struct Differs {
  std::string what;
};

void require(bool holds, const std::string& place, const char* otherwise) {
  if (!holds) throw Differs{fmt::format("{} {}", place, otherwise)};
}

void require_equal(const Tree& a, const Tree& b, const std::string& place) {
  if (a != b)
    throw Differs{fmt::format("{}{} has changed", place, Tree::diff(a, b).at(0).at("path").get<std::string>())};
}

void strike(Tree& owner, std::initializer_list<const char*> keys) {
  for (const char* key : keys) owner.erase(key);
}

// The files that these name are compared by their content.
void strike_file_names(Tree& value) {
  for (auto at = value.begin(); value.is_structured() && at != value.end(); ++at) {
    const std::string key = value.is_object() ? at.key() : "";
    if ((key == "uri" || key.ends_with("Uri")) && at->is_string() && !is_remote_uri(at->get_ref<std::string&>()))
      *at = "";
    if (key != "extras") strike_file_names(*at);
  }
}

// Against the rules of the format, by kind.
std::map<std::string, std::size_t> layout_faults(Document& file) {
  std::map<std::string, std::size_t> faults;
  const auto count = [&](const char* kind, const auto& is_sound) {
    try {
      faults[kind] += is_sound() ? 0 : 1;
    } catch (const Error&) {
      ++faults[kind];
    }
  };
  const std::string_view bytes = file.input.bytes;
  count("the lengths of the GLB are wrong", [&] {
    return file.text.begin == 0 ||
           (load_at<std::uint32_t>(bytes, 8) == bytes.size() && file.text.end % 4 == 0 && file.binary.end % 4 == 0);
  });
  for (const Json& view : file.root["bufferViews"].items()) {
    for (const Json& owner : {view, meshopt_of(view)}) {
      count("a buffer view runs past its buffer", [&] {
        return !owner || owner["byteOffset"].whole_or(0) + owner["byteLength"].whole() <=
                             file.root["buffers"].at(owner["buffer"])["byteLength"].whole();
      });
    }
    count("a stride is no multiple of 4", [&] { return view["byteStride"].whole_or(0) % 4 == 0; });
  }
  for (const Json& accessor : file.root["accessors"].items()) {
    count("an accessor is not aligned, or runs past its view", [&] {
      if (!file.extent(accessor)) return true;
      const std::size_t size = component_of(accessor["componentType"]).size,
                        offset = accessor["byteOffset"].whole_or(0);
      return offset % size == 0 &&
             file.root["bufferViews"].at(accessor["bufferView"])["byteOffset"].whole_or(0) % size == 0;
    });
  }
  return faults;
}

class GltfCheck {
 public:
  GltfCheck(const Input& source, const Input& result, const Allowed& allowed)
      : allowed_(allowed),
        old_(source),
        new_(result),
        safety_(old_),
        numbering_(old_, safety_),
        old_reader_(old_),
        new_reader_(new_),
        a_(Tree::parse(decode_text(std::string(old_.json_text())))),
        changed_(old_.json_text() == new_.json_text() ? Tree()
                                                      : Tree::parse(decode_text(std::string(new_.json_text())))),
        b_(changed_.is_null() ? a_ : changed_) {}

  void run() {
    const auto sizes = [](const Document& file) {
      return std::tuple(file.input.bytes.substr(0, 12), file.input.bytes.size(), file.binary.end);
    };
    const bool same_layout =
        &a_ == &b_ && sizes(old_) == sizes(new_) &&
        std::ranges::equal(old_.buffers, new_.buffers, {}, &std::string_view::size, &std::string_view::size);
    if (!same_layout) check_layout();
    require(new_.root["meshes"].size() == old_.root["meshes"].size(), "meshes", "has another length");
    decode();
    for (std::size_t m = 0; m < old_.root["meshes"].size(); ++m) check_mesh(m);
    require(new_reader_.faults <= old_reader_.faults, "an accessor",
            "has wrong bounds, or an index that is not allowed");
    check_views();
    check_buffers();
    check_rest();
  }

 private:
  void check_layout() {
    const auto old_faults = layout_faults(old_);
    for (const auto& [kind, count] : layout_faults(new_)) {
      if (count > (old_faults.contains(kind) ? old_faults.at(kind) : 0)) throw Differs{kind};
    }
  }

  void decode() {
    std::vector<DracoData> packed;
    std::vector<std::string> paths;
    for (const auto& [place, primitive] : all_primitives(old_.root)) {
      if (!allowed_.decompress || !draco_of(primitive) || !safety_.is_unpacked(primitive)) continue;
      packed.push_back({old_.input.name + ": " + paths.emplace_back(primitive.path()),
                        old_.view(draco_of(primitive)["bufferView"])});
    }
    std::vector<DracoMesh> meshes = decode_draco(old_.input.name, packed);
    for (std::size_t i = 0; i < meshes.size(); ++i) decoded_[paths[i]] = std::move(meshes[i]);
  }

  void check_mesh(std::size_t m) {
    const Json mesh = old_.root["meshes"].item(m);
    const std::vector<Json> before = mesh["primitives"].items(),
                            after = new_.root["meshes"].item(m)["primitives"].items();
    std::size_t next = 0;
    for (std::size_t p = 0; p < before.size(); ++p) {
      require(next < after.size(), before[p].path(), "is gone");
      const auto tree = [&](Tree& root, std::size_t place) -> Tree& { return root["meshes"][m]["primitives"][place]; };
      const bool packed = draco_of(before[p]) && (draco_of(after[next]) || !decoded_.contains(before[p].path()));
      std::optional<Drawn> source = packed ? std::nullopt : read_source(before[p]);
      std::size_t parts = 1;
      if (source) parts = check_drawing(mesh, before[p], *source, std::span(after).subspan(next));
      if (packed) kept_views_.insert(draco_of(before[p])["bufferView"].whole());
      for (; parts > 0; --parts, ++next) {
        Tree was = tree(a_, p), is = tree(b_, next);
        check_material(mesh, before[p], was, is);
        if (source) strike_layout(before[p], was, is);
        require_equal(was, is, before[p].path());
      }
    }
    require(next == after.size(), mesh.path(), "has more primitives");
    if (!before.empty()) a_["meshes"][m]["primitives"] = b_["meshes"][m]["primitives"] = nullptr;
  }

  static std::set<std::string> rounded_in(const Json& primitive) {
    const std::vector<std::string> names = draco_of(primitive)["attributes"].keys();
    std::set<std::string> rounded(names.begin(), names.end());
    rounded.erase("POSITION");
    return rounded;
  }

  // One that cannot be read must stay as it is, byte for byte.
  std::optional<Drawn> read_source(const Json& primitive) {
    try {
      return old_reader_.read(primitive, rounded_in(primitive),
                              draco_of(primitive) ? &decoded_.at(primitive.path()) : nullptr);
    } catch (const Error&) {
      return std::nullopt;
    }
  }

  // Returns how many primitives it has become.
  std::size_t check_drawing(const Json& mesh, const Json& primitive, const Drawn& source, std::span<const Json> after) {
    const DrawRules rules = safety_.rules(mesh, primitive);
    const bool free =
        !rules.order && !(primitive["material"] && is_blended(old_.root["materials"].at(primitive["material"])));
    Drawn result = new_reader_.read(after[0], rounded_in(primitive), nullptr);
    const bool split = allowed_.single_sided && free && !rules.sides && result.indices.size() < source.indices.size() &&
                       after.size() > 1;
    if (split) {
      const Drawn second = new_reader_.read(after[1], rounded_in(primitive), nullptr);
      require(second.vertices == result.vertices && result.indices.size() % 3 == 0, primitive.path(),
              "was split wrongly");
      result.indices.insert(result.indices.end(), second.indices.begin(), second.indices.end());
    }
    require(result.vertices->all == source.vertices->all, primitive.path(), "has other vertices");
    if (free) require(same_triangles(source, result), primitive.path(), "has other triangles");
    if (!free)
      require(same_sequence(source, result, rules.turned), primitive.path(),
              "had to keep its triangles and their order");

    const bool renumbered = allowed_.renumber && !numbering_.obstacle(primitive);
    if (renumbered || draco_of(primitive)) {
      for (const Json& reference : vertex_accessors(primitive)) moved_.insert(reference.whole());
    }
    // A codec turns all the triangles of a stream that is written again.
    if (primitive["indices"] && (free || renumbered || rules.turned)) moved_.insert(primitive["indices"].whole());
    return split ? 2 : 1;
  }

  // A material may lose its second side, in place or in a copy, where the rules allow that.
  void check_material(const Json& mesh, const Json& primitive, Tree& was, Tree& is) {
    for (const Json& mapping : primitive["extensions"]["KHR_materials_variants"]["mappings"].items())
      fixed_materials_.insert(mapping["material"].whole_or(0));
    if (!allowed_.single_sided || !primitive["material"] || primitive["material"].whole() >= a_["materials"].size())
      return;
    Tree before = a_["materials"][primitive["material"].whole()];
    const Tree& after = b_.at("materials").at(is.at("material").get<std::size_t>());
    const bool opaque =
        !is_blended(old_.root["materials"].at(primitive["material"])) && before.value("alphaMode", "") != "MASK";
    if (!opaque || safety_.rules(mesh, primitive).sides) {
      fixed_materials_.insert(primitive["material"].whole());
      return;
    }
    if (before != after) before["doubleSided"] = false;
    require_equal(before, after, primitive.path() + "'s material");
    is["material"] = was["material"];
  }

  // How a primitive stores what has been found the same.
  void strike_layout(const Json& primitive, Tree& was, Tree& is) {
    const auto strike_accessor = [&](const Json& reference, std::initializer_list<const char*> keys) {
      for (Tree* root : {&a_, &b_}) strike(root->at("accessors").at(reference.whole()), keys);
    };
    if (const Json indices = primitive["indices"]; indices && (allowed_.single_sided || allowed_.renumber))
      strike_accessor(indices, {"min", "max", "count"});
    if (allowed_.single_sided && was.contains("indices")) is["indices"] = was["indices"];
    if (!draco_of(primitive)) return;
    unpacked_views_.insert(draco_of(primitive)["bufferView"].whole());
    for (const std::string& name : draco_of(primitive)["attributes"].keys()) {
      if (!primitive["attributes"][name]) continue;
      strike_accessor(primitive["attributes"][name], {"bufferView", "byteOffset", "count", "min", "max", "sparse"});
      is["attributes"].at(name) = was["attributes"][name];
    }
    if (primitive["indices"])
      strike_accessor(primitive["indices"],
                      {"bufferView", "byteOffset", "count", "min", "max", "sparse", "componentType"});
    was["extensions"].erase(draco_name);
    if (was["extensions"].empty()) was.erase("extensions");
    require(is.value("mode", triangles) == triangles, primitive.path(), "is no list of triangles");
    for (Tree* tree : {&was, &is}) strike(*tree, {"indices", "mode"});
  }

  // For each view, the bytes of the accessors that were compared by their values.
  std::map<std::size_t, std::vector<Column>> moved_columns() {
    std::map<std::size_t, std::vector<Column>> found;
    for (const std::size_t number : moved_) {
      if (number >= numbering_.columns.size()) continue;
      const Json accessor = old_.root["accessors"].item(number);
      const Columns& own = numbering_.columns[number];
      for (auto [owner, column] : {std::pair{accessor, own.dense},
                                   {accessor["sparse"]["indices"], own.places},
                                   {accessor["sparse"]["values"], own.values}}) {
        if (!column) continue;
        column->extent.begin = owner["byteOffset"].whole_or(0);
        found[owner["bufferView"].whole()].push_back(*column);
      }
    }
    return found;
  }

  void check_views() {
    std::map<std::size_t, std::vector<Column>> moved = moved_columns();
    const std::vector<Json> views = old_.root["bufferViews"].items();
    require(new_.root["bufferViews"].size() >= views.size(), "bufferViews", "is shorter");
    for (std::size_t v = 0; v < views.size(); ++v) {
      Tree &was = a_["bufferViews"][v], &is = b_["bufferViews"][v];
      if (unpacked_views_.contains(v) && !kept_views_.contains(v)) {
        was = is = nullptr;
        continue;
      }
      if (old_.stored_bytes(v) != new_.stored_bytes(v)) {
        std::string before(old_.storage({old_.buffers.size() + v})), after(new_.storage({new_.buffers.size() + v}));
        require(before.size() == after.size(), views[v].path(), "has another length");
        for (const Column& column : moved[v]) {
          for (std::size_t i = 0; i < column.count; ++i)
            std::copy_n(&before[column.at(i)], std::min(column.size, before.size() - column.at(i)),
                        &after[column.at(i)]);
        }
        require(before == after, views[v].path(), "has other bytes where none may change");
      }
      if (&a_ == &b_) continue;
      const char* name = was.contains("extensions") && was["extensions"].contains("KHR_meshopt_compression")
                             ? "KHR_meshopt_compression"
                             : "EXT_meshopt_compression";
      if (meshopt_of(views[v])) {
        for (Tree* view : {&was, &is}) strike(view->at("extensions").at(name), {"byteOffset", "byteLength"});
        continue;
      }
      require(
          was.value("byteOffset", 0.0) == is.value("byteOffset", 0.0) ||
              (views[v]["byteOffset"].whole_or(0) - new_.root["bufferViews"].item(v)["byteOffset"].whole_or(0)) % 8 ==
                  0,
          views[v].path(), "has lost its alignment");
      for (Tree* view : {&was, &is}) view->erase("byteOffset");
    }
  }

  // Where an extension may name bytes by their place in a buffer, those between the views count too.
  void check_buffers() {
    require(new_.buffers.size() == old_.buffers.size(), "buffers", "has another length");
    const auto later_chunks = [](const Document& file) {
      return std::string_view(file.input.bytes).substr(std::max(file.text.end, file.binary.end));
    };
    require(later_chunks(old_) == later_chunks(new_), "what follows the buffer", "has changed");
    const Layout& layout = safety_.layout();
    for (std::size_t b = 0; b < old_.buffers.size(); ++b) {
      if (old_.buffers[b] == new_.buffers[b] || old_.buffers[b].empty()) continue;
      std::string before(old_.buffers[b]), after(new_.buffers[b]);
      for (const Extent& extent :
           layout.understood || before.size() != after.size() ? std::vector<Extent>() : layout.stored) {
        if (old_.first_with_file.at(extent.buffer) == old_.first_with_file[b])
          after.replace(extent.begin, extent.end - extent.begin, before, extent.begin, extent.end - extent.begin);
      }
      require(layout.understood || before == after, fmt::format("buffers[{}]", b), "has changed outside its views");
      for (Tree* root : {&a_, &b_}) {
        Tree& buffer = (*root)["buffers"][b];
        buffer.erase("byteLength");
        if (buffer.contains("uri")) buffer["uri"] = "";
      }
    }
  }

  void check_rest() {
    const auto drop_added = [&](const char* list) {
      if (!a_.contains(list) || !b_.contains(list) || b_[list].size() <= a_[list].size()) return;
      b_[list].erase(b_[list].begin() + static_cast<std::ptrdiff_t>(a_[list].size()), b_[list].end());
    };
    if (allowed_.single_sided || !unpacked_views_.empty()) drop_added("accessors");
    if (!unpacked_views_.empty()) drop_added("bufferViews");
    if (allowed_.single_sided) drop_added("materials");
    for (const Json& material : old_.root["materials"].items()) {
      for (const Json& level :
           allowed_.single_sided ? material["extensions"]["MSFT_lod"]["ids"].items() : std::vector<Json>())
        fixed_materials_.insert(level.whole());
    }
    for (std::size_t m = 0; allowed_.single_sided && m < old_.root["materials"].size(); ++m) {
      if (!fixed_materials_.contains(m) && !b_.at("materials").at(m).value("doubleSided", true))
        a_["materials"][m]["doubleSided"] = false;
    }
    for (const char* list : {"extensionsUsed", "extensionsRequired"}) {
      if (unpacked_views_.empty() || !kept_views_.empty() || !a_.contains(list)) continue;
      std::erase(a_[list].get_ref<Tree::array_t&>(), draco_name);
      if (a_[list].empty()) a_.erase(list);
    }
    if (&a_ == &b_) return;
    strike_file_names(a_);
    strike_file_names(b_);
    require_equal(a_, b_, "");
  }

  const Allowed& allowed_;
  Document old_, new_;
  Safety safety_;
  Numbering numbering_;
  DrawnReader old_reader_, new_reader_;
  Tree a_, changed_;
  Tree& b_;                                   // The same tree as the source's, if the text is the same.
  std::map<std::string, DracoMesh> decoded_;  // By the primitive's path.
  std::set<std::size_t> moved_;               // Accessors.
  std::set<std::size_t> unpacked_views_, kept_views_, fixed_materials_;  // The views are those of Draco's data.
};

}  // namespace
}  // namespace tribench::check

std::string tribench::gltf_difference(const Input& source, const Input& result, const Allowed& allowed) {
  try {
    check::GltfCheck(source, result, allowed).run();
    return {};
  } catch (const check::Differs& difference) {
    return difference.what;
  } catch (const nlohmann::json::exception& error) {
    return fmt::format("its JSON is not as it should be: {}", error.what());
  }
}
