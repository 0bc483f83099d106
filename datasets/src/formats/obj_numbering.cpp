// An OBJ's vertices in the order of their first use. Each run of `v` lines is sorted on its own, so that objects keep
// their vertices, and none moves behind a face that names it.
#include <algorithm>
#include <charconv>

#include "formats/numbering.hpp"
#include "formats/obj_file.hpp"
#include "formats/scanner.hpp"
#include "tribench/types/text.hpp"

namespace tribench {
namespace {

struct VertexUses {
  std::vector<Place> lines, references;  // Of each `v`, and of each number that names one.
  std::vector<std::size_t> runs;         // For each vertex, the first of its run.
  std::vector<Index> named;              // For each reference.
};

void read_references(Scanner& text, VertexUses& uses) {
  while (text.more()) {
    const std::size_t begin = text.offset();
    const std::string_view word = text.word();
    uses.references.push_back({begin, begin + std::min(word.size(), word.find('/'))});
    const std::optional<std::int64_t> number = vertex_named(word, std::ssize(uses.lines));
    if (!number) text.fail("an index is not understood, so the vertices cannot be renumbered");
    uses.named.push_back(static_cast<Index>(number.value_or(1) - 1));
  }
}

VertexUses find_vertex_uses(const Input& input) {
  VertexUses uses;
  std::size_t run = 0;
  for (Scanner text = Scanner::continuing(input); text.find_word(); text.skip_line()) {
    const std::size_t start = text.offset();
    const std::string keyword = lower_case(text.word());
    text.more();
    if (keyword == "v") {
      uses.lines.push_back({start, text.skip_values()});
      uses.runs.push_back(run);
    } else if (keyword != "vt" && keyword != "vn") {
      run = uses.lines.size();
      if (keyword == "f" || keyword == "fo" || keyword == "l" || keyword == "p") read_references(text, uses);
    }
  }
  return uses;
}

}  // namespace

std::optional<std::int64_t> vertex_named(std::string_view word, std::int64_t vertices) {
  word = word.substr(0, word.find('/')).substr(word.starts_with('+') ? 1 : 0);
  std::int64_t given = 0;
  const bool whole = std::from_chars(word.data(), word.data() + word.size(), given).ptr == word.data() + word.size();
  const std::int64_t number = given > 0 ? given : vertices + 1 + given;
  return whole && given != 0 && number > 0 ? std::optional(number) : std::nullopt;
}

void renumber_obj(const std::string& name, Rewritten& file) {
  const Input input{name, file.bytes};
  const VertexUses uses = find_vertex_uses(input);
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
