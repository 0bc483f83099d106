#include "formats/companions.hpp"

#include <algorithm>

#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench {
namespace {

namespace fs = std::filesystem;

fs::path folder_of(const fs::path& file) {
  std::error_code ignored;
  return fs::weakly_canonical(fs::absolute(file, ignored).parent_path(), ignored);
}

}  // namespace

fs::path path_of_name(std::string name) {
  std::ranges::replace(name, '\\', '/');
  return name;
}

bool stays_inside(const std::string& name) {
  const fs::path path = path_of_name(name).lexically_normal();
  const auto hidden = [](const fs::path& part) { return part.string().starts_with('.'); };
  return !path.is_absolute() && std::none_of(path.begin(), path.end(), hidden);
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

Companions::Companions(const Input& input, const fs::path& output, Rewritten& result)
    : input_(input), result_(result), output_(output), from_(folder_of(input.name)), to_(folder_of(output)) {}

bool Companions::claim(const std::string& name, const std::string& content) {
  const fs::path relative = path_of_name(name).lexically_normal();
  if (!stays_inside(name) || relative == output_.filename()) return false;
  const fs::path target = to_ / relative;
  for (const auto& planned : result_.companions) {
    if (planned.first == target) return planned.second == content;
  }
  std::error_code ignored;
  if (fs::exists(fs::symlink_status(target, ignored))) {
    return fs::is_regular_file(target, ignored) && read_file(target) == content;
  }
  result_.companions.emplace_back(target, content);
  result_.notes.push_back(fmt::format("also wrote {}", (output_.parent_path() / relative).string()));
  return true;
}

bool Companions::exists(const std::string& name) const {
  std::error_code ignored;
  return fs::is_regular_file(find_beside(from_, name), ignored);
}

std::string Companions::carry(const std::string& name) {
  if (!moving() || name.empty()) return name;
  if (!carried_.contains(name)) carried_.emplace(name, carry_once(name));
  return carried_.at(name);
}

std::string Companions::carry_once(const std::string& name) {
  if (!exists(name)) {
    // Exporters write paths of the artist's machine, and importers then look beside the file.
    const std::string last = path_of_name(name).filename().string();
    if (last != name && exists(last)) return carry(last) == last ? name : carry(last);
    result_.notes.push_back(fmt::format("{} was not found, so it was not copied", name));
    return name;
  }
  const fs::path source = find_beside(from_, name);
  if (stays_inside(name) && claim(name, read_file(source))) return name;
  result_.notes.push_back(
      fmt::format("{} was not copied, as {}; the output refers to the original", name,
                  stays_inside(name) ? "another file has that name" : "it is hidden or outside the input's folder"));
  return path_of_name(name).is_absolute() ? name : source.lexically_normal().lexically_relative(to_).string();
}

std::string Companions::add(const std::string& name, const std::string& content) {
  if (claim(name, content)) return name;
  fs::path other = path_of_name(name);
  other.replace_filename(
      fmt::format("{}-{}{}", other.stem().string(), sha256(content).substr(0, 12), other.extension().string()));
  if (claim(other.string(), content)) return other.string();
  throw Error(output_.string(), fmt::format("found no free name for {}; choose another folder", name));
}

std::string Companions::replace(const std::string& name, const std::string& content, bool interchangeable) {
  std::error_code ignored;
  const bool in_place = from_ == to_ && fs::equivalent(input_.name, output_, ignored) &&
                        fs::path(input_.name).filename() == output_.filename();
  if (in_place && interchangeable) {
    result_.companions.emplace_back(find_beside(from_, name), content);
    result_.notes.push_back(fmt::format("also rewrote {}", name));
    return name;
  }
  if (in_place)
    result_.notes.push_back(fmt::format("{} is no longer used by this file; delete it if no other uses it", name));
  const std::string stem = output_.stem().string();
  const std::string hash = sha256(content).substr(0, 12);
  for (const std::string& choice :
       {from_ == to_ ? stem + ".bin" : name, fmt::format("{}-{}.bin", stem, hash), hash + ".bin"}) {
    if (claim(choice, content)) return choice;
  }
  throw Error(output_.string(), "found no free name for its buffer; choose another folder");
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

std::vector<Reference> carry_all(Companions& companions, std::span<const Reference> references) {
  std::vector<Reference> changed;
  for (const Reference& reference : references) {
    std::string name = companions.carry(reference.name);
    if (name != reference.name) changed.push_back({std::move(name), reference.place});
  }
  return changed;
}

}  // namespace tribench
