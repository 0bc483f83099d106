// Figures as gnuplot scripts and their data.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "formats/colours.hpp"
#include "formats/figure_size.hpp"
#include "formats/point_labels.hpp"
#include "tribench/reports/document.hpp"

namespace tribench::formats {
namespace {

constexpr int plain_width = 500, plot_height = 330, line_height = 20;  // In pixels.
constexpr int labelled_height = 390, left_margin = 72, right_margin = 14, top_margin = 10, axis_margin = 62;
constexpr std::size_t longest_name = 52, longest_category = 26, longest_label = 36;

std::string shorten(const std::string& text, std::size_t most) {
  if (text.size() <= most) return text;
  const auto boundary = [&](std::size_t place) {
    while (place > 0 && (text[place] & 0xc0) == 0x80) --place;
    return place;
  };
  return text.substr(0, boundary(most / 2)) + "…" + text.substr(boundary(text.size() - most / 2 + 1));
}

// gnuplot runs what stands between backticks and expands @macros before it reads escapes, so these go as octal codes.
// Single quotes would not do: it misreads a string that starts with a doubled one.
std::string quote(const std::string& text, bool is_format = false) {
  std::string out = "\"";
  for (const char c : printable(text)) {
    if (c == '`' || c == '@' || c == '\\') {
      out += fmt::format("\\{:o}", static_cast<int>(c));
    } else {
      out += c == '"' ? "\\\"" : std::string(c == '%' && is_format ? 2 : 1, c);
    }
  }
  return out + '"';
}

std::string tick_label(double value) {
  if (value >= 1e6) return fmt::format("{:g}M", value / 1e6);
  return value >= 1e3 ? fmt::format("{:g}k", value / 1e3) : fmt::format("{:g}", value);
}

// gnuplot marks only whole decades, of which a short axis may have none.
std::string log_ticks(const std::set<double>& values, double low, double high) {
  std::vector<double> places;
  if (values.size() <= 12 && *values.begin() >= 1 && high <= 1000 &&
      std::ranges::all_of(values, [](double value) { return value == std::floor(value); })) {
    for (const double value : values) {
      if (places.empty() || std::log(value / places.back()) > std::log(high / low) / 16) places.push_back(value);
    }
  } else {
    const std::vector<double> steps = high / low > 2000 ? std::vector{1.0}
                                      : high / low > 8  ? std::vector{1.0, 2.0, 5.0}
                                                        : std::vector{1.0, 1.5, 2.0, 3.0, 5.0, 7.0};
    for (int power = -9; power <= 12; ++power) {
      for (const double step : steps) places.push_back(step * std::pow(10.0, power));
    }
    std::erase_if(places, [&](double place) { return place < low || place > high; });
  }
  std::vector<std::string> ticks;
  ticks.reserve(places.size());
  for (const double place : places) ticks.push_back(fmt::format("'{}' {:g}", tick_label(place), place));
  return ticks.empty() ? "autofreq" : fmt::format("({})", fmt::join(ticks, ", "));
}

std::string given_axis(char name, const Axis& given, bool log) {
  std::string range = fmt::format("set {}range [{:.8g}:{:.8g}]\n", name, given.low, given.high);
  if (log) return range + fmt::format("set logscale {0}\nset {0}tics 10 format '%g'\n", name);
  if (given.step <= 0) return range;
  return range + fmt::format("set {}tics {:.8g}, {:.8g} format '{}'\n", name, given.low, given.step,
                             given.high >= 1e4 ? "%.0s%c" : "%g");
}

std::set<double> values_along(const Figure& figure, std::vector<double> Curve::*member) {
  std::set<double> values;
  for (const Curve& curve : figure.curves) values.insert((curve.*member).begin(), (curve.*member).end());
  return values;
}

// A linear axis around some values. Labels need more room beyond the outermost points.
Axis fitted_axis(const std::set<double>& values, bool labelled) {
  const double low = *values.begin(), high = *values.rbegin();
  const double margin = high > low ? (labelled ? 0.1 : 0.06) * (high - low) : std::max(0.05 * std::abs(high), 0.01);
  const double least = (high - low + 2 * margin) / 8, decade = std::pow(10.0, std::floor(std::log10(least)));
  return {low - margin, high + margin, decade * (least / decade > 5 ? 10 : least / decade > 2 ? 5 : 2)};
}

std::string axis(char name, const std::string& label, bool log, const Figure& figure,
                 std::vector<double> Curve::*member) {
  const std::set<double> values = values_along(figure, member);
  std::string out = fmt::format("set {}label {}\n", name, quote(label));
  if (values.empty()) return out;
  if (const std::optional<Axis>& given = member == &Curve::x ? figure.x_axis : figure.y_axis) {
    return out + given_axis(name, *given, log);
  }
  double low = *values.begin(), high = *values.rbegin();
  if (log && low > 0) {
    const double margin = std::max(std::pow(high / low, 0.05), 1.05);
    low /= margin;
    high *= margin;
    out += fmt::format("set logscale {0}\nset {0}tics {1}\nunset m{0}tics\n", name, log_ticks(values, low, high));
  } else {
    const Axis fitted = fitted_axis(values, figure.labelled);
    const double step = fitted.step;
    low = fitted.low;
    high = fitted.high;
    const int decimals = std::max(0, static_cast<int>(std::ceil(-std::log10(step) - 1e-9)));
    out += fmt::format("set {}tics {:g} format '%.{}f'\n", name, step, decimals);
  }
  return out + fmt::format("set {}range [{:.8g}:{:.8g}]\n", name, low, high);
}

std::string axes(const Figure& figure) {
  if (figure.categories.empty()) {
    return axis('x', figure.x_label, figure.log_x, figure, &Curve::x) +
           axis('y', figure.y_label, figure.log_y, figure, &Curve::y);
  }
  std::vector<std::string> ticks;
  for (const std::string& category : figure.categories) {
    ticks.push_back(fmt::format("{} {}", quote(shorten(category, longest_category), true), ticks.size()));
  }
  if (figure.upright) {
    const auto bars = std::max<std::ptrdiff_t>(std::ranges::count(figure.curves, Curve::Style::bars, &Curve::style), 1);
    return axis('y', figure.y_label, figure.log_y, figure, &Curve::y) +
           fmt::format("set xtics ({}) scale 0\nset xrange [-0.55:{}]\nset grid noxtics\nset boxwidth {:.4f}\n",
                       fmt::join(ticks, ", "), static_cast<double>(ticks.size()) - 0.45,
                       bar_group_width / static_cast<double>(bars));
  }
  return axis('x', figure.y_label, figure.log_y, figure, &Curve::y) +
         fmt::format("set ytics ({}) scale 0\nset yrange [{}:-0.6]\n", fmt::join(ticks, ", "),
                     static_cast<double>(ticks.size()) - 0.4);
}

// A little more than 11-pixel Arial takes, as the fonts that stand in for it are wider.
double label_width(const std::string& text) {
  double width = 0;
  for (const char c : text) {
    const auto is_among = [&](std::string_view some) { return some.find(c) != std::string_view::npos; };
    width += is_among("fijlrt:,.- ") ? 3.9 : is_among("mw") || (c >= 'A' && c <= 'Z') ? 9.8 : 6.7;
  }
  return width;
}

// Names beside the points of a plot of this size. gnuplot would let them overlap.
std::string point_labels(const Figure& figure, Spot size) {
  const std::set<double> xs = values_along(figure, &Curve::x), ys = values_along(figure, &Curve::y);
  if (xs.empty()) return {};
  const Axis x = figure.x_axis.value_or(fitted_axis(xs, true)), y = figure.y_axis.value_or(fitted_axis(ys, true));
  std::vector<Spot> marks, line;
  std::vector<LabelRequest> requests;
  std::vector<std::string> names;
  for (const Curve& curve : figure.curves) {
    const bool guide = curve.style == Curve::Style::guide;
    for (std::size_t i = 0; i < curve.x.size(); ++i) {
      const Spot spot{(curve.x[i] - x.low) / (x.high - x.low) * size.x,
                      (curve.y[i] - y.low) / (y.high - y.low) * size.y};
      (guide ? line : marks).push_back(spot);
      if (!guide && i == 0)
        requests.push_back({spot, label_width(names.emplace_back(shorten(curve.name, longest_label)))});
    }
  }
  const auto at = [&](Spot spot) {
    return fmt::format("graph {:.4f}, graph {:.4f}", spot.x / size.x, spot.y / size.y);
  };
  std::string out;
  const std::vector<LabelPlace> places = place_labels(requests, marks, line, size);
  for (std::size_t i = 0; i < places.size(); ++i) {
    // A label is held by the end that faces its point, so that no font makes the two touch.
    const int side = places[i].side;
    out += fmt::format("set label {} at {} {} font ',11' textcolor rgb '#222222' front\n", quote(names[i]),
                       at({places[i].centre.x - side * requests[i].width / 2, places[i].centre.y}),
                       side > 0   ? "left"
                       : side < 0 ? "right"
                                  : "center");
    if (const std::optional<Spot>& end = places[i].leader)
      out +=
          fmt::format("set arrow from {} to {} nohead lw 0.7 lc rgb '#888888' back\n", at(requests[i].point), at(*end));
  }
  return out;
}

// No two curves have both one colour and one mark. A published curve has the hollow form of ours.
std::vector<std::string> styles(const Figure& figure) {
  constexpr std::array<int, shape_count> filled{7, 5, 9, 11, 13, 15};
  std::array<Looks, 2> looks;
  std::map<std::uint32_t, int> unmarked;
  std::array<std::size_t, 2> plain{};
  std::vector<std::string> all;
  for (const Curve& curve : figure.curves) {
    if (curve.style == Curve::Style::guide) {
      all.push_back(fmt::format("lines lc rgb '#555555' lw 1.2 dt {}", curve.published ? 2 : 1));
      continue;
    }
    if (figure.upright && curve.published) {
      all.emplace_back("points lc rgb '#000000' lw 1.4 pt 6 ps 0.75*marks");
      continue;
    }
    Look look = look_of(curve.algorithm);
    if (curve.algorithm.empty()) {
      const std::size_t place = plain[curve.published ? 1 : 0]++;
      look = {plain_colours()[place % plain_colours().size()], static_cast<int>(place % filled.size())};
    }
    if (curve.style == Curve::Style::bars || curve.style == Curve::Style::line) {
      // These have no marks, so those of one colour differ in their dashes or their shade.
      const int before = unmarked[look.colour]++;
      const std::string form = curve.style == Curve::Style::bars
                                   ? fmt::format("boxes fs solid {:.2f} noborder", 0.75 / (1 + before))
                                   : fmt::format("lines lw 1.6 dt {}", 1 + before);
      all.push_back(fmt::format("{} lc rgb '#{:06x}'", form, look.colour));
      continue;
    }
    look = looks[curve.published ? 1 : 0].take(look);
    const bool joined = curve.style == Curve::Style::joined && figure.categories.empty();
    const double size = curve.x.size() > 40 ? 0.45 : curve.published ? 1.15 : joined ? 0.7 : 0.95;
    all.push_back(fmt::format("{} lc rgb '#{:06x}' lw {} pt {} ps {}*marks{}", joined ? "linespoints" : "points",
                              look.colour, curve.published ? 1.2 : 1.6, filled[look.shape] - (curve.published ? 1 : 0),
                              size, joined && curve.published ? " dt 2" : ""));
  }
  return all;
}

}  // namespace
}  // namespace tribench::formats

