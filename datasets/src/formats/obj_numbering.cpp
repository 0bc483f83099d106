// An OBJ's vertices in the order of their first use. Each run of `v` lines is sorted on its own, so that objects keep
// their vertices, and none moves behind a face that names it.
#include <algorithm>
#include <charconv>
#include <numeric>

#include "formats/numbering.hpp"
#include "formats/scanner.hpp"
#include "tribench/types/text.hpp"

namespace tribench {
namespace {

struct VertexUses {
  std::vector<Place> lines, references;  // Of each `v`, and of each number that names one.
  std::vector<std::size_t> runs;         // For each vertex, the first of its run.
  std::vector<Index> named;              // For each reference.
  std::string obstacle;
};

void read_references(Scanner& text, VertexUses& uses) {
  while (text.more()) {
    const std::size_t begin = text.offset();
    std::string_view word = text.word();
    word = word.substr(0, word.find('/'));
    std::int64_t given = 0;
    const bool whole = std::from_chars(word.data(), word.data() + word.size(), given).ptr == word.data() + word.size();
    const std::int64_t index = given > 0 ? given - 1 : std::ssize(uses.lines) + given;
    if (!whole || given == 0 || index < 0 || index >= UINT32_MAX) {
      uses.obstacle = fmt::format("line {} has an index that is not understood", text.line_at(begin));
      return;
    }
    uses.references.push_back({begin, begin + word.size()});
    uses.named.push_back(static_cast<Index>(index));
  }
}

VertexUses find_vertex_uses(const Input& input) {
  constexpr std::array<std::string_view, 14> harmless{"vp",     "o",        "g",        "s",         "usemtl",
                                                      "usemap", "mtllib",   "maplib",   "mg",        "lod",
                                                      "bevel",  "c_interp", "d_interp", "shadow_obj"};
  VertexUses uses;
  if (input.bytes.find("#MRGB") != std::string::npos)
    uses.obstacle = "ZBrush's #MRGB comments colour them in their order";
  std::size_t run = 0;
  for (Scanner text = Scanner::continuing(input); uses.obstacle.empty() && text.find_word(); text.skip_line()) {
    const std::size_t start = text.offset();
    const std::string keyword = lower_case(text.word());
    if (keyword == "v") {
      std::size_t end = text.offset();
      for (; text.more(); end = text.offset()) text.word();
      uses.lines.push_back({start, end});
      uses.runs.push_back(run);
    } else if (keyword != "vt" && keyword != "vn") {
      run = uses.lines.size();
      if (keyword == "f" || keyword == "fo" || keyword == "l" || keyword == "p") {
        read_references(text, uses);
      } else if (std::ranges::count(harmless, keyword) == 0) {
        uses.obstacle =
            fmt::format("the statement '{}' on line {} may refer to them", excerpt(keyword), text.line_at(start));
      }
    }
  }
  const auto is_past = [&](Index vertex) { return vertex >= uses.lines.size(); };
  if (uses.obstacle.empty() && std::ranges::any_of(uses.named, is_past)) uses.obstacle = "an index is past their end";
  return uses;
}

}  // namespace

void renumber_obj(const std::string& name, Rewritten& file) {
  const Input input{name, file.bytes};
  const VertexUses uses = find_vertex_uses(input);
  if (!uses.obstacle.empty()) return keep_numbers(file, uses.obstacle);
  FirstUse numbering(uses.lines.size());
  numbering.use(uses.named);
  numbering.finish();
  std::vector<Index>& sources = numbering.sources;
  std::ranges::stable_sort(sources, {}, [&](Index vertex) { return uses.runs[vertex]; });
  if (std::ranges::is_sorted(sources)) return;
  for (Index place = 0; place < sources.size(); ++place) numbering.numbers[sources[place]] = place;
  Splicer output(input.bytes);
  for (std::size_t v = 0, r = 0; v < uses.lines.size() || r < uses.references.size();) {
    if (r == uses.references.size() || (v < uses.lines.size() && uses.lines[v].begin < uses.references[r].begin)) {
      output.replace(uses.lines[v], uses.lines[sources[v]].in(input.bytes));
      ++v;
    } else {
      output.replace(uses.references[r], std::to_string(numbering.numbers[uses.named[r]] + 1));
      ++r;
    }
  }
  file.bytes = output.finish();
}

}  // namespace tribench
