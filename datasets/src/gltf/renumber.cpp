// Vertices in the order of their first use. Primitives that share vertices or indices get one numbering.
#include <algorithm>
#include <cstring>
#include <numeric>
#include <set>

#include "formats/numbering.hpp"
#include "gltf/editor.hpp"
#include "gltf/edits.hpp"
#include "gltf/safety.hpp"
#include "gltf/scene.hpp"

namespace tribench::gltf {
namespace {

// Primitives that are tied together by their accessors.
struct VertexGroup {
  std::vector<std::pair<PrimitivePlace, Json>> primitives;
  std::vector<std::size_t> vertices, indices;  // Accessors, each once, in the sequence of their first use.
};

std::vector<VertexGroup> group_primitives(const Json& root) {
  const auto primitives = all_primitives(root);
  std::vector<std::size_t> leader(primitives.size());
  std::iota(leader.begin(), leader.end(), std::size_t{0});
  const auto find = [&](std::size_t p) {
    while (leader[p] != p) p = leader[p] = leader[leader[p]];
    return p;
  };
  std::map<std::size_t, std::size_t> first_user;
  std::vector<VertexGroup> own(primitives.size());
  for (std::size_t p = 0; p < primitives.size(); ++p) {
    const auto use = [&](const Json& reference, std::vector<std::size_t>& list) {
      const auto [user, is_new] = first_user.emplace(reference.below(root["accessors"].size()), p);
      if (is_new) list.push_back(user->first);
      const std::size_t a = find(p), b = find(user->second);
      leader[std::max(a, b)] = std::min(a, b);
    };
    for (const Json& reference : vertex_accessors(primitives[p].second)) use(reference, own[p].vertices);
    if (const Json reference = primitives[p].second["indices"]) use(reference, own[p].indices);
  }
  std::vector<VertexGroup> groups(primitives.size());
  for (std::size_t p = 0; p < primitives.size(); ++p) {
    VertexGroup& group = groups[find(p)];
    group.primitives.push_back(primitives[p]);
    std::ranges::copy(own[p].vertices, std::back_inserter(group.vertices));
    std::ranges::copy(own[p].indices, std::back_inserter(group.indices));
  }
  std::erase_if(groups, [](const VertexGroup& group) { return group.vertices.empty(); });
  return groups;
}

// Evenly spaced elements that move as wholes.
struct Column {
  Extent extent;
  std::size_t count = 0, size = 0;
  [[nodiscard]] std::size_t at(std::size_t i) const { return extent.begin + i * extent.stride; }
};

// An accessor's elements, and if it is sparse, the places and the values of its exceptions.
struct Columns {
  std::optional<Column> dense, places, values;
};

class Renumberer {
 public:
  explicit Renumberer(Document& document)
      : document_(document), root_(document.root), safety_(document), editor_(document) {
    for (const Json& accessor : root_["accessors"].items()) {
      const Columns& own = columns_.emplace_back(columns_of(accessor));
      for (const auto& column : {own.dense, own.places, own.values}) {
        if (column) claim(*column);
      }
    }
    for (const Json& image : root_["images"].items()) {
      if (!image["bufferView"]) continue;
      const std::size_t bytes = root_["bufferViews"].at(image["bufferView"])["byteLength"].whole();
      claim({document.extent_in_view(image, 1, bytes), 1, bytes});
    }
    find_other_uses();
  }

  std::vector<std::string> run() {
    std::map<std::string, std::size_t> reasons;
    for (const VertexGroup& group : group_primitives(root_)) {
      std::string reason = obstacle(group);
      if (reason.empty()) reason = renumber(group);
      if (!reason.empty()) reasons[reason] += group.primitives.size();
    }
    editor_.commit();
    std::vector<std::string> notes;
    notes.reserve(reasons.size());
    for (const auto& [reason, count] : reasons)
      notes.push_back(
          fmt::format("the vertices of {} primitive{} keep their numbers: {}", count, count > 1 ? "s" : "", reason));
    return notes;
  }

