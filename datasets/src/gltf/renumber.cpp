// Vertices in the order of their first use.
#include <algorithm>
#include <cstring>
#include <numeric>

#include "formats/numbering.hpp"
#include "gltf/editor.hpp"
#include "gltf/edits.hpp"
#include "gltf/numbering.hpp"

namespace tribench::gltf {
namespace {

class Renumberer {
 public:
  explicit Renumberer(Document& document)
      : document_(document),
        root_(document.root),
        safety_(document),
        numbering_(document, safety_),
        editor_(document) {}

  std::vector<std::string> run() {
    if (numbering_.fault) return {"the vertices keep their numbers: " + numbering_.fault.detail};
    std::map<std::string, std::size_t> kept;
    for (const VertexGroup& group : numbering_.groups) {
      const Obstacle obstacle = group.obstacle ? group.obstacle : renumber(group);
      if (obstacle) kept[obstacle.detail] += group.primitives.size();
    }
    editor_.commit();
    std::vector<std::string> notes;
    notes.reserve(kept.size());
    for (const auto& [detail, count] : kept)
      notes.push_back(
          fmt::format("the vertices of {} primitive{} keep their numbers: {}", count, count > 1 ? "s" : "", detail));
    return notes;
  }

 private:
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
      if (const auto& places = numbering_.columns[a].places)
        lists.push_back({a, *places, read_numbers(*places), numbering_.columns[a].values});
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

  // What is not drawn has not been checked by the reader. Nothing changes if there is an obstacle.
  Obstacle renumber(const VertexGroup& group) {
    const std::size_t count = count_of(group.vertices[0]);
    if (std::ranges::none_of(group.vertices, [&](std::size_t a) { return numbering_.columns[a].dense.has_value(); }))
      return {Reason::storage, "they have no data"};
    std::vector<NumberList> lists = number_lists(group);
    FirstUse first_use(count);
    for (const NumberList& list : lists) {
      if (std::ranges::any_of(list.numbers, [&](Index number) { return number >= count; }))
        return {Reason::not_understood, "an index is past their end"};
      if (!list.values) first_use.use(list.numbers);
    }
    if (!first_use.finish()) return {};
    for (NumberList& list : lists) {
      for (Index& number : list.numbers) number = first_use.numbers[number];
      store(list);
    }
    for (const std::size_t a : group.vertices) {
      if (const auto& dense = numbering_.columns[a].dense) permute(*dense, first_use.sources);
    }
    return {};
  }

  Document& document_;
  Json root_;
  Safety safety_;
  Numbering numbering_;
  Editor editor_;
};

}  // namespace

std::vector<std::string> renumber_vertices(Document& document) { return Renumberer(document).run(); }

}  // namespace tribench::gltf
