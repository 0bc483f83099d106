// A file as Assimp parses it.
#pragma once

#include <assimp/Importer.hpp>
#include <set>

#include "formats/formats.hpp"

namespace tribench {

class AssimpFile {
 public:
  /// What Assimp is told that every file is called, so that results do not depend on its name.
  static constexpr std::string_view stem = "$tribench$";

  /// Throws Error.
  explicit AssimpFile(const Input& input);

  [[nodiscard]] const aiScene& scene() const { return *scene_; }
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  void parse(std::string bytes);
  void restore_fbx_keys();

  std::string extension_;
  std::string bytes_;             // Those last parsed.
  std::set<std::string> wanted_;  // Other files that it asked for.
  Assimp::Importer importer_;
  const aiScene* scene_ = nullptr;
};

}  // namespace tribench
