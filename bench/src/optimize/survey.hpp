// Every file that `optimize` reads or would write, with links resolved, and who shares which.
#pragma once

#include "tribench/datasets/staging.hpp"

namespace tribench::optimize {

struct SurveyedModel {
  std::string input;
  Destination destination;
  std::string same_as;  // If a link makes it the same file as an earlier model, and both are replaced.
  std::string plan;     // Where an order goes that depends on the view.
};

struct Survey {
  std::vector<SurveyedModel> models;  // By name.
  std::filesystem::path folder;       // The real path of the one that is written to.
  FileSet inputs;                     // What must stay as it is.
  std::vector<std::string> strays;    // Models in the output folder that have no input.
};

// Of one source and one output.
Survey survey_file(const std::string& input, const std::string& output);

// Of two folders, which may be the same. Throws Error.
Survey survey_folder(const std::string& input, const std::string& output);

}  // namespace tribench::optimize
