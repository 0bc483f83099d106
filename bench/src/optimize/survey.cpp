#include "optimize/survey.hpp"

#include "tribench/types/files.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::optimize {
namespace {

namespace fs = std::filesystem;

// Where a file stands, which for a link is not where it leads.
fs::path place_of(const fs::path& file) { return real_path(fs::absolute(file).parent_path()) / file.filename(); }

void find_shared_files(Survey& survey, std::span<const std::optional<FileSet>> used) {
  std::map<fs::path, std::size_t> users;
  for (std::size_t m = 0; m < used.size(); ++m) {
    for (const fs::path& file : used[m].value_or(FileSet())) users[file] += survey.models[m].same_as.empty() ? 1 : 0;
  }
  for (std::size_t m = 0; m < used.size(); ++m) {
    for (const fs::path& file : used[m].value_or(FileSet())) {
      if (users[file] > 1) survey.models[m].destination.shared.insert(file);
    }
  }
}

// A file is replaced once, by however many paths it is reached.
void find_aliases(Survey& survey) {
  std::map<fs::path, SurveyedModel*> first;
  for (SurveyedModel& model : survey.models) {
    const auto [entry, is_new] = first.emplace(real_path(model.input), &model);
    if (is_new) continue;
    model.same_as = entry->second->input;
    entry->second->destination.aliases.emplace_back(model.input);
  }
}

std::string full_plan_name(const SurveyedModel& model) { return model.destination.output.string() + ".plan.json"; }

// NAME.plan.json, or with the model's extension too where another model would take that name.
void name_plans(std::span<SurveyedModel> models) {
  std::map<std::string, int> takers;
  for (SurveyedModel& model : models) {
    model.plan = fs::path(model.destination.output).replace_extension(".plan.json").string();
    for (const std::string& name : std::set{model.plan, full_plan_name(model)}) ++takers[name];
  }
  for (SurveyedModel& model : models) {
    if (takers[model.plan] > 1) model.plan = full_plan_name(model);
  }
}

// For models whose references we cannot read.
void guess_references(Survey& survey, std::span<const std::optional<FileSet>> used, const fs::path& from,
                      const FileSet& models) {
  if (std::ranges::count(used, std::optional<FileSet>()) == 0) return;
  std::vector<fs::path> files;
  std::error_code ignored;
  for (const fs::directory_entry& entry :
       fs::recursive_directory_iterator(from, fs::directory_options::skip_permission_denied, ignored)) {
    const bool is_output = lies_within(survey.folder, from) && lies_within(entry.path(), survey.folder);
    if (entry.is_regular_file(ignored) && !is_output && !models.contains(entry.path())) files.push_back(entry.path());
  }
  const FilesByName by_name(files);
  parallel_for(used.size(), [&](std::size_t m) {
    try {
      if (!used[m]) survey.models[m].destination.extras = by_name.named_in(read_file(survey.models[m].input));
    } catch (const Error&) {
      return;  // Its own turn will tell of that.
    }
  });
}

}  // namespace

Survey survey_file(const std::string& input, const std::string& output) {
  Survey survey{{{input, {output}}}, real_path(fs::absolute(output).parent_path())};
  name_plans(survey.models);
  return survey;
}

Survey survey_folder(const std::string& input, const std::string& output) {
  if (fs::exists(output) && !fs::is_directory(output))
    throw Error(output, "is a file; a folder is optimized into a folder");
  const fs::path from = real_path(input), to = real_path(output);
  Survey survey{.folder = to};
  FileSet inputs, outputs;
  for (const std::string& file : expand_source(input)) {
    // What an earlier run wrote into a folder within the input is no input.
    if (from != to && lies_within(to, from) && lies_within(place_of(file), to)) continue;
    Destination destination{output / fs::path(file).lexically_relative(input)};
    if (from != to) destination = {destination.output, from, to};
    inputs.insert(place_of(file));
    outputs.insert(place_of(destination.output));
    survey.models.push_back({file, std::move(destination)});
  }
  name_plans(survey.models);
  if (from == to) find_aliases(survey);
  std::vector<std::optional<FileSet>> used(survey.models.size());
  parallel_for(used.size(), [&](std::size_t m) { used[m] = files_referred_to(survey.models[m].input); });
  find_shared_files(survey, used);
  if (from == to) return survey;

  guess_references(survey, used, from, inputs);
  for (std::size_t m = 0; m < used.size(); ++m) {
    survey.inputs.merge(used[m].value_or(FileSet()));
    survey.inputs.insert(real_path(survey.models[m].input));
  }
  for (const fs::path& file : outputs) {
    if (inputs.contains(file) || survey.inputs.contains(file) || (lies_within(file, from) && !lies_within(file, to)))
      throw Error(file.string(),
                  "is both an input and an output; choose another folder, or optimize this one in place");
  }
  try {
    for (const std::string& file : fs::is_directory(to) ? expand_source(output) : std::vector<std::string>()) {
      if (!outputs.contains(place_of(file)) && !inputs.contains(place_of(file))) survey.strays.push_back(file);
    }
  } catch (const Error&) {
    return survey;  // It has no models yet.
  }
  return survey;
}

}  // namespace tribench::optimize
