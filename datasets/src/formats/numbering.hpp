// Vertices numbered in the order of their first use.
#pragma once

#include <algorithm>

#include "formats/polygons.hpp"

namespace tribench {

class FirstUse {
 public:
  explicit FirstUse(std::size_t vertices) : numbers(vertices, unused) {}

  void use(std::span<const Index> indices) {
    for (const Index vertex : indices) {
      if (numbers[vertex] != unused) continue;
      numbers[vertex] = static_cast<Index>(sources.size());
      sources.push_back(vertex);
    }
  }

  /// Puts the unused vertices last, and returns whether any vertex moves.
  bool finish() {
    for (Index vertex = 0; vertex < numbers.size(); ++vertex) use({&vertex, 1});
    return !std::ranges::is_sorted(sources);
  }

  std::vector<Index> numbers;  ///< The new number of each vertex.
  std::vector<Index> sources;  ///< The vertex that gets each new number.

 private:
  static constexpr Index unused = UINT32_MAX;
};

/// Copies a file, with some of its places replaced. They must come in rising sequence.
class Splicer {
 public:
  explicit Splicer(std::string_view bytes) : old_(bytes) { bytes_.reserve(bytes.size() + bytes.size() / 16); }

  void replace(Place place, std::string_view text) {
    bytes_.append(Place{copied_, place.begin}.in(old_)).append(text);
    copied_ = place.end;
  }
  std::string finish() { return std::move(bytes_.append(old_.substr(copied_))); }

 private:
  std::string_view old_;
  std::string bytes_;
  std::size_t copied_ = 0;
};

}  // namespace tribench
