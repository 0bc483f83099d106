// The figures that an experiment's records call for.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <functional>
#include <set>

#include "analysis/standings.hpp"

namespace tribench::analysis {
namespace {

constexpr std::size_t most_curves = 24;
constexpr const char* acmr_label = "ACMR (invocations per triangle)";
constexpr const char* overdraw_label = "overdraw (fragments per pixel)";

std::string titled(const Record& record, const std::string& title) {
  return record.experiment.empty() ? title : fmt::format("{}: {}", record.experiment, title);
}

std::vector<Standing> by_acmr(const Rows& rows) {
  std::vector<Standing> entries = standings_of(rows).entries;
  std::erase_if(entries, [](const Standing& s) { return !s.means.contains("acmr"); });
  std::ranges::stable_sort(entries, {}, [](const Standing& s) { return s.means.at("acmr"); });
  return entries;
}

Figure ranking(const std::vector<Standing>& entries) {
  Figure figure{.caption = "Further left is better.", .y_label = acmr_label};
  for (const Standing& s : entries) {
    if (figure.curves.size() == most_curves) break;
    figure.curves.push_back({"", s.algorithm, {static_cast<double>(figure.curves.size())}, {s.means.at("acmr")}});
    figure.categories.push_back(s.algorithm);
  }
  if (entries.size() > most_curves) figure.caption += fmt::format(" The best {} are shown.", most_curves);
  return figure;
}

Figure frontier(const std::vector<Standing>& entries) {
  Figure figure{.caption = "Lower left is better.", .x_label = acmr_label, .y_label = overdraw_label, .labelled = true};
  // Orders that ignore the cache would squeeze the contenders into one corner.
  const auto is_near = [&](const Standing& s) { return s.means.at("acmr") <= 2 * entries[0].means.at("acmr"); };
  const bool zoom = std::ranges::count_if(entries, is_near) >= 5;
  Curve line{.name = "frontier", .style = Curve::Style::guide};
  std::vector<std::string> beyond;
  std::map<std::string, std::size_t> places;
  for (const Standing& s : entries) {
    const double x = s.means.at("acmr"), y = s.means.at("overdraw");
    // With too many to name, the settings of one algorithm share a mark.
    const std::string name = entries.size() > most_curves ? s.family : s.algorithm;
    if ((zoom && !is_near(s)) || (places.size() == most_curves && !places.contains(name))) {
      beyond.push_back(fmt::format("{} ({:.2f}, {:.3f})", s.algorithm, x, y));
      continue;
    }
    const std::size_t place = places.try_emplace(name, places.size()).first->second;
    if (place == figure.curves.size()) figure.curves.push_back({name, name, {}, {}, Curve::Style::points});
    figure.curves[place].x.push_back(x);
    figure.curves[place].y.push_back(y);
    if (s.plain && (line.y.empty() || y < line.y.back())) {
      if (!line.x.empty() && line.x.back() == x)
        line.y.pop_back();
      else
        line.x.push_back(x);
      line.y.push_back(y);
    }
  }
  std::ranges::stable_sort(figure.curves, {}, &Curve::name);
  if (line.x.size() > 1) {
    figure.curves.insert(figure.curves.begin(), line);
    figure.caption += " The line joins the single-buffer orders shown that no other beats on both.";
  }
  if (beyond.size() > 6) beyond = {fmt::format("{} orders", beyond.size())};
  if (!beyond.empty()) figure.caption += fmt::format(" Off the chart: {}.", fmt::join(beyond, ", "));
  return figure;
}

void add_frontier(std::vector<Figure>& figures, const Rows& rows, const std::string& subject) {
  const std::vector<Standing> entries = by_acmr(rows);
  if (entries.size() < 2) return;
  figures.push_back(entries[0].means.contains("overdraw") ? frontier(entries) : ranking(entries));
  figures.back().title = titled(*rows[0], subject);
}

std::string setting_of(const Record& r) { return r.views == "0" ? r.hardware : r.hardware + ", views " + r.views; }

std::string subject_of(const Rows& rows) {
  const std::size_t meshes = group_by(rows, [](const Record& r) { return r.dataset; }).size();
  return fmt::format("{}, {}", meshes > 1 ? fmt::format("Mean of {} meshes", meshes) : rows[0]->dataset,
                     setting_of(*rows[0]));
}

// One way in which records may differ along an axis.
struct Sweep {
  const char* title;
  const char* x_label;
  const char* x;
  std::vector<const char*> ys;
  std::function<std::string(const Record&)> rest;  // What the records of one figure share.
};

const std::vector<Sweep>& sweeps() {
  static const std::vector<Sweep> all{
      {"cache size",
       "cache size (vertices)",
       "hardware.reuse.size",
       {"acmr"},
       [](const Record& r) { return fmt::format("{}, {}", r.dataset, families_of(r).hardware); }},
      {"mesh size",
       "triangles",
       "triangles",
       {"acmr", "overdraw", "optimize_seconds"},
       [](const Record& r) { return fmt::format("{}, {}, views {}", families_of(r).dataset, r.hardware, r.views); }},
      {"view count", "views scored", "view_count", {"overdraw"}, [](const Record& r) {
         return fmt::format("{}, {}, {}", r.dataset, r.hardware, families_of(r).views);
       }}};
  return all;
}

Figure sweep_figure(const Sweep& sweep, const std::string& y, const Rows& rows) {
  const bool timed = y == "optimize_seconds";
  Figure figure{
      .title = titled(*rows[0], fmt::format("{} by {}", timed ? "time" : metric_info(y).heading, sweep.title)),
      .caption = sweep.rest(*rows[0]) + ".",
      .x_label = sweep.x_label,
      .y_label = timed         ? "seconds to order (measured)"
                 : y == "acmr" ? acmr_label
                               : overdraw_label,
      .log_x = true,
      .log_y = timed};
  for (const Rows& own : group_by(rows, [](const Record& r) { return r.algorithm; })) {
    std::map<double, double> points;
    for (const Record* record : own) {
      const auto across = quantity(*record, sweep.x), up = quantity(*record, y);
      if (across && up) points.emplace(*across, *up);
    }
    if (points.size() < 2) continue;
    Curve& curve = figure.curves.emplace_back(Curve{own[0]->algorithm, own[0]->algorithm});
    for (const auto& [across, up] : points) {
      curve.x.push_back(across);
      curve.y.push_back(up);
    }
  }
  if (figure.curves.size() > most_curves) {
    figure.caption += fmt::format(" The first {} of {} orders are shown.", most_curves, figure.curves.size());
    figure.curves.resize(most_curves);
  }
  return figure;
}

}  // namespace

std::vector<Figure> frontier_figures(const Rows& rows, std::size_t most) {
  std::vector<Figure> figures;
  const std::vector<Rows> settings = group_by(rows, setting_of);
  if (settings.size() > most) {
    add_frontier(figures, rows, fmt::format("Mean of {} cases", group_by(rows, contest_of).size()));
  } else {
    for (const Rows& own : settings) add_frontier(figures, own, subject_of(own));
  }
  return figures;
}

std::vector<Figure> case_figures(const Rows& rows, std::size_t most) {
  std::vector<Figure> figures;
  const std::vector<Rows> contests = group_by(rows, contest_of);
  if (contests.size() > most) return figures;
  for (const Rows& rivals : contests) add_frontier(figures, rivals, subject_of(rivals));
  return figures;
}

std::vector<Figure> sweep_figures(const Rows& rows, std::size_t most_of_a_kind) {
  std::vector<Figure> figures;
  for (const Sweep& sweep : sweeps()) {
    const std::size_t limit = figures.size() + most_of_a_kind;
    for (const Rows& family : group_by(rows, sweep.rest)) {
      for (const char* y : sweep.ys) {
        if (figures.size() == limit) break;
        if (Figure figure = sweep_figure(sweep, y, family); !figure.curves.empty())
          figures.push_back(std::move(figure));
      }
    }
  }
  return figures;
}

}  // namespace tribench::analysis
