#include "rewrite/carrier.hpp"

#include <algorithm>

#include "formats/mtl.hpp"
#include "tribench/types/files.hpp"

namespace tribench {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t mark_digits = 12;

fs::path folder_of(const fs::path& file) { return real_path(fs::absolute(file).parent_path()); }

fs::path with_mark(fs::path file, const std::string& content) {
  return file.replace_filename(
      fmt::format("{}-{}{}", file.stem().string(), sha256(content).substr(0, mark_digits), file.extension().string()));
}

}  // namespace

bool holds(const fs::path& file, std::string_view content) {
  std::error_code ignored;
  return fs::is_regular_file(file, ignored) && fs::file_size(file, ignored) == content.size() &&
         read_file(file) == content;
}

std::optional<fs::path> without_mark(const fs::path& file) {
  const std::string stem = file.stem().string();
  if (stem.size() <= mark_digits || stem[stem.size() - mark_digits - 1] != '-') return std::nullopt;
  const fs::path plain =
      file.parent_path() / (stem.substr(0, stem.size() - mark_digits - 1) + file.extension().string());
  std::error_code ignored;
  return fs::is_regular_file(file, ignored) && with_mark(plain, read_file(file)) == file ? std::optional(plain)
                                                                                         : std::nullopt;
}

std::string image_from_model(const Input& model, const std::string& library, const std::string& image) {
  for (const std::string& reading : readings_of(image)) {
    for (const std::string& name : {(path_of_name(library).parent_path() / path_of_name(reading)).string(), reading}) {
      if (const auto found = read_referred(model, name); found && found->first == name) return name;
    }
  }
  return image;
}

Carrier::Carrier(const Input& source, const std::map<std::string, std::string>& buffers, const Destination& destination,
                 FileSet vacated)
    : source_(source),
      buffers_(buffers),
      destination_(destination),
      vacated_(std::move(vacated)),
      from_(folder_of(source.name)),
      to_(folder_of(destination.output)),
      in_place_(destination.to_folder.empty() && real_path(source.name) == real_path(destination.output)) {}

// A file from elsewhere, or a hidden one beside a single model, may be private, and an output may be published.
bool Carrier::travels(const fs::path& relative) const {
  if (!destination_.to_folder.empty())
    return lies_within((from_ / relative).lexically_normal(), destination_.from_folder);
  return std::none_of(relative.begin(), relative.end(),
                      [](const fs::path& part) { return part.string().starts_with('.'); });
}

bool Carrier::claim(const fs::path& relative, const std::string& content) {
  const fs::path target = (to_ / relative).lexically_normal();
  if (relative == destination_.output.filename()) return false;
  for (const PendingFile& file : files_) {
    if (file.target() == target) return holds(file.temporary(), content);
  }
  std::error_code ignored;
  const bool there = holds(target, content);
  if (!there && !vacated_.contains(target) && fs::exists(fs::symlink_status(target, ignored))) return false;
  // A link may lead back into the input, and an output folder must stand alone.
  if (!there || (!destination_.to_folder.empty() && fs::is_symlink(target))) {
    files_.emplace_back(target, content, false);
    notes.push_back(
        fmt::format("also wrote {}", (destination_.output.parent_path() / relative).lexically_normal().string()));
    news.push_back(notes.back());
  }
  // Whoever opens the model through a link looks for its files beside that link.
  for (const fs::path& alias : destination_.aliases) {
    const fs::path copy = (folder_of(alias) / relative).lexically_normal();
    const bool staged = std::ranges::count(files_, copy, &PendingFile::target) > 0;
    if (!staged && !fs::exists(fs::symlink_status(copy, ignored))) files_.emplace_back(copy, content, false);
  }
  return true;
}

