#include "papers/expression.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <fnmatch.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>

#include "model/grouping.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/text.hpp"

namespace tribench::papers {
namespace {

using Numbers = std::vector<double>;

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
constexpr int deepest = 100;

double mean(const Numbers& v) { return std::accumulate(v.begin(), v.end(), 0.0) / static_cast<double>(v.size()); }

// Entry by entry; a lone number goes with every entry of a list.
template <typename Operation>
Numbers combine(const Numbers& a, const Numbers& b, Operation operation) {
  if (a.size() != b.size() && a.size() != 1 && b.size() != 1) {
    throw Error(fmt::format("lists of {} and {} values do not go together", a.size(), b.size()));
  }
  Numbers out(std::max(a.size(), b.size()));
  for (std::size_t i = 0; i < out.size(); ++i) out[i] = operation(a[i % a.size()], b[i % b.size()]);
  return out;
}

double covariance(const Numbers& a, const Numbers& b) {
  return mean(combine(combine(a, {mean(a)}, std::minus{}), combine(b, {mean(b)}, std::minus{}), std::multiplies{}));
}

double largest_rise(const Numbers& v) {
  if (v.size() < 2) throw Error("rise needs two values or more");
  double rise = v[1] - v[0];
  for (std::size_t i = 2; i < v.size(); ++i) rise = std::max(rise, v[i] - v[i - 1]);
  return rise;
}

std::size_t count_of(const Numbers& given, std::size_t most) {
  if (given.size() != 1 || given[0] < 1 || given[0] > static_cast<double>(most) || given[0] != std::floor(given[0])) {
    throw Error(fmt::format("a count or place must be a whole number from 1 to {}", most));
  }
  return static_cast<std::size_t>(given[0]);
}

Numbers means(const Numbers& v, std::size_t parts) {
  if (v.size() % parts != 0) throw Error(fmt::format("{} values do not make {} equal parts", v.size(), parts));
  const auto size = static_cast<std::ptrdiff_t>(v.size() / parts);
  Numbers out;
  for (auto first = v.begin(); first != v.end(); first += size) out.push_back(mean({first, first + size}));
  return out;
}

Numbers every(const Numbers& v, std::size_t first, std::size_t step) {
  Numbers out;
  for (std::size_t i = first - 1; i < v.size(); i += step) out.push_back(v[i]);
  return out;
}

double correlation(const Numbers& a, const Numbers& b) {
  return covariance(a, b) / std::sqrt(covariance(a, a) * covariance(b, b));
}

double nearest(const Numbers& v, double to) {
  return *std::ranges::min_element(v, {}, [&](double x) { return std::abs(x - to); });
}

// The values, in the sequence that puts the keys in increasing order.
Numbers sorted_by(const Numbers& values, const Numbers& keys) {
  if (values.size() != keys.size()) throw Error("sort takes two lists of one length");
  std::vector<std::size_t> places(keys.size());
  std::iota(places.begin(), places.end(), std::size_t{0});
  std::ranges::stable_sort(places, {}, [&](std::size_t i) { return keys[i]; });
  Numbers out(values.size());
  std::ranges::transform(places, out.begin(), [&](std::size_t i) { return values[i]; });
  return out;
}

Numbers places_of(Numbers v) {
  std::iota(v.begin(), v.end(), 1.0);
  return v;
}

using Given = const std::vector<Numbers>&;

struct Function {
  std::size_t arguments;
  Numbers (*apply)(Given);
};

const std::map<std::string, Function>& functions() {
  static const std::map<std::string, Function> all{
      {"mean", {1, [](Given a) { return Numbers{mean(a[0])}; }}},
      {"min", {1, [](Given a) { return Numbers{*std::ranges::min_element(a[0])}; }}},
      {"max", {1, [](Given a) { return Numbers{*std::ranges::max_element(a[0])}; }}},
      {"rise", {1, [](Given a) { return Numbers{largest_rise(a[0])}; }}},
      {"places", {1, [](Given a) { return places_of(a[0]); }}},
      {"sort", {2, [](Given a) { return sorted_by(a[0], a[1]); }}},
      {"correlation", {2, [](Given a) { return Numbers{correlation(a[0], a[1])}; }}},
      {"share_below", {2, [](Given a) { return Numbers{mean(combine(a[0], a[1], std::less{}))}; }}},
      {"nearest", {2, [](Given a) { return Numbers{nearest(a[0], a[1][0])}; }}},
      {"means", {2, [](Given a) { return means(a[0], count_of(a[1], a[0].size())); }}},
      {"every", {3, [](Given a) { return every(a[0], count_of(a[1], a[0].size()), count_of(a[2], a[0].size())); }}}};
  return all;
}

// Recursive descent, which evaluates as it goes.
class Evaluator {
 public:
  Evaluator(std::string_view text, const Scope& scope) : rest_(text), scope_(scope) {}

