// A report, as data: sections of text, tables, figures and pictures; and the files that show it.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "tribench/reports/table.hpp"

namespace tribench {

/// Points that belong together.
struct Curve {
  enum class Style { joined, points, guide, line, bars };  ///< A guide is a thin grey line; a line has no marks.
  std::string name;
  std::string algorithm;  ///< Gives the colour; empty for a curve that stands for something else.
  std::vector<double> x, y;
  Style style = Style::joined;
  bool published = false;  ///< Drawn dashed and hollow.
};

/// The ends of an axis, and the distance between its ticks unless it is logarithmic.
struct Axis {
  double low = 0, high = 1, step = 0;
};

/// A chart. With `categories`, each x is the place of one, and they run down the side with the values across.
struct Figure {
  std::string title, caption, x_label, y_label;
  bool log_x = false, log_y = false;
  std::vector<std::string> categories;
  std::vector<Curve> curves;
  std::string file;                    ///< Its files' name, without the extension.
  std::string svg;                     ///< What gnuplot drew; empty without it.
  std::optional<Axis> x_axis, y_axis;  ///< Without one, an axis fits the points.
  bool upright = false;                ///< The categories run across instead, as under bars.
  bool labelled = false;               ///< Each curve's name stands beside its first point. For linear axes only.
};

/// How much of a category's room its bars share. Each bar's x is its own middle.
inline constexpr double bar_group_width = 0.84;

/// One picture of a gallery.
struct Picture {
  std::string file;  ///< Relative to the report's folder.
  std::string algorithm, caption;
  std::string png;  ///< The file's bytes; without them it is left out.
};

/// Pictures of one kind, which share a legend.
struct Gallery {
  std::string title;
  std::string kind;  ///< The name of a PictureKind.
  std::vector<Picture> pictures;
};

/// A table in a report.
struct Listing {
  Table table;
  bool folded = false;  ///< Shown on request.
  std::string file;     ///< Its files' name, without the extension.
  /// It has a row for each record or draw. A page gives it filters, and only its CSV keeps the constant columns.
  bool itemized = false;

  /// The table as people get it.
  [[nodiscard]] Table shown() const { return itemized ? without_constant_columns(table) : table; }
};

/// An order that the reader can turn. Its files are relative to the report's folder.
struct ViewerOrder {
  std::string name, mesh_file, file;
};

/// The orders of one mesh. The first two are shown at first.
struct ViewerScene {
  std::string name;
  std::vector<ViewerOrder> orders;
};

/// Meshes that the reader turns, in two orders side by side.
struct Viewer {
  std::vector<ViewerScene> scenes;
  std::string colour = "overdraw";           ///< The PictureKind that it starts with.
  std::map<std::string, std::string> files;  ///< What load_viewer has read; without them it is left out.
};

/// A part of a report. Its text is plain.
struct Section {
  std::string title;
  std::vector<std::string> paragraphs;
  std::vector<Listing> tables;
  std::vector<Figure> figures;
  std::vector<Gallery> galleries;
  bool minor = false;  ///< It belongs to the last section that is not.
  Viewer viewer;       ///< Where it works, it stands in for the galleries.
};

/// A report.
struct Document {
  std::string title;
  std::vector<std::string> answer;   ///< What the reader came for.
  std::vector<std::string> notices;  ///< What is missing, and why.
  std::vector<Section> sections;
  std::string footer;
  /// The words of a command to paste, by the place in `answer` of the paragraph that ends with it (see add_answer).
  std::map<std::size_t, std::vector<std::string>> commands;
};

/// Plain text, and the words of a command that follows it, if one does.
struct Paragraph {
  std::string text;
  std::vector<std::string> command;
};

/// Adds to Document::answer. A command is spelt out there too, for programs that print the answer as it is.
void add_answer(Document& document, const Paragraph& paragraph);

/// The answer, with its commands apart from its text.
std::vector<Paragraph> answer_of(const Document& document);

/// A command on one line, which bash and zsh split into exactly these words.
std::string shell_line(const std::vector<std::string>& words);

/// A file's name as a word of a command, where a leading dash would make it a flag.
std::string path_word(std::string_view path);

/// The report of a run: who wins, the tables, and as many figures and galleries as a reader can take in.
Document describe_results(const Results& results);

/// One page that needs no other file and no network.
std::string to_html(const Document& document);

/// The text and the tables. Folded ones are in <details>.
std::string to_markdown(const Document& document);

/// A figure's points: the curve's number, x, y, the curve's name and any category.
Table figure_data(const Figure& figure);

/// A gnuplot script that reads FILE.csv, which holds figure_data, and writes FILE.svg and FILE.pdf.
std::string to_gnuplot(const Figure& figure);

/// A booktabs table for \input; a long one also needs the longtable package.
std::string to_latex(const Table& table);

/// A LaTeX document that inputs FILE.tex for each of the report's tables.
std::string to_latex(const Document& document);

/// A paragraph's words, and the command for a shell that it ends with, after "Command: ", if there is one.
/// A user's text can fool it; answer_of cannot be fooled.
std::pair<std::string, std::string> split_command(std::string_view paragraph);

/// Small letters, digits and hyphens from any text: safe as a file's name, in an address and in a script.
std::string slug(std::string_view text);

}  // namespace tribench