fs::path Carrier::place(const fs::path& relative, const std::string& content, bool mark) {
  wanted.insert((to_ / relative).lexically_normal());
  if (!mark && claim(relative, content)) return relative;
  if (!mark) taken.insert((to_ / relative).lexically_normal());
  if (fs::path marked = with_mark(relative, content); claim(marked, content)) return marked;
  throw Error(destination_.output.string(),
              fmt::format("found no free name for {}; choose another folder", relative.string()));
}

std::string Carrier::carry_buffer(const fs::path& stored, const std::string& content) {
  const fs::path relative = stored.lexically_relative(from_);
  // Several models may bring their own changes to one buffer, so theirs are told apart by their content.
  const bool mark = in_place_ || destination_.shared.contains(real_path(stored)) || without_mark(stored);
  if (in_place_ && !without_mark(stored)) {
    notes.push_back(fmt::format("{} is no longer used by this file; delete it if no other uses it", relative.string()));
  }
  const fs::path own = destination_.output.stem().string() + ".bin";
  return place(!travels(relative)     ? own
               : mark || from_ == to_ ? relative.parent_path() / own
                                      : relative,
               content, mark)
      .string();
}

// Images that cannot keep their place beside the library get new paths in it.
std::string Carrier::with_images_carried(const std::string& name, const std::string& bytes,
                                         const fs::path& new_folder) {
  const Input library{name, is_wide_text(bytes) ? decode_text(bytes) : bytes};
  const bool stays = path_of_name(name).parent_path().lexically_normal() == new_folder;
  std::vector<Reference> changed;
  for (const Reference& image : mtl::images_of(library)) {
    const std::string before = image_from_model(source_, name, image.name), after = carry({before});
    if (after == before && (stays || before == image.name)) continue;
    const fs::path target = path_of_name(after);
    changed.push_back(
        {target.is_absolute() ? after : (to_ / target).lexically_normal().lexically_relative(to_ / new_folder).string(),
         image.place});
  }
  return changed.empty() ? bytes : with_references(library.bytes, changed);
}

std::string Carrier::carry_once(const Reference& reference) {
  const std::string& name = reference.name;
  const auto changed = buffers_.find(name);
  if (from_ == to_ && reference.kind != Reference::Kind::buffer) return name;
  auto found = read_referred(source_, name);
  if (!found) {
    notes.push_back(fmt::format("{} was not found, so it was not copied", name));
    return name;
  }
  auto& [reading, content] = *found;
  const fs::path stored = find_beside(from_, reading).lexically_normal(), relative = stored.lexically_relative(from_);
  if (reference.kind == Reference::Kind::buffer) {
    buffer_bytes_before += content.size();
    buffer_bytes_after += (changed != buffers_.end() ? changed->second : content).size();
  }
  // The name can stay if it leads from the output to the copy as it led from the input to the original.
  const fs::path spelt = path_of_name(reading).lexically_normal();
  const auto name_for = [&](const fs::path& copy) {
    return copy == relative && spelt.parent_path() == relative.parent_path() ? name : copy.string();
  };
  if (changed != buffers_.end()) return name_for(carry_buffer(stored, changed->second));
  if (from_ == to_) return name;
  if (reference.kind == Reference::Kind::library) {
    const fs::path copy = travels(relative)              ? relative
                          : travels(relative.filename()) ? relative.filename()
                                                         : "materials.mtl";
    return name_for(place(copy, with_images_carried(reading, content, copy.parent_path()), false));
  }
  if (travels(relative)) return name_for(place(relative, content, false));
  notes.push_back(fmt::format(
      "{} was not copied, as it is hidden or outside the input's folder; the output refers to the original", name));
  return spelt.is_absolute() ? name : stored.lexically_relative(to_).string();
}

std::string Carrier::carry(const Reference& reference) {
  const std::string key = path_of_name(reference.name).lexically_normal().string();
  if (!carried_.contains(key)) {
    const std::string name = carry_once(reference);
    carried_[key] = name == reference.name ? "" : name;
  }
  return carried_[key].empty() ? reference.name : carried_[key];
}

}  // namespace tribench
