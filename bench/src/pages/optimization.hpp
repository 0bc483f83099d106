// The page of `optimize --report`: what changed, and the meshes before and after.
#pragma once

#include <mutex>

#include "optimize/file.hpp"
#include "tribench/reports/document.hpp"

namespace tribench::pages {

class OptimizationPage {
 public:
  // The job must outlive it. Pictures and the viewer's files go into `folder`.
  OptimizationPage(const optimize::FileJob& job, std::filesystem::path folder, std::uint64_t viewer_bytes)
      : job_(job), folder_(std::move(folder)), viewer_bytes_(viewer_bytes) {}

  // For FileJob::show.
  void draw(const std::string& input, const Mesh& before, const Mesh& after, const DrawPlan& plan);

  // `files` is how many were written, if the input is a folder.
  [[nodiscard]] Document document(Table costs, const std::string& answer, const std::vector<std::string>& errors,
                                  std::optional<std::size_t> files) const;

 private:
  [[nodiscard]] std::string short_name(const std::filesystem::path& input) const;

  const optimize::FileJob& job_;
  std::filesystem::path folder_;
  std::uint64_t viewer_bytes_;
  std::mutex mutex_;
  std::map<std::string, std::pair<std::vector<Gallery>, ViewerScene>> drawn_;
};

}  // namespace tribench::pages
