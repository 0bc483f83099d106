#include "papers/part_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "papers/cells.hpp"
#include "papers/expression.hpp"

namespace tribench::papers {
namespace {

using Path = std::vector<std::string>;

// A name's levels are parted by ": ", from the highest heading down.
Path levels_of(std::string name) {
  Path path;
  for (std::size_t colon = name.find(": "); colon != std::string::npos; colon = name.find(": ")) {
    path.push_back(name.substr(0, colon));
    name.erase(0, colon + 2);
  }
  path.push_back(name);
  return path;
}

struct Place {
  std::string row;
  Path column;
};

bool is_run_on(const PaperPart& part, const PaperMesh& mesh) {
  return std::ranges::any_of(part.quantities, [&](const Quantity& quantity) { return fits(quantity.only, mesh.name); });
}

Place place_of(const Comparison& c) {
  Path path = levels_of(c.quantity->name);
  const std::string mesh = is_run_on(*c.part, *c.mesh) ? mesh_title(*c.mesh) : c.mesh->name;
  switch (c.part->layout) {
    case PaperPart::Layout::quantities:
      return {c.quantity->name, {mesh}};
    case PaperPart::Layout::grid:
      return {path.front(), {path.begin() + 1, path.end()}};
    default:
      return {mesh, path};
  }
}

// One of the paper's columns. It becomes up to three: where a curve is worst, the paper's value, and ours.
struct Column {
  Path path;
  std::size_t rank = 0;
  std::map<std::string, const Comparison*> by_row;
};

void add_column(Table& table, const Column& column, const std::string& heading, Cell (*cell_of)(const Comparison&)) {
  std::vector<Cell> cells;
  for (const std::vector<Cell>& row : table.rows) {
    const auto found = column.by_row.find(row[0].text);
    cells.push_back(found != column.by_row.end() ? cell_of(*found->second) : Cell{});
  }
  if (std::ranges::all_of(cells, [](const Cell& cell) { return cell.text.empty(); })) return;
  for (std::size_t r = 0; r < cells.size(); ++r) table.rows[r].push_back(cells[r]);
  table.headings.push_back(heading);
  for (std::size_t level = 0; level < table.spans.size(); ++level) {
    table.spans[level].push_back(level < column.path.size() ? column.path[level] : "");
  }
}

Cell worst_place_cell(const Comparison& c) { return c.x ? Cell{fmt::format("{}", *c.x), c.x} : Cell{}; }

std::string difference_note(const Mismatch& known, std::span<const Comparison> own) {
  std::vector<std::string> results;
  std::size_t number = 0;
  for (const Comparison& c : own) {
    if (c.mismatch != &known) continue;
    number = note_number(c);
    if (c.experiment.empty()) continue;
    const std::string against =
        c.published ? fmt::format("for the published {}", published_cell(c).text) : fmt::format("on {}", c.mesh->name);
    results.push_back(fmt::format("{:.{}f} {}", fmt::join(c.experiment, " to "), c.quantity->decimals, against));
  }
  if (number == 0) return {};
  std::string note = fmt::format("Note {}: {}", number, one_line(known.why));
  if (results.empty()) return note;
  return fmt::format("{} {} {} {}.", note, known.experiment.empty() ? "Our run" : "The experiment",
                     known.by_trials ? "and its trials give" : "gives", fmt::join(results, "; "));
}

std::vector<std::string> notes_of(const PaperPart& part, std::span<const Comparison> own) {
  std::vector<std::string> notes{fmt::format("Source: {}.", part.source)};
  const auto add = [&](const std::string& note) {
    if (!note.empty() && std::ranges::count(notes, note) == 0) notes.push_back(note);
  };
  for (const Mismatch& known : part.mismatches) add(difference_note(known, own));
  for (const Quantity& quantity : part.quantities) {
    if (!quantity.fitted.empty()) add("Fitted (f): " + one_line(quantity.fitted));
    if (!quantity.withheld.empty()) add("Not comparable (n/c): " + one_line(quantity.withheld));
    if (!quantity.uncounted.empty()) add("Not counted: " + one_line(quantity.uncounted));
  }
  return notes;
}

}  // namespace

Table part_table(const std::string& title, const PaperPart& part, std::span<const Comparison> own) {
  Table table{title, {part.layout == PaperPart::Layout::meshes ? "mesh" : ""}, {}, notes_of(part, own)};
  std::vector<Column> columns;
  for (const Comparison& c : own) {
    if (!c.quantity->x.empty() && !c.x) continue;  // Only a chart can show it.
    const Place place = place_of(c);
    if (std::ranges::none_of(table.rows, [&](const auto& row) { return row[0].text == place.row; })) {
      table.rows.push_back({{place.row}});
    }
    auto column = std::ranges::find(columns, place.column, &Column::path);
    if (column == columns.end()) {
      const auto quantity = static_cast<std::size_t>(c.quantity - part.quantities.data());
      column = columns.insert(column, {place.column, part.layout == PaperPart::Layout::meshes ? quantity : 0});
    }
    column->by_row[place.row] = &c;
    table.spans.resize(std::max(table.spans.size(), place.column.size()), {""});
  }
  std::ranges::stable_sort(columns, {}, &Column::rank);
  for (const Column& column : columns) {
    add_column(table, column, "worst at", worst_place_cell);
    add_column(table, column, "paper", published_cell);
    add_column(table, column, "ours", marked_cell);
  }
  return table;
}

}  // namespace tribench::papers
