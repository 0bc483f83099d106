#include "papers/curves_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "tribench/types/error.hpp"
#include "tribench/types/text.hpp"

namespace tribench::reproduce {
namespace {

double coordinate(std::string_view cell) { return parse_real(std::string(trim(cell)), "a value", -1e300, 1e300); }

void add_published_curve(const std::vector<std::string>& cells, const std::vector<double>& xs, PaperPart& part) {
  if (xs.empty()) throw Error("a heading must come first: mesh, quantity and each x, between tabs");
  if (cells.size() < 3 || cells.size() > xs.size() + 2) {
    throw Error(fmt::format("a row is a mesh, a quantity and up to {} values, between tabs", xs.size()));
  }
  std::vector<std::string> names;
  for (const Quantity& quantity : part.quantities) names.push_back(quantity.x.empty() ? "" : quantity.name);
  const auto column = static_cast<std::size_t>(std::ranges::find(names, cells[1]) - names.begin());
  if (column == names.size() || cells[1].empty()) {
    std::erase(names, "");
    throw Error(unknown_name("curve", cells[1], names));
  }
  auto row = std::ranges::find(part.rows, cells[0], &PaperRow::mesh);
  if (row == part.rows.end()) row = part.rows.insert(row, {cells[0]});
  row->curves.resize(names.size());
  Points& points = row->curves[column];
  if (!points.empty()) throw Error("this curve was given before");
  for (std::size_t i = 2; i < cells.size(); ++i) {
    if (!trim(cells[i]).empty()) points.emplace_back(xs[i - 2], coordinate(cells[i]));
  }
}

}  // namespace

void read_curves(const std::string& text, const std::string& file, PaperPart& part) {
  std::vector<double> xs;
  std::size_t number = 0;
  for (const std::string& line : split(text, '\n')) {
    ++number;
    if (trim(line).empty() || line.starts_with('#')) continue;
    const std::vector<std::string> cells = split(line, '\t');
    try {
      if (cells.size() > 2 && cells[0] == "mesh" && cells[1] == "quantity") {
        xs.clear();
        for (const std::string& cell : std::span(cells).subspan(2)) xs.push_back(coordinate(cell));
      } else {
        add_published_curve(cells, xs, part);
      }
    } catch (const Error& error) {
      throw Error(file, number, error.what());
    }
  }
}

}  // namespace tribench::reproduce