 private:
  Columns columns_of(const Json& accessor) {
    const std::size_t size = width_of(accessor) * component_of(accessor["componentType"]).size;
    Columns own;
    if (const auto extent = document_.extent(accessor)) {
      own.dense = {*extent, accessor["count"].whole(), size};
      // A meshopt filter keeps data in an element's padding.
      if (extent->buffer >= document_.buffers.size() && extent->stride % 4 == 0) own.dense->size = (size + 3) / 4 * 4;
    }
    if (const Json sparse = accessor["sparse"]) {
      const std::size_t count = sparse["count"].whole(),
                        place_size = component_of(sparse["indices"]["componentType"]).size;
      own.places = {document_.extent_in_view(sparse["indices"], count, place_size), count, place_size};
      own.values = {document_.extent_in_view(sparse["values"], count, size), count, size};
    }
    return own;
  }

  // Interleaved accessors overlap in their extents, so uses are counted byte by byte.
  void claim(const Column& column) {
    if (column.count == 0) return;
    std::vector<std::uint8_t>& uses = uses_[column.extent.buffer];
    uses.resize(std::max(uses.size(), column.at(column.count - 1) + column.size));
    for (std::size_t i = 0; i < column.count; ++i) {
      for (std::uint8_t& count : std::span(uses).subspan(column.at(i), column.size)) count = count == 0 ? 1 : 2;
    }
  }

  [[nodiscard]] bool is_shared(const Column& column) const {
    for (std::size_t i = 0; i < column.count; ++i) {
      if (std::ranges::count(std::span(uses_.at(column.extent.buffer)).subspan(column.at(i), column.size), 2) != 0)
        return true;
    }
    return false;
  }

  void find_other_uses() {
    const auto add = [&](const Json& reference) {
      if (reference) other_uses_.insert(reference.whole());
    };
    for (const Json& animation : root_["animations"].items()) {
      for (const Json& sampler : animation["samplers"].items()) add(sampler["input"]), add(sampler["output"]);
    }
    for (const Json& skin : root_["skins"].items()) add(skin["inverseBindMatrices"]);
    for (const Json& node : root_["nodes"].items()) {
      const Json attributes = node["extensions"]["EXT_mesh_gpu_instancing"]["attributes"];
      for (const std::string& name : attributes.keys()) add(attributes[name]);
    }
  }

  [[nodiscard]] std::string accessor_obstacle(std::size_t number) const {
    if (other_uses_.contains(number)) return "an accessor of theirs also serves an animation, a skin or instances";
    const Columns& own = columns_[number];
    for (const auto& column : {own.dense, own.places, own.values}) {
      if (!column) continue;
      if (is_shared(*column)) return "their bytes are also used in another way";
      if (std::string reason = safety_.stream_obstacle(column->extent); !reason.empty()) return reason;
    }
    const Json accessor = root_["accessors"].item(number);
    if (accessor["extensions"] || accessor["type"].text().starts_with("MAT"))
      return "an accessor of theirs is not understood";
    return {};
  }

  [[nodiscard]] std::string obstacle(const VertexGroup& group) const {
    for (const auto& [place, primitive] : group.primitives) {
      std::string reason = safety_.numbering_obstacle(root_["meshes"].item(place.mesh), primitive);
      if (!reason.empty()) return reason;
    }
    for (const std::vector<std::size_t>* list : {&group.indices, &group.vertices}) {
      for (const std::size_t number : *list) {
        if (std::string reason = accessor_obstacle(number); !reason.empty()) return reason;
      }
    }
    const auto differs = [&](std::size_t number) { return count_of(number) != count_of(group.vertices[0]); };
    if (std::ranges::any_of(group.vertices, differs)) return "they share accessors of different lengths";
    return {};
  }

  [[nodiscard]] std::size_t count_of(std::size_t accessor) const {
    return root_["accessors"].item(accessor)["count"].whole();
  }

  // Element i becomes what sources[i] was.
  void permute(const Column& column, std::span<const Index> sources) {
    std::string& bytes = editor_.storage(column.extent);
    std::string moved;
    for (const Index source : sources) moved.append(bytes, column.at(source), column.size);
    for (std::size_t i = 0; i < sources.size(); ++i)
      std::memcpy(&bytes[column.at(i)], &moved[i * column.size], column.size);
  }

