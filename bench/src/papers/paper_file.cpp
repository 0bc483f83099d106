// A paper's data file; docs/reproduce.md describes it.
#include <cmath>

#include "papers/cost_fit.hpp"
#include "papers/papers.hpp"
#include "suite/toml_nodes.hpp"
#include "tribench/types/text.hpp"

namespace tribench::reproduce {
namespace {

using namespace suite;

std::string replaced(std::string text, const std::string& mark, const std::string& value) {
  for (std::size_t i = text.find(mark); i != std::string::npos; i = text.find(mark, i + value.size())) {
    text.replace(i, mark.size(), value);
  }
  return text;
}

// Calls `read` for each table of a list, once its keys are checked.
template <typename Read>
void for_tables(const toml::table& parent, const char* key, const std::vector<std::string>& known, Read read) {
  if (!parent.contains(key)) return;
  for (const toml::node* item : items(*parent.get(key))) {
    at(*item, [&] {
      if (!item->is_table()) throw Error(fmt::format("each '{}' is a table", key));
      check_keys(*item->as_table(), known);
      read(*item->as_table());
    });
  }
}

// The values that a table is repeated for; without the key, it stands once.
std::vector<std::string> repeats(const toml::table& table, const char* key) {
  return table.contains(key) ? words(table.get(key)) : std::vector<std::string>(1);
}

std::vector<Selector> selectors(const toml::table& table, const char* key) {
  std::vector<Selector> all;
  for (const std::string& text : words(table.get(key))) {
    all.emplace_back();
    for (const std::string& term : split(text, ';')) all.back().emplace_back(trim(term));
  }
  return all;
}

Selector selector(const toml::table& table, const char* key) {
  Selector terms;
  for (const Selector& more : selectors(table, key)) terms.insert(terms.end(), more.begin(), more.end());
  return terms;
}

double number(const std::string& text, const char* what) { return parse_real(text, what, -1e300, 1e300); }

bool flag(const toml::table& table, const char* key) { return parse_flag(word_or(table, key, "false"), key); }

void read_mesh(const toml::table& table, Paper& paper) {
  PaperMesh mesh{.note = word_or(table, "note", "")};
  if (table.contains("own") && table.contains("stand_in")) throw Error("a mesh is 'own' or 'stand_in', not both");
  if (table.contains("own")) mesh.kind = PaperMesh::Kind::own;
  if (table.contains("stand_in")) mesh.kind = PaperMesh::Kind::stand_in;
  mesh.dataset = word_or(table, "own", word_or(table, "stand_in", ""));
  mesh.name = required(table, "name");
  if (std::ranges::count(paper.meshes, mesh.name, &PaperMesh::name) > 0) throw Error("two meshes have this name");
  paper.meshes.push_back(std::move(mesh));
}

void read_quantity(const toml::table& table, PaperPart& part) {
  Quantity quantity{.says = word_or(table, "says", "")};
  quantity.decimals = parse_integer(word_or(table, "decimals", "3"), "decimals", 0, 12);
  if (table.contains("at_least")) quantity.at_least = number(required(table, "at_least"), "at_least");
  if (table.contains("at_most")) quantity.at_most = number(required(table, "at_most"), "at_most");
  if (table.contains("tolerance")) {
    if (quantity.at_least || quantity.at_most) throw Error("a quantity has a tolerance or limits, not both");
    std::string text = required(table, "tolerance");
    quantity.relative = text.ends_with('%');
    if (quantity.relative) text.pop_back();
    quantity.tolerance = parse_real(text, "the tolerance", 0, 1e300);
  }
  for (const std::string& value : repeats(table, "each")) {
    quantity.name = replaced(required(table, "name"), "{}", value);
    quantity.ours = replaced(required(table, "ours"), "{}", value);
    part.quantities.push_back(quantity);
  }
}

// A mesh's name, then its published values.
PaperRow read_row(const toml::node& item, std::size_t quantities) {
  const std::vector<std::string> cells = words(&item);
  if (cells.empty() || (cells.size() > 1 && cells.size() != quantities + 1)) {
    throw Error(fmt::format("a row is a mesh's name, alone or with {} values; write nan for none", quantities));
  }
  PaperRow row{cells[0]};
  for (const std::string& cell : std::span(cells).subspan(1)) {
    row.published.push_back(cell == "nan" ? std::nan("") : number(cell, "a published value"));
  }
  return row;
}

void read_mismatch(const toml::table& table, PaperPart& part) {
  const std::vector<std::string> range = words(table.get("ours"));
  if (range.size() != 2) throw Error("'ours' is the range of our values that is explained: [LOW, HIGH]");
  Mismatch mismatch{word_or(table, "mesh", "*"), word_or(table, "quantity", "*"), number(range[0], "ours"),
                    number(range[1], "ours"), required(table, "why")};
  if (trim(mismatch.why).empty()) throw Error("'why' is empty");
  part.mismatches.push_back(std::move(mismatch));
}

void read_curve(const toml::table& table, Plot& plot) {
  const std::vector<std::string> styles{"joined", "points", "guide"};
  const std::string style = word_or(table, "style", "joined");
  const auto found = std::ranges::find(styles, style);
  if (found == styles.end()) throw Error(unknown_name("style", style, styles));
  for (const std::string& value : repeats(table, "each")) {
    const auto fill = [&](const std::string& text) {
      return replaced(replaced(text, "{}", value), "{mesh}", plot.mesh);
    };
    plot.curves.push_back({fill(required(table, "name")), fill(word_or(table, "algorithm", "")),
                           plot.figure.categories.empty() ? fill(required(table, "x")) : "", fill(required(table, "y")),
                           static_cast<Curve::Style>(found - styles.begin()), flag(table, "published")});
  }
}

void read_figure(const toml::table& table, PaperPart& part) {
  for (const std::string& mesh : repeats(table, "meshes")) {
    Plot plot{{required(table, "title"), word_or(table, "caption", ""), word_or(table, "x", ""), required(table, "y"),
               flag(table, "log_x"), flag(table, "log_y"), words(table.get("categories"))},
              mesh,
              selector(table, "where")};
    for_tables(table, "curves", {"name", "algorithm", "x", "y", "style", "published", "each"},
               [&](const toml::table& curve) { read_curve(curve, plot); });
    part.plots.push_back(std::move(plot));
  }
}

void read_fit(const toml::table& table, PaperPart& part) {
  const CostFit fit{parse_real(word_or(table, "copies", "1"), "copies", 1, 1e9), words(table.get("costs"))};
  const std::vector<std::string> known = cost_names();
  if (fit.costs.empty()) throw Error("'costs' is missing");
  for (const std::string& name : fit.costs) {
    if (std::ranges::count(known, name) == 0) throw Error(unknown_name("cost", name, known));
  }
  part.fit = fit;
}

void read_part(const toml::table& table, Paper& paper) {
  PaperPart part{required(table, "name"), required(table, "source"), word_or(table, "text", ""),
                 selector(table, "where")};
  if (std::ranges::count(paper.parts, part.name, &PaperPart::name) > 0) throw Error("two parts have this name");
  part.line = table.source().begin.line;
  for_tables(table, "quantities", {"name", "ours", "says", "tolerance", "at_least", "at_most", "decimals", "each"},
             [&](const toml::table& inner) { read_quantity(inner, part); });
  for (const toml::node* item : table.contains("rows") ? items(*table.get("rows")) : Nodes{}) {
    part.rows.push_back(at(*item, [&] { return read_row(*item, part.quantities.size()); }));
  }
  for_tables(table, "mismatch", {"mesh", "quantity", "ours", "why"},
             [&](const toml::table& inner) { read_mismatch(inner, part); });
  for_tables(table, "figure",
             {"title", "caption", "x", "y", "log_x", "log_y", "categories", "meshes", "where", "curves"},
             [&](const toml::table& inner) { read_figure(inner, part); });
  for_tables(table, "pictures", {"mesh", "kinds", "of"}, [&](const toml::table& inner) {
    part.galleries.push_back({required(inner, "mesh"), words(inner.get("kinds")), selectors(inner, "of")});
  });
  for_tables(table, "fit", {"copies", "costs"}, [&](const toml::table& inner) { read_fit(inner, part); });
  paper.parts.push_back(std::move(part));
}

}  // namespace

Paper parse_paper(const std::string& text, const std::string& file) {
  return read_document(text, file, [&](const toml::table& root) {
    check_keys(root, {"schema", "title", "citation", "text", "quick", "timed", "headline", "meshes", "part"});
    Paper paper{.file = file,
                .text = word_or(root, "text", ""),
                .quick = selectors(root, "quick"),
                .timed = words(root.get("timed")),
                .headline = selectors(root, "headline")};
    paper.title = at(root, [&] { return required(root, "title"); });
    paper.citation = at(root, [&] { return required(root, "citation"); });
    for_tables(root, "meshes", {"name", "own", "stand_in", "note"}, [&](const toml::table& t) { read_mesh(t, paper); });
    for_tables(root, "part",
               {"name", "source", "text", "where", "quantities", "rows", "mismatch", "figure", "pictures", "fit"},
               [&](const toml::table& t) { read_part(t, paper); });
    return paper;
  });
}

}  // namespace tribench::reproduce
