// Gives Assimp one file, and steers it around its known faults.
#include "formats/assimp_file.hpp"

#include <assimp/MemoryIOWrapper.h>
#include <assimp/config.h>
#include <assimp/postprocess.h>
#include <assimp/scene.h>

#include <algorithm>

#include "formats/bytes.hpp"
#include "formats/scanner.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench {
namespace {

// Left to itself, Assimp looks for the files that a scene names in the working folder, and no hash would cover them.
// Its own ReadFileFromMemory serves the same bytes under every name made from the file's, so that an SMD becomes its
// own list of animations, and is read again for each line.
class OneFile final : public Assimp::IOSystem {
 public:
  OneFile(std::string name, const std::string& bytes, std::set<std::string>& wanted)
      : name_(std::move(name)), bytes_(bytes), wanted_(wanted) {}
  bool Exists(const char* path) const override {
    const std::string name = std::filesystem::path(path).filename().string();
    // A name that is made from the file's own is only Assimp's guess.
    if (name.find(AssimpFile::stem) == std::string::npos) wanted_.insert(name);
    return name == name_;
  }
  [[nodiscard]] char getOsSeparator() const override { return '/'; }
  Assimp::IOStream* Open(const char* path, const char* /*mode*/) override {
    if (!Exists(path)) return nullptr;
    return new Assimp::MemoryIOStream(reinterpret_cast<const std::uint8_t*>(bytes_.data()), bytes_.size());
  }
  void Close(Assimp::IOStream* stream) override { delete stream; }

 private:
  std::string name_;
  const std::string& bytes_;
  std::set<std::string>& wanted_;
};

// Assimp 5.2 corrupts its heap when it loads a 3MF's images. It finds them by their extensions in the ZIP directory.
std::string without_3mf_images(std::string bytes) {
  constexpr std::size_t entry_size = 46;
  for (std::size_t at = 0; (at = bytes.find("PK\x01\x02", at)) != std::string::npos; ++at) {
    if (bytes.size() - at < entry_size) break;
    const std::string name = lower_case(bytes.substr(at + entry_size, load_at<std::uint16_t>(bytes, at + 28)));
    if (name.ends_with(".png") || name.ends_with(".jpg") || name.ends_with(".jpeg"))
      bytes[at + entry_size + name.size() - 1] = '_';
  }
  return bytes;
}

// XML allows blanks before an element's numbers, and Assimp does not in colours and some others.
std::string without_padding(std::string_view text) {
  std::string tight;
  for (const char c : text) {
    if (!tight.ends_with('>') || (c != ' ' && c != '\t' && c != '\r' && c != '\n')) tight += c;
  }
  return tight;
}

// Assimp 5.2's Collada exporter leaves dangling references in the animations of nodes without names.
std::string without_collada_clips(std::string text) {
  constexpr std::string_view closing = "</library_animations>";
  const std::size_t begin = text.find("<library_animations");
  const std::size_t end = text.find(closing, begin);
  return end == std::string::npos ? "" : text.erase(begin, end + closing.size() - begin);
}

}  // namespace

AssimpFile::AssimpFile(const Input& input) : extension_(mesh_extension(input.name)) {
  if (extension_.size() < 2 || !importer_.IsExtensionSupported(extension_)) {
    throw Error(input.name,
                "its format is not known; name it .obj, .ply, .off, .m, .stl, .gltf, .glb, .drc, or as a format of "
                "Assimp's, such as .fbx");
  }
  importer_.SetIOHandler(new OneFile(std::string(stem) + extension_, bytes_, wanted_));  // The importer owns it.
  importer_.SetPropertyBool(AI_CONFIG_IMPORT_NO_SKELETON_MESHES, true);
  importer_.SetPropertyBool(AI_CONFIG_IMPORT_FBX_READ_TEXTURES, false);
  const bool animated = !input.options.clips.empty();
  parse(extension_ == ".3mf" ? without_3mf_images(input.bytes) : input.bytes);
  if (scene_ == nullptr && extension_ == ".fbx") parse(repair_fbx(bytes_));
  if (scene_ == nullptr && trim(decode_text(bytes_.substr(0, 200))).starts_with('<')) parse(without_padding(bytes_));
  if (scene_ == nullptr && extension_ == ".dae" && !animated) parse(without_collada_clips(bytes_));
  if (scene_ != nullptr && animated && extension_ == ".fbx" &&
      bytes_.substr(0, 1024).find("Open Asset Import Library (Assimp) 5.2") != std::string::npos) {
    restore_fbx_keys();
  }
  if (!wanted_.empty() && (scene_ == nullptr || !scene_->HasMeshes())) throw Error(input.name, warnings()[0]);
  if (scene_ != nullptr && scene_->mRootNode != nullptr) return;
  std::string reason = decode_text(importer_.GetErrorString());
  // Assimp catches every exception, and keeps only its text.
  if (reason.ends_with(std::bad_alloc().what())) throw std::bad_alloc();
  const std::string own_stem = std::filesystem::path(input.name).stem().string();
  if (const std::size_t at = reason.find(stem); at != std::string::npos) reason.replace(at, stem.size(), own_stem);
  throw Error(input.name, "Assimp cannot read it: " + reason);
}

std::vector<std::string> AssimpFile::warnings() const {
  if (wanted_.empty()) return {};
  return {fmt::format("it refers to '{}', and other files are not read for this format; export it as glTF",
                      excerpt(decode_text(*wanted_.begin())))};
}

// A repair that does not apply gives no bytes.
void AssimpFile::parse(std::string bytes) {
  if (bytes.empty()) return;
  bytes_ = std::move(bytes);
  scene_ = importer_.ReadFile(std::string(stem) + extension_, aiProcess_ValidateDataStructure);
}

// Assimp 5.2 exports a clip's length in seconds but its keys in ticks, so that nearly all lie past its end and are
// dropped on reading. Hiding the end brings them back, and the two lengths then give the ticks a second.
void AssimpFile::restore_fbx_keys() {
  std::vector<double> lengths;
  for (const aiAnimation* clip : std::span(scene_->mAnimations, scene_->mNumAnimations))
    lengths.push_back(clip->mDuration);
  std::string bytes = bytes_;
  for (std::size_t at = 0; (at = bytes.find("LocalStop", at)) != std::string::npos;) bytes[at] = '_';
  parse(std::move(bytes));
  for (std::size_t c = 0; scene_ != nullptr && c < std::min<std::size_t>(scene_->mNumAnimations, lengths.size()); ++c) {
    aiAnimation& clip = *scene_->mAnimations[c];
    // The length is rounded down, and 0 cuts nothing. Ticks are at the finest milliseconds, as from glTF.
    const bool was_cut = lengths[c] > 0 && clip.mDuration > 2 * lengths[c];
    if (was_cut) clip.mTicksPerSecond *= std::min(clip.mDuration / lengths[c], 1000.0);
    if (!was_cut && clip.mDuration > 30 * clip.mTicksPerSecond) clip.mTicksPerSecond *= 1000;
  }
}

}  // namespace tribench
