// Staged files, read back as a stranger would and compared with their source. Nothing here calls a writer.
#include "formats/mtl.hpp"
#include "load/sources.hpp"
#include "rewrite/carrier.hpp"
#include "tribench/types/files.hpp"

namespace tribench {
namespace {

namespace fs = std::filesystem;

StagedPaths paths_of(const StagedFiles& files) {
  StagedPaths paths;
  const auto add = [&](const PendingFile& file) {
    paths[real_path(fs::absolute(file.target()).parent_path()) / file.target().filename()] = file.temporary();
  };
  std::ranges::for_each(files.companions, add);
  if (files.model) add(*files.model);
  return paths;
}

// What a reference leads to. A library counts with its images in place of their names.
std::optional<std::string> content_of(const Input& model, const Reference& reference) {
  auto found = read_referred(model, reference.name);
  if (!found) return std::nullopt;
  if (reference.kind != Reference::Kind::library) return std::move(found->second);
  const Input library{reference.name, decode_text(found->second)};
  std::vector<Reference> images = mtl::images_of(library);
  for (Reference& image : images) {
    if (const auto file = read_referred(model, image_from_model(model, found->first, image.name)))
      image.name = sha256(file->second);
  }
  return with_references(library.bytes, images);
}

std::string difference_in_references(const Format& format, const Input& source, const Input& result) {
  if (format.references == nullptr) return {};
  const std::vector<Reference> before = format.references(source), after = format.references(result);
  if (before.size() != after.size()) return "it refers to other files";
  for (std::size_t r = 0; r < before.size(); ++r) {
    // Buffers are compared by what is drawn from them.
    if (before[r].kind == Reference::Kind::buffer && after[r].kind == Reference::Kind::buffer) continue;
    const std::optional<std::string> content = content_of(source, before[r]);
    if (content ? content != content_of(result, after[r]) : before[r].name != after[r].name)
      return fmt::format("'{}' does not lead to what '{}' did", after[r].name, before[r].name);
  }
  return {};
}

std::string difference(const Staged& staged, const fs::path& before, const fs::path& after, const StagedFiles& files) {
  const OpenFile source = open_mesh_file(before, {.decompress = staged.decompressed});
  try {
    const OpenFile result = open_mesh_file(after, {}, nullptr, paths_of(files));
    const Format& format = source.format;
    if (std::string found = difference_in_references(format, source.input, result.input); !found.empty()) return found;
    const bool same = source.input.bytes == result.input.bytes;
    if (format.difference == nullptr || (same && format.read_poses == nullptr)) return same ? "" : "its bytes differ";
    return format.difference(source.input, result.input, {staged.renumbered, staged.single_sided, staged.decompressed});
  } catch (const Error& error) {
    return fmt::format("it cannot be read: {}", error.cause());
  }
}

bool opens(const fs::path& model) {
  try {
    read_mesh_file(model, {.opaque_masks = true});
    return true;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

void verify(const Staged& staged) {
  const auto refuse_if = [&](const std::string& found, const std::string& how) {
    if (found.empty()) return;
    throw Declined(staged.source.string(),
                   fmt::format("the new file failed its check{}, and was not written: {}", how, found));
  };
  const fs::path& output = staged.destination.output;
  refuse_if(difference(staged, staged.source, output, staged.files), "");
  if (staged.renamed) refuse_if(difference(staged, staged.source, output, *staged.renamed), "");
  for (const fs::path& alias : staged.destination.aliases) {
    if (!staged.files.model || !opens(alias)) continue;
    const bool in_place = real_path(staged.source) == real_path(alias);
    refuse_if(difference(staged, in_place ? alias : staged.source, alias, staged.files),
              fmt::format(" when opened as {}, which a symbolic link makes the same file", alias.string()));
  }
}

Dataset load_staged(const Staged& staged, const LoadOptions& options) {
  const fs::path& output = staged.destination.output;
  const StagedFiles& files = staged.renamed ? *staged.renamed : staged.files;
  return finish_loading(output.string(), read_mesh_file(output, options, paths_of(files)).dataset, options);
}

}  // namespace tribench
