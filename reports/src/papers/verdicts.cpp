// Our figures against a paper's.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "papers/expression.hpp"
#include "tribench/types/error.hpp"

namespace tribench::papers {
namespace {

bool is_within(const Quantity& quantity, double ours, double published) {
  if (!quantity.tolerance) return ours >= quantity.at_least.value_or(ours) && ours <= quantity.at_most.value_or(ours);
  return std::abs(ours - published) <= *quantity.tolerance * (quantity.relative ? std::abs(published) / 100 : 1);
}

void judge(Comparison& c, const Paper& paper, const std::vector<Record>& records) {
  const Quantity& quantity = *c.quantity;
  const Value value =
      evaluate(quantity.ours, {paper, records, narrowed(c.part->where, {c.mesh->dataset}), c.published});
  if (value.numbers.size() != 1) {
    throw Error(fmt::format("'{}' gives {} values for {}, not one", quantity.ours, value.numbers.size(), c.mesh->name));
  }
  c.records = value.records;
  c.timed = value.timed;
  if (!value.complete) return;
  const double ours = value.numbers[0];
  c.ours = ours;
  c.within = is_within(quantity, ours, c.published.value_or(0));
  if (c.timed || !(quantity.tolerance || quantity.at_least || quantity.at_most)) {
    c.verdict = Verdict::shown;
    return;
  }
  // A model that was fitted to a figure has not reproduced it.
  if (c.within && c.part->fit) {
    c.verdict = Verdict::shown;
    return;
  }
  for (const Mismatch& known : c.part->mismatches) {
    const bool covers = ours >= known.low && ours <= known.high;
    if (!c.within && covers && fits(known.mesh, c.mesh->name) && fits(known.quantity, quantity.name))
      c.mismatch = &known;
  }
  c.verdict = c.within                               ? Verdict::agrees
              : c.mismatch != nullptr                ? Verdict::explained
              : c.mesh->kind == PaperMesh::Kind::own ? Verdict::mismatch
                                                     : Verdict::stand_in_differs;
}

void compare_part(const Paper& paper, const PaperPart& part, const std::vector<Record>& records,
                  std::vector<Comparison>& all) {
  for (const PaperRow& row : part.rows) {
    for (std::size_t q = 0; q < part.quantities.size(); ++q) {
      Comparison c{&part, &mesh_named(paper, row.mesh), &part.quantities[q]};
      if (q < row.published.size() && !std::isnan(row.published[q])) c.published = row.published[q];
      if (!c.published && (c.quantity->tolerance || c.mesh->kind == PaperMesh::Kind::absent)) continue;
      if (c.mesh->kind == PaperMesh::Kind::absent) {
        c.verdict = Verdict::absent;
      } else {
        judge(c, paper, records);
      }
      all.push_back(std::move(c));
    }
  }
}

}  // namespace
}  // namespace tribench::papers

namespace tribench {

using namespace papers;

std::vector<Comparison> compare_with_paper(const Paper& paper, const std::vector<Record>& records) {
  std::vector<Comparison> all;
  for (const PaperPart& part : paper.parts) {
    try {
      compare_part(paper, part, records, all);
    } catch (const Error& error) {
      throw Error(paper.file, part.line, fmt::format("{}: {}", part.name, error.what()));
    }
  }
  return all;
}

}  // namespace tribench