namespace tribench {

using namespace formats;

Table figure_data(const Figure& figure) {
  Table table{figure.title, {"curve", figure.x_label.empty() ? "place" : figure.x_label, figure.y_label, "name"}};
  if (!figure.categories.empty()) table.headings.emplace_back("category");
  for (std::size_t c = 0; c < figure.curves.size(); ++c) {
    const Curve& curve = figure.curves[c];
    for (std::size_t i = 0; i < curve.x.size(); ++i) {
      table.rows.push_back({{"", static_cast<double>(c + 1)}, {"", curve.x[i]}, {"", curve.y[i]}, {curve.name}});
      if (!figure.categories.empty()) table.rows.back().push_back({figure.categories.at(std::lround(curve.x[i]))});
    }
  }
  return table;
}

std::string to_gnuplot(const Figure& figure) {
  const std::string file = slug(figure.file);
  const std::vector<std::string> style = styles(figure);
  const bool sideways = !figure.categories.empty() && !figure.upright;
  const int width = is_wide(figure) ? 2 * plain_width : plain_width;
  // Where every point has its name beside it, a key would only repeat them.
  const bool keyed = !figure.labelled || std::ranges::any_of(figure.curves, [](const Curve& curve) {
    return curve.style != Curve::Style::guide && curve.x.size() > 1;
  });
  std::vector<std::string> plots;
  std::size_t first = 0, named = 0, longest = 0;
  for (std::size_t c = 0; c < figure.curves.size(); ++c) {
    const Curve& curve = figure.curves[c];
    const std::string name = keyed ? shorten(curve.name, longest_name) : "";
    plots.push_back(fmt::format("'{}.csv' skip 1 every ::{}::{} using {} with {} title {}", file, first,
                                first + curve.x.size() - 1, sideways ? "3:2" : "2:3", style[c], quote(name)));
    first += curve.x.size();
    named += name.empty() ? 0 : 1;
    longest = std::max(longest, name.size());
  }
  // The key is placed by hand, as gnuplot's own guess at its size differs between terminals and versions.
  const std::size_t columns = (longest <= 12   ? 3
                               : longest <= 23 ? 2
                                               : 1) *
                              static_cast<std::size_t>(width / plain_width);
  const std::size_t rows = (named + columns - 1) / columns;
  const auto key = static_cast<double>(rows * line_height + 8);
  const double plot = sideways          ? 80 + 22.0 * figure.categories.size()
                      : figure.labelled ? labelled_height + (is_wide(figure) ? 90 : 0)
                                        : plot_height;
  const double height = plot + key;
  std::string settings = axes(figure);
  if (figure.labelled) {
    settings +=
        fmt::format("set lmargin at screen {:.4f}\nset rmargin at screen {:.4f}\nset tmargin at screen {:.4f}\n",
                    1.0 * left_margin / width, 1 - 1.0 * right_margin / width, 1 - top_margin / height);
    settings += point_labels(figure, {1.0 * width - left_margin - right_margin, plot - top_margin - axis_margin});
  }
  return fmt::format(R"(# Run in this folder: gnuplot {0}.gp
reset
set encoding utf8
set datafile separator ','
set border 3 lc rgb '#555555'
set tics nomirror out scale 0.5 textcolor rgb '#222222'
set grid lt 1 lw 0.6 lc rgb '#e4e4e4'
set xlabel offset 0, 0.4
set bmargin at screen {1:.4f}
set key at screen 0.5, screen {2:.4f} center top vertical maxrows {3} Left reverse samplen 2
{4}
set terminal svg size {5},{6} dynamic noenhanced font 'Arial,13' background '#ffffff'
set output '{0}.svg'
marks = 1.0
plot {7}

set terminal pdfcairo size {8:.2f},{9:.2f} noenhanced font 'Arial,13'
set output '{0}.pdf'
marks = 0.7
replot
unset output
)",
                     file, (key + (figure.upright ? 36 : axis_margin)) / height, key / height,
                     std::max<std::size_t>(rows, 1), settings, width, height, fmt::join(plots, ", \\\n     "),
                     width / 100.0, height / 100);
}

}  // namespace tribench
