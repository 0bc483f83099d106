#include "load/sources.hpp"

#include <algorithm>
#include <memory>
#include <numeric>

#include "formats/references.hpp"
#include "tribench/datasets/staging.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench {
namespace {

namespace fs = std::filesystem;

void collect_meshes(const fs::path& folder, std::vector<std::string>& files) {
  std::error_code problem;
  for (fs::directory_iterator it(folder, problem), end; !problem && it != end; it.increment(problem)) {
    // Hidden files include .git and the ._ twins that macOS leaves.
    if (it->path().filename().string().starts_with('.')) continue;
    std::error_code ignored;
    if (it->is_directory(ignored)) {
      if (!it->is_symlink(ignored)) collect_meshes(it->path(), files);
    } else if (!it->is_other(ignored) && is_mesh_file(it->path())) {
      files.push_back(it->path().string());
    }
  }
  // Listed, so that loading it reports the failure while the others are scored.
  if (problem) files.push_back(folder.string());
}

}  // namespace

std::vector<fs::path> sequence_files(const std::string& source) {
  const fs::path pattern = source;
  const std::string name = pattern.filename().string();
  const std::size_t begin = name.find_first_of("%#");
  if (begin == std::string::npos) return {};
  std::size_t end = name.find_first_not_of(name[begin] == '#' ? "#" : "0123456789", begin + 1);
  if (end == std::string::npos || (name[begin] == '%' && name[end++] != 'd')) return {};
  const std::string suffix = name.substr(end);
  std::vector<std::tuple<std::size_t, std::string, fs::path>> found;
  std::error_code ignored;
  for (const auto& file : fs::directory_iterator(pattern.has_parent_path() ? pattern.parent_path() : ".", ignored)) {
    const std::string other = file.path().filename().string();
    if (other.size() <= begin + suffix.size() || !other.starts_with(name.substr(0, begin)) ||
        !other.ends_with(suffix)) {
      continue;
    }
    std::string digits = other.substr(begin, other.size() - begin - suffix.size());
    if (digits.find_first_not_of("0123456789") != std::string::npos) continue;
    digits.erase(0, digits.find_first_not_of('0'));
    found.emplace_back(digits.size(), digits, pattern.parent_path() / other);
  }
  std::sort(found.begin(), found.end());
  std::vector<fs::path> files(found.size());
  std::ranges::transform(found, files.begin(), [](const auto& file) { return std::get<2>(file); });
  return files;
}

OpenFile open_mesh_file(const fs::path& path, const LoadOptions& options, const std::shared_ptr<std::string>& hash,
                        const StagedPaths& staged) {
  // A staged file may be about to replace a link, or what that leads to.
  const auto stored_at = [staged](const fs::path& file) {
    if (staged.empty()) return file;
    for (const fs::path& key : {real_path(fs::absolute(file).parent_path()) / file.filename(), real_path(file)}) {
      if (staged.contains(key)) return staged.at(key);
    }
    return file;
  };
  std::string bytes = read_file(stored_at(path));
  if (hash) *hash = sha256(bytes);
  OpenFile file = open_bytes(path.string(), std::move(bytes));
  Input& input = file.input;
  input.options = options;
  input.peek_beside = [stored_at, staged, folder = path.parent_path()](const std::string& name) {
    fs::path other = find_beside(folder, name);
    const fs::path spelt = folder / path_of_name(name);
    for (const auto& [target, temporary] : staged) {
      std::error_code ignored;
      const bool alike = lower_case(target.filename().string()) == lower_case(spelt.filename().string());
      if (alike && !fs::exists(other, ignored) && stored_at(spelt.parent_path() / target.filename()) == temporary)
        other = spelt.parent_path() / target.filename();
    }
    other = stored_at(other);
    std::error_code ignored;
    if (fs::is_other(other, ignored)) throw Error(other.string(), "is not an ordinary file");
    return read_file(other);
  };
  input.read_beside = [hash, peek = input.peek_beside](const std::string& name) {
    std::string content = peek(name);
    if (hash) *hash = sha256(*hash + sha256(content));
    return content;
  };
  return file;
}

ReadFile read_mesh_file(const fs::path& path, const LoadOptions& options, const StagedPaths& staged) {
  const auto hash = std::make_shared<std::string>();
  ReadFile result{.file = open_mesh_file(path, options, hash, staged)};
  const Input& input = result.file.input;
  Dataset& dataset = result.dataset = result.file.format.read(input);
  if (dataset.mesh.indices.empty()) {
    // With a warning, it may be that they were lost.
    if (!dataset.warnings.empty()) throw Error(input.name, "the file has no faces; " + dataset.warnings[0]);
    throw NoTriangles(input.name, "the file has no faces; points and lines alone cannot be scored");
  }
  dataset.file = path;
  dataset.sha256 = *hash;
  dataset.rules.resize(dataset.mesh.draws.size());
  for (DrawRules& rules : dataset.rules) {
    if (result.file.format.read_poses == nullptr)
      rules.sides = {Reason::no_file, "only the materials of glTF are changed"};
  }
  if (result.file.format.rewrite == nullptr) detach_from_file(dataset, only_some_are_rewritten());
  return result;
}

void detach_from_file(Dataset& dataset, const std::string& why) {
  const Obstacle obstacle{Reason::no_file, why};
  dataset.rules.assign(dataset.mesh.draws.size(), {obstacle, obstacle, obstacle});
}

std::vector<std::uint32_t> drawing_order(const std::vector<Draw>& draws) {
  std::vector<std::uint32_t> order(draws.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_partition(order.begin(), order.end(), [&](std::uint32_t d) { return !draws[d].blended; });
  return order;
}

std::vector<std::string> expand_source(const std::string& source) {
  std::error_code ignored;
  if (!fs::is_directory(source, ignored) || is_known_name(source)) return {source};
  std::vector<std::string> files;
  collect_meshes(source, files);
  if (files.empty()) throw Error(source, "there is no mesh file below this folder");
  std::sort(files.begin(), files.end());
  return files;
}

}  // namespace tribench
