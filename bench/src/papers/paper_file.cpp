// A paper's data file; docs/reproducing.md describes it.
#include <array>
#include <cmath>

#include "papers/cost_fit.hpp"
#include "papers/curves_file.hpp"
#include "papers/papers.hpp"
#include "suite/replaced.hpp"
#include "suite/toml_nodes.hpp"
#include "tribench/types/text.hpp"

namespace tribench::reproduce {
namespace {

using namespace suite;
using Keys = std::vector<std::string>;

constexpr int newest_schema = 3;

// The keys of every schema, those of the first alone, and those that the second and the third add. Only the first has
// tolerances of its own choosing, and bare explanations.
Keys keys_for(int schema, Keys keys, const Keys& first, const Keys& second, const Keys& third = {}) {
  const Keys& own = schema == 1 ? first : second;
  keys.insert(keys.end(), own.begin(), own.end());
  if (schema >= 3) keys.insert(keys.end(), third.begin(), third.end());
  return keys;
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

template <typename Enum>
Enum one_of(const toml::table& table, const char* key, const Keys& names) {
  const std::string name = word_or(table, key, names[0]);
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) throw Error(unknown_name(key, name, names));
  return static_cast<Enum>(found - names.begin());
}

void read_trials(const toml::table& table, Paper& paper) {
  Trials trials{.count = static_cast<std::uint32_t>(parse_integer(word_or(table, "count", "5"), "count", 3, 100))};
  const Keys known{"faces", "pose", "seed", "views"};
  const std::array members{&Trials::faces, &Trials::pose, &Trials::seed, &Trials::views};
  if (words(table.get("vary")).empty() || !table.contains("of")) throw Error("trials need 'of' and 'vary'");
  for (const std::string& what : words(table.get("vary"))) {
    const auto found = std::ranges::find(known, what);
    if (found == known.end()) throw Error(unknown_name("thing to vary", what, known));
    trials.*members.at(found - known.begin()) = true;
  }
  for (const Selector& of : selectors(table, "of")) {
    trials.of = of;
    paper.trials.push_back(trials);
  }
}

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

void read_quantity(const toml::table& table, const std::string& only, PaperPart& part) {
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
  if (table.contains("precision")) {
    if (quantity.at_least || quantity.at_most) throw Error("a quantity has a precision or limits, not both");
    quantity.precision = parse_real(required(table, "precision"), "the precision", 0, 1e300);
  }
  if (table.contains("x") && (quantity.at_least || quantity.at_most)) throw Error("a claim is one value, not a curve");
  quantity.fitted = word_or(table, "fitted", "");
  quantity.fitted_on = word_or(table, "fitted_on", "*");
  quantity.uncounted = word_or(table, "uncounted", "");
  quantity.withheld = word_or(table, "withheld", "");
  if (table.contains("floor")) quantity.floor = number(required(table, "floor"), "floor");
  if ((table.contains("withheld") || quantity.floor) && !quantity.precision) {
    throw Error("'withheld' and 'floor' are for a published figure, which has a precision");
  }
  if (table.contains("withheld") && (trim(quantity.withheld).empty() || table.contains("uncounted"))) {
    throw Error("'withheld' says what the paper does not give, and cannot stand with 'uncounted'");
  }
  quantity.only = word_or(table, "only", only);
  for (const std::string& value : repeats(table, "each")) {
    quantity.x = replaced(word_or(table, "x", ""), "{}", value);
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

void read_difference(const toml::table& table, PaperPart& part) {
  if (table.contains("ours") == table.contains("up_to")) {
    throw Error("a difference has either 'up_to', in percent, or the range of our values: ours = [LOW, HIGH]");
  }
  if (table.contains("ours")) {
    read_mismatch(table, part);
  } else {
    Mismatch& known =
        part.mismatches.emplace_back(Mismatch{word_or(table, "mesh", "*"), word_or(table, "quantity", "*")});
    known.why = required(table, "why");
    known.up_to = parse_real(required(table, "up_to"), "up_to", 0, 1e300);
  }
  Mismatch& known = part.mismatches.back();
  if (trim(known.why).empty()) throw Error("'why' is empty");
  known.experiment = selector(table, "experiment");
  known.by_trials = flag(table, "trials");
  known.open = !known.by_trials && known.experiment.empty();
}

std::optional<Axis> read_axis(const toml::table& table, const char* key, bool log) {
  if (!table.contains(key)) return {};
  const std::vector<std::string> given = words(table.get(key));
  if (given.size() != 2 && given.size() != 3) throw Error(fmt::format("'{}' is [LOW, HIGH] or [LOW, HIGH, STEP]", key));
  const Axis axis{number(given[0], key), number(given[1], key), given.size() == 3 ? number(given[2], key) : 0};
  const bool too_fine = given.size() == 3 && axis.step * 1000 < axis.high - axis.low;
  if (axis.low >= axis.high || (log && axis.low <= 0) || too_fine) {
    throw Error(fmt::format("'{}' must rise, in at most 1,000 steps, and from above 0 if it is logarithmic", key));
  }
  return axis;
}

void read_curve(const toml::table& table, Plot& plot) {
  const auto style = one_of<Curve::Style>(table, "style", {"joined", "points", "guide", "line"});
  for (const std::string& value : repeats(table, "each")) {
    const auto fill = [&](const std::string& text) {
      return replaced(replaced(text, "{}", value), "{mesh}", plot.mesh);
    };
    plot.curves.push_back({fill(required(table, "name")), fill(word_or(table, "algorithm", "")),
                           plot.figure.categories.empty() ? fill(required(table, "x")) : "", fill(required(table, "y")),
                           style, flag(table, "published")});
  }
}

void read_figure(const toml::table& table, PaperPart& part) {
  for (const std::string& mesh : repeats(table, "meshes")) {
    Plot plot{{required(table, "title"), word_or(table, "caption", ""), word_or(table, "x", ""), required(table, "y"),
               flag(table, "log_x"), flag(table, "log_y"), words(table.get("categories"))},
              mesh,
              selector(table, "where")};
    plot.figure.x_axis = read_axis(table, "x_axis", plot.figure.log_x);
    plot.figure.y_axis = read_axis(table, "y_axis", plot.figure.log_y);
    plot.kind = one_of<Plot::Kind>(table, "draw", {"expressions", "curves", "bars"});
    plot.rows = word_or(table, "rows", "*");
    plot.quantities = word_or(table, "quantities", "*");
    if (plot.kind != Plot::Kind::expressions && (table.contains("curves") || table.contains("meshes"))) {
      throw Error(
          "a figure that draws the part's curves or bars takes 'rows' and 'quantities', not 'meshes' or 'curves'");
    }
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

void read_part(const toml::table& table, const ReadText& read, Paper& paper) {
  PaperPart part{required(table, "name"), required(table, "source"), word_or(table, "text", ""),
                 selector(table, "where")};
  if (std::ranges::count(paper.parts, part.name, &PaperPart::name) > 0) throw Error("two parts have this name");
  part.line = table.source().begin.line;
  for_tables(table, "quantities",
             keys_for(paper.schema, {"name", "ours", "says", "at_least", "at_most", "decimals", "each"}, {"tolerance"},
                      {"precision", "x", "fitted", "fitted_on", "uncounted", "only"}, {"withheld", "floor"}),
             [&](const toml::table& inner) { read_quantity(inner, word_or(table, "only", "*"), part); });
  part.layout = one_of<PaperPart::Layout>(table, "layout", {"meshes", "quantities", "grid"});
  for (const toml::node* item : table.contains("rows") ? items(*table.get("rows")) : Nodes{}) {
    part.rows.push_back(at(*item, [&] { return read_row(*item, part.quantities.size()); }));
  }
  for_tables(table, "mismatch", {"mesh", "quantity", "ours", "why"},
             [&](const toml::table& inner) { read_mismatch(inner, part); });
  if (table.contains("data")) {
    const std::string name = required(table, "data");
    if (name.find('/') != std::string::npos) throw Error("'data' names a file beside this one");
    const std::filesystem::path file = std::filesystem::path(paper.file).replace_filename(name);
    read_curves(read(file), file.string(), part);
  }
  if (part.layout == PaperPart::Layout::grid && part.rows.size() != 1) throw Error("a grid shows one mesh");
  for_tables(table, "difference", {"mesh", "quantity", "ours", "up_to", "why", "experiment", "trials"},
             [&](const toml::table& inner) { read_difference(inner, part); });
  for_tables(table, "figure",
             keys_for(paper.schema,
                      {"title", "caption", "x", "y", "log_x", "log_y", "categories", "meshes", "where", "curves"}, {},
                      {"x_axis", "y_axis", "draw", "rows", "quantities"}),
             [&](const toml::table& inner) { read_figure(inner, part); });
  for_tables(table, "pictures", {"mesh", "kinds", "of"}, [&](const toml::table& inner) {
    part.galleries.push_back({required(inner, "mesh"), words(inner.get("kinds")), selectors(inner, "of")});
  });
  for_tables(table, "fit", {"copies", "costs"}, [&](const toml::table& inner) { read_fit(inner, part); });
  paper.parts.push_back(std::move(part));
}

}  // namespace

Paper read_paper(const std::filesystem::path& file, const ReadText& read) {
  const auto read_root = [&](const toml::table& root) {
    const int schema = std::stoi(word_or(root, "schema", "1"));
    check_keys(root,
               keys_for(schema, {"schema", "title", "citation", "text", "quick", "timed", "headline", "meshes", "part"},
                        {}, {"trials", "eyes"}, {"conclusions"}));
    Paper paper{.file = file.string(),
                .text = word_or(root, "text", ""),
                .quick = selectors(root, "quick"),
                .timed = words(root.get("timed")),
                .headline = selectors(root, "headline"),
                .schema = schema,
                .conclusions = word_or(root, "conclusions", "")};
    paper.title = at(root, [&] { return required(root, "title"); });
    paper.citation = at(root, [&] { return required(root, "citation"); });
    for_tables(root, "meshes", {"name", "own", "stand_in", "note"}, [&](const toml::table& t) { read_mesh(t, paper); });
    for_tables(root, "trials", {"of", "count", "vary"}, [&](const toml::table& t) { read_trials(t, paper); });
    for_tables(root, "eyes", {"of", "file", "field_of_view"}, [&](const toml::table& t) {
      paper.eyes.push_back({required(t, "of"), required(t, "file"),
                            parse_real(required(t, "field_of_view"), "the field of view", 0.01, 179)});
    });
    for_tables(root, "part",
               keys_for(schema, {"name", "source", "text", "where", "quantities", "rows", "figure", "pictures", "fit"},
                        {"mismatch"}, {"difference", "data", "layout", "only"}),
               [&](const toml::table& t) { read_part(t, read, paper); });
    return paper;
  };
  return read_document(read(file), file.string(), read_root, newest_schema);
}

}  // namespace tribench::reproduce
