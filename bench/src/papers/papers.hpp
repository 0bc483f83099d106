// Papers: their data files and suites, and running them.
#pragma once

#include "tribench/bench/suite.hpp"
#include "tribench/reports/paper.hpp"

namespace tribench::reproduce {

// What a paper's folder holds. The suite is as written, without the trials.
struct PaperFolder {
  Paper paper;
  Suite suite;
};

// Gives the text of a file, built in or not.
using ReadText = std::function<std::string(const std::filesystem::path&)>;

// Reads paper.toml, and the files of curves beside it that it names. Errors name the file and the line.
Paper read_paper(const std::filesystem::path& file, const ReadText& read);

// The built-in papers, by year.
std::vector<std::string> paper_names();

// A folder, a built-in paper's name, or `all` for each of those by year.
std::vector<PaperFolder> load_papers(const std::string& folder_or_name);

// A sorted record for each that the suite and its trials name: the one in `done`, or else one without metrics.
std::vector<Record> records_for(const PaperFolder& folder, const std::vector<Record>& done);

// The part of the suite that can be run, and in a quick run, that the paper chooses. Catalogue entries that are not on
// this machine are added to `missing`.
Suite runnable_part(const PaperFolder& folder, bool quick, std::vector<const CatalogueEntry*>& missing);

// Runs a paper's suite and its trials, with the pictures that it wants in `report_folder`.
Results run_paper(const Paper& paper, const Suite& suite, RunOptions options,
                  const std::filesystem::path& report_folder);

}  // namespace tribench::reproduce
