// A paper's published figures and claims, and the verdicts on ours. docs/reproducing.md describes the fields.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tribench/reports/document.hpp"

namespace tribench {

/// Terms, each of which must fit one of a record's five names. In a term, `*` is any text and `|` means "or".
using Selector = std::vector<std::string>;

/// Whether every term fits.
bool selects(const Selector& selector, const Record& record);

/// A mesh of the paper, and what we have for it.
struct PaperMesh {
  enum class Kind { own, stand_in, absent };
  std::string name;
  Kind kind = Kind::absent;
  std::string dataset;  ///< A selector's term.
  std::string note;
};

/// Something that is compared. With a precision or a tolerance it is a published figure, with a limit a claim; else it
/// is only shown.
struct Quantity {
  std::string name;
  std::string ours;  ///< An expression over records.
  std::string says;  ///< For a claim, what the paper says.
  std::optional<double> tolerance;
  bool relative = false;  ///< The tolerance is a percentage of the published value.
  std::optional<double> at_least, at_most;
  int decimals = 3;
  /// How closely the source gives it. The tolerance then follows from this and the trials, and stand-ins are not
  /// judged.
  std::optional<double> precision;
  std::string x;                ///< Makes it a curve: an expression for the place of each of our values.
  std::string fitted;           ///< The setting that was inferred from this very figure. It is then not counted.
  std::string uncounted;        ///< Why it is no evidence.
  std::string only = "*";       ///< A term for the meshes that it is run on. The others show what is published alone.
  std::string fitted_on = "*";  ///< A term for the meshes of which `fitted` is true.
  std::string withheld;         ///< What decides it that the paper does not give. It is then not comparable.
  std::optional<double> floor;  ///< The least that it can be, such as 1 for overdraw. It narrows the tolerance.
};

/// A curve, as (x, y).
using Points = std::vector<std::pair<double, double>>;

/// A mesh, and its published value of each quantity; NaN where there is none.
struct PaperRow {
  std::string mesh;
  std::vector<double> published;
  std::vector<Points> curves;  ///< For each quantity that is a curve, its published points.
};

/// Known differences. The explanation covers our values from `low` to `high`, so a new fault cannot hide behind it.
struct Mismatch {
  std::string mesh, quantity;  ///< Terms.
  double low = 0, high = 0;
  std::string why;
  bool open = false;  ///< The cause is not shown.
  /// The records that show the cause: in place of the part's `where`, they must give the published figure.
  Selector experiment;
  bool by_trials = false;       ///< The published figure need only lie among the run and its trials.
  std::optional<double> up_to;  ///< In place of `low` and `high`: the largest difference covered, in percent.
};

/// A curve of a Plot; `x` and `y` are expressions.
struct PlotCurve {
  std::string name, algorithm, x, y;
  Curve::Style style = Curve::Style::joined;
  bool published = false;
};

/// A figure to be filled from records. Each of its categories names a mesh, or else is a selector's term.
struct Plot {
  Figure figure;
  std::string mesh;  ///< The one that it shows, if any.
  Selector where;
  std::vector<PlotCurve> curves;
  /// What is drawn: `curves`; the part's curves, in a panel for each mesh; or its single values, as bars by mesh.
  enum class Kind { expressions, curves, bars };
  Kind kind = Kind::expressions;
  std::string rows = "*", quantities = "*";  ///< Terms that choose among the part's own.
};

/// Pictures of some records.
struct PaperGallery {
  std::string mesh;
  std::vector<std::string> kinds;
  std::vector<Selector> records;
};

/// The cost model, fitted to a part's published frame times.
struct CostFit {
  double copies = 1;               ///< Of the mesh, in each timed frame.
  std::vector<std::string> costs;  ///< The fields of a profile's `cost` that are free; the rest are 0.
};

/// One table, figure or claim of the paper.
struct PaperPart {
  std::string name;    ///< Unique in its paper.
  std::string source;  ///< Where the published figures stand.
  std::string text;
  Selector where;  ///< Narrows every reference to records.
  std::vector<Quantity> quantities;
  std::vector<PaperRow> rows;
  std::vector<Mismatch> mismatches;
  std::vector<Plot> plots;
  std::vector<PaperGallery> galleries;
  std::optional<CostFit> fit;
  std::size_t line = 0;
  /// What the table's rows are: meshes; quantities; or, for one mesh, the quantities' names up to their first ": ".
  enum class Layout { meshes, quantities, grid };
  Layout layout = Layout::meshes;
};

/// Repeats of some records, with what the paper leaves open chosen anew. Their spread is the method's own randomness.
struct Trials {
  Selector of;  ///< Of experiment, dataset and algorithm.
  std::uint32_t count = 5;
  bool faces = false;  ///< The algorithm sees the faces shuffled.
  bool pose = false;   ///< It sees the mesh turned.
  bool seed = false;   ///< It gets another seed.
  bool views = false;  ///< The views that score it are turned.
};

/// The authors' viewpoints, which take the place of some experiments' views. Each eye looks at the origin.
struct AuthorsEyes {
  std::string experiments;   ///< A term.
  std::string file;          ///< One that comes with an entry of the catalogue.
  double field_of_view = 0;  ///< In degrees.
};

/// The setting that holds a trial's number. Selectors pass over such records.
inline constexpr const char* trial_setting = "trial";

/// The experiment under which a record's trial stands, from 1. Its other names are the record's.
std::string trial_experiment(const std::string& experiment, std::uint32_t trial);

/// A paper's data file.
struct Paper {
  std::string file, name, title, citation, text;
  std::vector<PaperMesh> meshes;
  std::vector<PaperPart> parts;
  std::vector<Selector> quick;     ///< The experiments and datasets that a quick run keeps.
  Selector timed;                  ///< Experiments that run alone and repeatedly, for their timings.
  std::vector<Selector> headline;  ///< Parts, meshes and quantities for the summary.
  std::vector<Trials> trials;
  int schema = 1;  ///< Of its file.
  std::vector<AuthorsEyes> eyes;
  std::string conclusions;  ///< Which of the paper's conclusions hold.
};

/// The metric that a CostFit adds to records.
inline constexpr const char* fitted_metric = "fitted_ms";

/// How one of our values stands to the paper.
enum class Verdict {
  agrees,
  explained,         ///< It differs, and an experiment shows why; in schema 1, the data file says why.
  stand_in_differs,  ///< It differs, on another mesh than the paper's.
  mismatch,          ///< It differs on the paper's own mesh, and the data file does not record it.
  shown,             ///< Not counted: a timing, a fitted figure, a stand-in, or no evidence.
  not_run,
  absent,          ///< The mesh is not to be had.
  open,            ///< It differs, as the data file records, for a cause that is not shown.
  not_comparable,  ///< The paper withholds something that decides it.
};

/// One quantity on one mesh. Of a curve, the values are those of its worst point.
struct Comparison {
  const PaperPart* part = nullptr;
  const PaperMesh* mesh = nullptr;
  const Quantity* quantity = nullptr;
  std::optional<double> published, ours;
  bool within = false;  ///< Inside the tolerance or the limits.
  bool timed = false;   ///< It rests on a measured time, and so decides nothing.
  Verdict verdict = Verdict::not_run;
  const Mismatch* mismatch = nullptr;
  std::vector<const Record*> records;  ///< Those that it rests on.
  std::optional<double> tolerance;     ///< In the quantity's units.
  std::optional<double> x;             ///< The place of a curve's worst point.
  Points our_curve, published_curve;
  std::vector<double> experiment;                  ///< What the experiment that explains it gave.
  std::optional<std::pair<double, double>> range;  ///< Of the trials, where ours is their median.
};

/// Compares everything. `records` has one for each that the paper's suite names, sorted, and without metrics if it was
/// not run. The result points into both arguments. Throws Error for an expression that is wrong or selects nothing.
std::vector<Comparison> compare_with_paper(const Paper& paper, const std::vector<Record>& records);

/// The kinds of picture that the paper's galleries want of a record.
std::vector<std::string> pictures_wanted(const Paper& paper, const Record& record);

/// A paper, with records as for compare_with_paper.
struct Reproduction {
  Paper paper;
  std::vector<Record> records;
};

/// The report of some papers. Its first section sums them up.
Document describe_reproductions(const std::vector<Reproduction>& reproductions);

}  // namespace tribench
