#include "formats/references.hpp"

#include <algorithm>

#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench {

namespace fs = std::filesystem;

fs::path path_of_name(std::string name) {
  std::ranges::replace(name, '\\', '/');
  return name;
}

fs::path find_beside(const fs::path& folder, const std::string& name) {
  std::error_code ignored;
  if (fs::exists(folder / name, ignored)) return folder / name;
  fs::path wanted = folder / path_of_name(name);
  if (fs::exists(wanted, ignored)) return wanted;
  fs::path found;
  for (const auto& other : fs::directory_iterator(fs::absolute(wanted, ignored).parent_path(), ignored)) {
    if (lower_case(other.path().filename().string()) != lower_case(wanted.filename().string())) continue;
    if (found.empty() || other.path() < found) found = other.path();
  }
  return found.empty() ? wanted : found;
}

std::vector<std::string> readings_of(const std::string& name) {
  std::string unescaped = name;
  for (std::size_t at = 0; (at = unescaped.find("\\ ", at)) != std::string::npos;) unescaped.erase(at, 1);
  std::vector<std::string> all{name, unescaped, path_of_name(unescaped).filename().string()};
  all.erase(std::unique(all.begin(), all.end()), all.end());
  return all;
}

std::optional<std::pair<std::string, std::string>> read_referred(const Input& input, const std::string& name) {
  for (const std::string& reading : input.read_beside ? readings_of(name) : std::vector<std::string>()) {
    try {
      return std::pair(reading, input.read_beside(reading));
    } catch (const Error&) {
      continue;
    }
  }
  return std::nullopt;
}

Reference reference_in(std::string_view bytes, std::string_view text) {
  if (text.size() > 1 && text.starts_with('"') && text.find('"', 1) == text.size() - 1)
    text = text.substr(1, text.size() - 2);
  if (text.empty()) return {};
  const auto begin = static_cast<std::size_t>(text.data() - bytes.data());
  return {decode_text(std::string(text)), {begin, begin + text.size()}};
}

std::string with_references(std::string_view bytes, std::vector<Reference> references) {
  std::ranges::sort(references, {}, [](const Reference& reference) { return reference.place.begin; });
  std::string text;
  std::size_t copied = 0;
  for (const Reference& reference : references) {
    text.append(Place{copied, reference.place.begin}.in(bytes)).append(reference.name);
    copied = reference.place.end;
  }
  return text.append(bytes.substr(copied));
}

}  // namespace tribench