  Value run() {
    value_.numbers = sum();
    if (!trim(rest_).empty()) throw Error(fmt::format("'{}' is not expected", rest_));
    return std::move(value_);
  }

 private:
  bool take(char c) {
    rest_ = trim(rest_);
    if (!rest_.starts_with(c)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::string take_until(std::size_t end) {
    std::string text(rest_.substr(0, end));
    rest_.remove_prefix(text.size());
    return text;
  }

  void expect(char c) {
    if (!take(c)) throw Error(fmt::format("'{}' is missing", c));
  }

  Numbers sum() {
    if (++depth_ > deepest) throw Error("it is nested too deeply");
    Numbers total = take('-') ? combine({0}, product(), std::minus{}) : product();
    for (bool plus = false; (plus = take('+')) || take('-');) {
      total = combine(total, product(), [&](double a, double b) { return plus ? a + b : a - b; });
    }
    --depth_;
    return total;
  }

  Numbers product() {
    Numbers total = factor();
    for (bool times = false; (times = take('*')) || take('/');) {
      total = combine(total, factor(), [&](double a, double b) { return times ? a * b : a / b; });
    }
    return total;
  }

  Numbers factor() {
    if (take('(')) {
      Numbers all;
      for (const Numbers& part : arguments()) all.insert(all.end(), part.begin(), part.end());
      return all;
    }
    const std::string word = take_until(rest_.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_."));
    if (word.empty()) throw Error(fmt::format("a value is missing before '{}'", rest_));
    if (word[0] <= '9') return {parse_real(word, "a number", 0, 1e300)};
    if (take('(')) return call(word, arguments());
    if (word == "published" && !rest_.starts_with('[')) return {scope_.published.value_or(unknown)};
    Selector selector;
    if (take('[')) {
      for (const std::string& term : split(take_until(rest_.find(']')), ';')) selector.emplace_back(trim(term));
      expect(']');
    }
    return word == "published" ? published(selector) : look_up(word, narrowed(scope_.where, selector));
  }

  std::vector<Numbers> arguments() {
    std::vector<Numbers> all{sum()};
    while (take(',')) all.push_back(sum());
    expect(')');
    return all;
  }

  static Numbers call(const std::string& name, const std::vector<Numbers>& given) {
    const auto found = functions().find(name);
    if (found == functions().end()) {
      std::vector<std::string> names;
      for (const auto& entry : functions()) names.push_back(entry.first);
      throw Error(unknown_name("function", name, names));
    }
    if (given.size() != found->second.arguments) {
      throw Error(fmt::format("{} takes {} arguments, not {}", name, found->second.arguments, given.size()));
    }
    for (const Numbers& list : given) {
      if (std::ranges::any_of(list, [](double x) { return std::isnan(x); })) return {unknown};
    }
    return found->second.apply(given);
  }

  [[nodiscard]] Numbers published(const Selector& selector) const {
    Numbers all;
    for (const PaperPart& part : scope_.paper.parts) {
      for (const PaperRow& row : part.rows) {
        for (std::size_t q = 0; q < row.published.size(); ++q) {
          if (selects(selector, {part.name, row.mesh, part.quantities[q].name})) all.push_back(row.published[q]);
        }
      }
    }
    if (all.empty()) throw Error(fmt::format("no published figure fits [{}]", fmt::join(selector, "; ")));
    return all;
  }

  [[nodiscard]] std::vector<const Record*> chosen(const Selector& selector) const {
    std::vector<const Record*> records;
    for (const auto& [named, read] : scope_.twins) {
      if (selects(selector, *named)) records.push_back(read);
    }
    if (!scope_.twins.empty()) return records;
    for (const Record& record : scope_.records) {
      if (selects(selector, record) && !is_trial(record)) records.push_back(&record);
    }
    return records;
  }

  Numbers look_up(const std::string& name, const Selector& selector) {
    const bool series = name.starts_with("series.");
    const bool timed = name == "optimize_seconds" || name == "score_seconds" || name == "fastest_seconds";
    const std::string key = series ? name.substr(7) : name;
    const bool known = timed || key == fitted_metric || std::ranges::count(known_metrics(), key, &MetricInfo::name) > 0;
    Numbers all;
    for (const Record* found : chosen(selector)) {
      const Record& record = *found;
      value_.records.push_back(&record);
      if (series && record.series.contains(key)) {
        all.insert(all.end(), record.series.at(key).begin(), record.series.at(key).end());
        continue;
      }
      const std::optional<double> number = series ? std::nullopt : model::quantity(record, key);
      // A record that was not run may yet have any metric, and a fit may lack its records.
      if (!number && !(known && (record.metrics.empty() || key == fitted_metric))) {
        throw Error(fmt::format("{} has no {}", record_name(record), name));
      }
      all.push_back(number.value_or(unknown));
      value_.complete &= number.has_value();
    }
    if (all.empty()) throw Error(fmt::format("no record of the suite fits [{}]", fmt::join(selector, "; ")));
    value_.timed |= timed;
    return series && !value_.complete ? Numbers{unknown} : all;
  }

  std::string_view rest_;
  const Scope& scope_;
  Value value_;
  int depth_ = 0;
};

}  // namespace

bool fits(const std::string& term, const std::string& name) {
  if (term.find_first_of("*|") == std::string::npos) return term == name;
  if (term.find('|') == std::string::npos) return ::fnmatch(term.c_str(), name.c_str(), 0) == 0;
  return std::ranges::any_of(split(term, '|'),
                             [&](const std::string& form) { return ::fnmatch(form.c_str(), name.c_str(), 0) == 0; });
}

bool is_trial(const Record& record) { return record.settings.contains(trial_setting); }

Selector narrowed(Selector selector, const Selector& more) {
  selector.insert(selector.end(), more.begin(), more.end());
  return selector;
}

const PaperMesh& mesh_named(const Paper& paper, const std::string& name) {
  std::vector<std::string> names;
  for (const PaperMesh& mesh : paper.meshes) {
    if (mesh.name == name) return mesh;
    names.push_back(mesh.name);
  }
  throw Error(unknown_name("mesh", name, names));
}

Value evaluate(const std::string& expression, const Scope& scope) {
  try {
    return Evaluator(expression, scope).run();
  } catch (const Error& error) {
    throw Error(fmt::format("in '{}': {}", expression, error.what()));
  }
}

}  // namespace tribench::papers

namespace tribench {

using namespace papers;

bool selects(const Selector& selector, const Record& r) {
  return std::ranges::all_of(selector, [&](const std::string& term) {
    return fits(term, r.experiment) || fits(term, r.dataset) || fits(term, r.algorithm) || fits(term, r.hardware) ||
           fits(term, r.views);
  });
}

}  // namespace tribench
