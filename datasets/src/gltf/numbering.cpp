#include "gltf/numbering.hpp"

#include <algorithm>
#include <numeric>

#include "gltf/scene.hpp"

namespace tribench::gltf {
namespace {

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

// Interleaved columns have overlapping extents, and still no byte in common.
void mark_shared(std::vector<Column*> all) {
  std::erase_if(all, [](const Column* column) { return column->count == 0; });
  std::ranges::sort(all, [](const Column* a, const Column* b) { return a->extent < b->extent; });
  for (auto first = all.begin(); first != all.end(); ++first) {
    const Extent& a = (*first)->extent;
    for (auto next = first + 1;
         next != all.end() && (*next)->extent.buffer == a.buffer && (*next)->extent.begin < a.end; ++next) {
      const std::size_t lane = ((*next)->extent.begin - a.begin) % a.stride;
      const bool apart =
          (*next)->extent.stride == a.stride && lane >= (*first)->size && lane + (*next)->size <= a.stride;
      if (!apart) (*first)->shared = (*next)->shared = true;
    }
  }
}

std::set<std::size_t> accessors_of_other_things(const Json& root) {
  std::set<std::size_t> found;
  const auto add = [&](const Json& reference) {
    if (reference) found.insert(reference.whole());
  };
  for (const Json& animation : root["animations"].items()) {
    for (const Json& sampler : animation["samplers"].items()) add(sampler["input"]), add(sampler["output"]);
  }
  for (const Json& skin : root["skins"].items()) add(skin["inverseBindMatrices"]);
  for (const Json& node : root["nodes"].items()) {
    const Json attributes = node["extensions"]["EXT_mesh_gpu_instancing"]["attributes"];
    for (const std::string& name : attributes.keys()) add(attributes[name]);
  }
  return found;
}

}  // namespace

Numbering::Numbering(Document& document, const Safety& safety) : document_(document), safety_(safety) {
  try {
    other_uses_ = accessors_of_other_things(document.root);
    find_columns();
    groups = group_primitives(document.root);
    for (VertexGroup& group : groups) {
      group.obstacle = group_obstacle(group);
      for (const auto& member : group.primitives) obstacles_[member.second.path()] = group.obstacle;
    }
  } catch (const Error& error) {
    groups.clear();
    fault = {Reason::not_understood, fmt::format("the file has a fault: {}", error.cause())};
  }
}

Obstacle Numbering::obstacle(const Json& primitive) const {
  if (fault) return fault;
  const auto found = obstacles_.find(primitive.path());
  return found != obstacles_.end() ? found->second : Obstacle{Reason::not_understood, "it has no attributes"};
}

void Numbering::find_columns() {
  const Json& root = document_.root;
  for (const Json& accessor : root["accessors"].items()) {
    const std::size_t size = width_of(accessor) * component_of(accessor["componentType"]).size;
    Columns& own = columns.emplace_back();
    if (const auto& extent = document_.extents()[columns.size() - 1]) {
      // A meshopt filter keeps data in an element's padding.
      const bool padded = extent->buffer >= document_.buffers.size() && extent->stride % 4 == 0;
      own.dense = {*extent, accessor["count"].whole(), padded ? (size + 3) / 4 * 4 : size};
    }
    if (const Json sparse = accessor["sparse"]) {
      const std::size_t count = sparse["count"].whole(), place = component_of(sparse["indices"]["componentType"]).size;
      own.places = {document_.extent_in_view(sparse["indices"], count, place), count, place};
      own.values = {document_.extent_in_view(sparse["values"], count, size), count, size};
    }
  }
  std::vector<Columns> images;
  for (const Json& image : root["images"].items()) {
    const std::size_t bytes =
        image["bufferView"] ? root["bufferViews"].at(image["bufferView"])["byteLength"].whole() : 0;
    if (bytes > 0) images.push_back({Column{document_.extent_in_view(image, 1, bytes), 1, bytes}});
  }
  std::vector<Column*> all;
  for (std::vector<Columns>* list : {&columns, &images}) {
    for (Columns& own : *list) {
      for (std::optional<Column>* column : {&own.dense, &own.places, &own.values}) {
        if (*column) all.push_back(&**column);
      }
    }
  }
  mark_shared(std::move(all));
}

Obstacle Numbering::accessor_obstacle(std::size_t number) const {
  if (other_uses_.contains(number))
    return {Reason::shared, "an accessor of theirs also serves an animation, a skin or instances"};
  for (const auto& column : {columns[number].dense, columns[number].places, columns[number].values}) {
    if (!column) continue;
    if (column->shared) return {Reason::shared, "their bytes are also used in another way"};
    if (Obstacle found = safety_.stream_obstacle(column->extent)) return found;
  }
  const Json accessor = document_.root["accessors"].item(number);
  if (accessor["extensions"] || accessor["type"].text().starts_with("MAT"))
    return {Reason::not_understood, "an accessor of theirs is not understood"};
  return {};
}

// In any order of the triangles. An index with all its bits set restarts a strip.
bool Numbering::numbers_fit(const VertexGroup& group, std::size_t vertices) const {
  const auto room = [](const std::optional<Column>& list) { return std::uint64_t{1} << 8 * (list ? list->size : 4); };
  if (std::ranges::any_of(group.vertices, [&](std::size_t a) { return vertices > room(columns[a].places); }))
    return false;
  if (std::ranges::all_of(group.indices, [&](std::size_t a) { return vertices < room(columns[a].dense); })) return true;
  std::set<Index> used;
  return std::ranges::all_of(group.primitives, [&](const auto& member) {
    const Json reference = member.second["indices"];
    if (draco_of(member.second)) return true;
    for (const Index index : document_.indices(reference)) used.insert(index);
    return used.size() < room(columns[reference.whole()].dense);
  });
}

Obstacle Numbering::group_obstacle(const VertexGroup& group) const {
  const Json& root = document_.root;
  for (const auto& [place, primitive] : group.primitives) {
    if (Obstacle found = safety_.numbering_obstacle(root["meshes"].item(place.mesh), primitive)) return found;
  }
  for (const std::vector<std::size_t>* list : {&group.indices, &group.vertices}) {
    for (const std::size_t number : *list) {
      if (Obstacle found = accessor_obstacle(number)) return found;
    }
  }
  const auto count_of = [&](std::size_t number) { return root["accessors"].item(number)["count"].whole(); };
  const std::size_t count = count_of(group.vertices[0]);
  if (std::ranges::any_of(group.vertices, [&](std::size_t number) { return count_of(number) != count; }))
    return {Reason::shared, "they share accessors of different lengths"};
  if (!numbers_fit(group, count)) return {Reason::storage, "the new numbers might not fit the type of their indices"};
  return {};
}

}  // namespace tribench::gltf