  std::vector<Index> read_numbers(const Column& column) {
    const std::string_view bytes = document_.storage(column.extent);
    std::vector<Index> numbers(column.count);
    for (std::size_t i = 0; i < column.count; ++i) std::memcpy(&numbers[i], &bytes[column.at(i)], column.size);
    return numbers;
  }

  void write_numbers(const Column& column, std::span<const Index> numbers) {
    std::string& bytes = editor_.storage(column.extent);
    for (std::size_t i = 0; i < column.count; ++i) std::memcpy(&bytes[column.at(i)], &numbers[i], column.size);
  }

  // Lists of vertex numbers: the indices, and the places of sparse values.
  struct NumberList {
    std::size_t accessor;
    Column column;
    std::vector<Index> numbers;
    std::optional<Column> values;
  };

  std::vector<NumberList> number_lists(const VertexGroup& group) {
    std::vector<NumberList> lists;
    for (const std::size_t a : group.indices) {
      const Json accessor = root_["accessors"].item(a);
      const Column column{document_.required_extent(accessor), count_of(a),
                          component_of(accessor["componentType"]).size};
      lists.push_back({a, column, read_numbers(column)});
    }
    for (const std::size_t a : group.vertices) {
      if (const auto& places = columns_[a].places)
        lists.push_back({a, *places, read_numbers(*places), columns_[a].values});
    }
    return lists;
  }

  void store(NumberList& list) {
    if (list.values) {
      // Sparse places must rise.
      std::vector<Index> sorted(list.numbers.size());
      std::iota(sorted.begin(), sorted.end(), Index{0});
      std::ranges::stable_sort(sorted, {}, [&](Index i) { return list.numbers[i]; });
      permute(*list.values, sorted);
      std::ranges::sort(list.numbers);
    } else if (const Json accessor = root_["accessors"].item(list.accessor); !list.numbers.empty()) {
      JsonText& entry = editor_.json["accessors"].at(list.accessor);
      if (accessor["min"]) entry.set("min", fmt::format("[{}]", std::ranges::min(list.numbers)));
      if (accessor["max"]) entry.set("max", fmt::format("[{}]", std::ranges::max(list.numbers)));
    }
    write_numbers(list.column, list.numbers);
  }

  // Returns why not, and has then changed nothing.
  std::string renumber(const VertexGroup& group) {
    const std::size_t count = count_of(group.vertices[0]);
    if (std::ranges::none_of(group.vertices, [&](std::size_t a) { return columns_[a].dense.has_value(); }))
      return "they have no data";
    std::vector<NumberList> lists = number_lists(group);
    FirstUse numbering(count);
    for (const NumberList& list : lists) {
      if (std::ranges::any_of(list.numbers, [&](Index number) { return number >= count; }))
        return "an index is past their end";
      if (!list.values) numbering.use(list.numbers);
    }
    if (!numbering.finish()) return {};
    for (NumberList& list : lists) {
      // An index with all its bits set restarts a strip.
      const std::uint64_t limit = (std::uint64_t{1} << 8 * list.column.size) - (list.values ? 0 : 1);
      for (Index& number : list.numbers) number = numbering.numbers[number];
      if (std::ranges::any_of(list.numbers, [&](Index number) { return number >= limit; }))
        return "the new numbers would not fit the type of their indices";
    }
    for (NumberList& list : lists) store(list);
    for (const std::size_t a : group.vertices) {
      if (const auto& dense = columns_[a].dense) permute(*dense, numbering.sources);
    }
    return {};
  }

  Document& document_;
  Json root_;
  Safety safety_;
  Editor editor_;
  std::vector<Columns> columns_;                           // By accessor.
  std::map<std::size_t, std::vector<std::uint8_t>> uses_;  // By Extent::buffer: 0, 1, or 2 for more.
  std::set<std::size_t> other_uses_;
};

}  // namespace

std::vector<std::string> renumber_vertices(Document& document) { return Renumberer(document).run(); }

}  // namespace tribench::gltf
