// Which files a model uses.
#include <algorithm>

#include "formats/mtl.hpp"
#include "gltf/document.hpp"
#include "load/sources.hpp"
#include "rewrite/carrier.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench {

namespace fs = std::filesystem;

fs::path real_path(const fs::path& path) {
  std::error_code problem;
  const fs::path whole = fs::absolute(path / "", problem).parent_path(), real = fs::weakly_canonical(whole, problem);
  return problem ? whole.lexically_normal() : real.has_filename() ? real : real.parent_path();
}

bool lies_within(const fs::path& path, const fs::path& folder) {
  const fs::path relative = path.lexically_relative(folder);
  return !relative.empty() && *relative.begin() != "..";
}

FilesByName::FilesByName(const std::vector<fs::path>& files) {
  for (const fs::path& file : files) {
    const std::string name = lower_case(file.filename().string());
    if (!file.has_extension()) continue;
    extensions_.insert(lower_case(file.extension().string()));
    for (const std::string& spelt : {name, lower_case(gltf::path_to_uri(name))}) {
      files_.emplace(spelt, file);
      lengths_.insert(spelt.size());
    }
  }
}

std::vector<fs::path> FilesByName::named_in(std::string_view bytes) const {
  const std::string text = lower_case(bytes);
  FileSet found;
  for (const std::string& extension : extensions_) {
    for (std::size_t end = 0; (end = text.find(extension, end)) != std::string::npos;) {
      end += extension.size();
      for (const std::size_t size : lengths_) {
        if (size > end) break;
        const auto [first, last] = files_.equal_range(text.substr(end - size, size));
        std::for_each(first, last, [&](const auto& entry) { found.insert(entry.second); });
      }
    }
  }
  return {found.begin(), found.end()};
}

std::optional<FileSet> files_referred_to(const fs::path& model) {
  try {
    const OpenFile file = open_mesh_file(model, {});
    FileSet found;
    if (file.format.references == nullptr) return file.format.self_contained ? std::optional(found) : std::nullopt;
    const auto add = [&](const std::string& name) {
      for (const std::string& reading : readings_of(name)) {
        const fs::path path = find_beside(fs::absolute(model).parent_path(), reading);
        if (std::error_code ignored; !fs::is_regular_file(path, ignored)) continue;
        // A link on the way is needed as much as the file that it leads to.
        found.insert({real_path(path), real_path(path.parent_path()) / path.filename()});
        return;
      }
    };
    for (const Reference& reference : file.format.references(file.input)) {
      add(reference.name);
      const auto library =
          reference.kind == Reference::Kind::library ? read_referred(file.input, reference.name) : std::nullopt;
      if (!library) continue;
      for (const Reference& image : mtl::images_of({reference.name, decode_text(library->second)}))
        add(image_from_model(file.input, library->first, image.name));
    }
    return found;
  } catch (const Error&) {
    return std::nullopt;
  }
}

}  // namespace tribench
