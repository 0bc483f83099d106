// The page of `optimize --report`: what changed, and the meshes before and after.
#pragma once

#include "cli/output_folder.hpp"
#include "optimize/file.hpp"

namespace tribench::cli {

struct OptimizePageOptions {
  std::string folder;  // Without one there is no page.
  ViewerLimit viewer;

  Flags flags();
};

class OptimizePage {
 public:
  // Draws the inputs, so make it before they may be written over.
  OptimizePage(OptimizePageOptions options, optimize::FileJob job);

  // Draws what has been written for one input.
  void add(const std::string& input, const optimize::FileOutcome& outcome);

  void write(Table table, const std::string& answer, const std::vector<std::string>& errors = {}) const;

 private:
  struct Shown {
    ViewEntry views;  // One view, the same before and after.
    std::vector<Gallery> galleries;
    ViewerScene scene;
  };

  [[nodiscard]] Dataset load_as_written(const std::string& file) const;
  void draw(Shown& shown, const std::string& name, const Mesh& mesh, const DrawPlan& plan) const;

  OptimizePageOptions options_;
  optimize::FileJob job_;
  std::map<std::string, Shown> inputs_;
  Section pictures_{"Before and after"};
  std::vector<std::string> notes_;
};

}  // namespace tribench::cli
