#include "papers/illustrations.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "papers/cells.hpp"
#include "papers/charts.hpp"
#include "papers/expression.hpp"
#include "tribench/reports/picture.hpp"
#include "tribench/types/error.hpp"

namespace tribench::papers {
namespace {

const PaperMesh* find_mesh(const Paper& paper, const std::string& name) {
  const auto found = std::ranges::find(paper.meshes, name, &PaperMesh::name);
  return found == paper.meshes.end() ? nullptr : &*found;
}

Points category_points(const PlotCurve& curve, const std::vector<std::string>& categories, const Scope& scope) {
  Points points;
  for (const std::string& category : categories) {
    const PaperMesh* mesh = find_mesh(scope.paper, category);
    const Selector where = narrowed(scope.where, {mesh != nullptr ? mesh->dataset : category});
    const std::vector<double> y = evaluate(curve.y, {scope.paper, scope.records, where}).numbers;
    if (y.size() != 1) throw Error(fmt::format("'{}' gives {} values for {}, not one", curve.y, y.size(), category));
    points.emplace_back(points.size(), y[0]);
  }
  return points;
}

Points plain_points(const PlotCurve& curve, const Scope& scope) {
  const Value x = evaluate(curve.x, scope), y = evaluate(curve.y, scope);
  if (x.numbers.size() != y.numbers.size()) {
    if (!x.complete || !y.complete) return {};
    throw Error(fmt::format("the curve '{}' has {} x and {} y", curve.name, x.numbers.size(), y.numbers.size()));
  }
  Points points;
  for (std::size_t i = 0; i < x.numbers.size(); ++i) points.emplace_back(x.numbers[i], y.numbers[i]);
  return points;
}

Figure fill(const Plot& plot, Scope scope) {
  Figure figure = plot.figure;
  scope.where = narrowed(scope.where, plot.where);
  if (!plot.mesh.empty()) {
    const PaperMesh& mesh = mesh_named(scope.paper, plot.mesh);
    scope.where.push_back(mesh.dataset);
    figure.title += ": " + mesh_title(mesh);
  }
  for (const PlotCurve& wanted : plot.curves) {
    Points points =
        figure.categories.empty() ? plain_points(wanted, scope) : category_points(wanted, figure.categories, scope);
    std::erase_if(points, [](const auto& p) { return !std::isfinite(p.first) || !std::isfinite(p.second); });
    std::ranges::sort(points);
    if (points.empty()) continue;
    Curve& curve =
        figure.curves.emplace_back(Curve{wanted.name, wanted.algorithm, {}, {}, wanted.style, wanted.published});
    for (const auto& [x, y] : points) {
      curve.x.push_back(x);
      curve.y.push_back(y);
    }
  }
  return figure;
}

Selector gallery_selector(const Paper& paper, const PaperGallery& gallery, const Selector& records) {
  return narrowed(records, {mesh_named(paper, gallery.mesh).dataset});
}

}  // namespace

void illustrate(const Reproduction& reproduction, const PaperPart& part, std::span<const Comparison> comparisons,
                Section& section) {
  const Paper& paper = reproduction.paper;
  for (const Plot& plot : part.plots) {
    if (plot.kind != Plot::Kind::expressions) {
      add_charts(plot, comparisons, section.figures);
      continue;
    }
    Figure figure = fill(plot, {paper, reproduction.records, part.where});
    const auto is_ours = [](const Curve& curve) { return !curve.published && curve.style != Curve::Style::guide; };
    if (std::ranges::any_of(figure.curves, is_ours)) section.figures.push_back(std::move(figure));
  }
  for (const PaperGallery& wanted : part.galleries) {
    std::vector<const Record*> records;
    for (const Selector& own : wanted.records) {
      const Selector selector = gallery_selector(paper, wanted, narrowed(part.where, own));
      const std::size_t before = records.size();
      for (const Record& record : reproduction.records) {
        if (selects(selector, record) && !is_trial(record)) records.push_back(&record);
      }
      if (records.size() == before) throw Error(fmt::format("no record fits [{}]", fmt::join(selector, "; ")));
    }
    for (const std::string& kind : wanted.kinds) {
      const std::string title =
          fmt::format("{}: {}", picture_kind(kind).title, mesh_title(mesh_named(paper, wanted.mesh)));
      Gallery gallery = make_gallery(title, kind, records);
      if (!gallery.pictures.empty()) section.galleries.push_back(std::move(gallery));
    }
  }
}

}  // namespace tribench::papers

namespace tribench {

using namespace papers;

std::vector<std::string> pictures_wanted(const Paper& paper, const Record& record) {
  std::vector<std::string> kinds;
  if (is_trial(record)) return kinds;
  for (const PaperPart& part : paper.parts) {
    for (const PaperGallery& gallery : part.galleries) {
      const auto wants = [&](const Selector& own) {
        return selects(gallery_selector(paper, gallery, narrowed(part.where, own)), record);
      };
      if (std::ranges::any_of(gallery.records, wants))
        kinds.insert(kinds.end(), gallery.kinds.begin(), gallery.kinds.end());
    }
  }
  return kinds;
}

}  // namespace tribench
