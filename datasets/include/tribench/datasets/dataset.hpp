// Meshes by name: files, catalogue entries and generators; and files written back in a new order.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "tribench/types/mesh.hpp"

namespace tribench {

/// What is done to a mesh as it is loaded, in the order of these fields.
struct LoadOptions {
  std::vector<std::string> clips;    ///< Clips to sample, or "all". With none, the mesh is static.
  std::uint32_t frames = 0;          ///< Frames a clip; 0 takes the clip's own number, or 30 a second.
  bool merge_draws = false;          ///< Make the scene one opaque draw.
  bool weld = false;                 ///< Merge vertices whose positions are equal in every frame.
  bool flip = false;                 ///< Reverse every triangle's winding.
  std::vector<std::string> prepare;  ///< Steps: simplify:TRIANGLES, subdivide:LEVELS, crease:DEGREES, shuffle:SEED.
  /// The mesh is going to be drawn. That takes more memory, so a scene that cannot fit is refused at a smaller size.
  bool for_drawing = false;
  bool decompress = false;        ///< Draco primitives can be reordered, and write_reordered stores them all plainly.
  bool opaque_masks = false;      ///< Read no masks, so that masked draws are scored as opaque.
  bool seen_from_inside = false;  ///< So a mesh that is wound inward needs no warning.
};

/// What a glTF's way of storing a draw means for writing it.
struct DrawStorage {
  bool turned = false;      ///< Its codec chooses the corner at which each triangle starts.
  std::string keeps_sides;  ///< Why its material must stay as it is; empty if it need not.
};

/// The entry of Dataset::unwritable that LoadOptions::decompress removes.
inline constexpr const char* compressed_with_draco = "it is compressed with Draco";

/// Why something about a draw stays as it is.
enum class Reason {
  none,
  no_file,         ///< The mesh is not that of a file which can be written back.
  draco,           ///< LoadOptions::decompress lifts this one.
  storage,         ///< The way that the file stores it.
  shared,          ///< Something else uses it too.
  see_through,     ///< It is blended or masked, or can become so.
  not_understood,  ///< Something that we do not know may refer to it.
  backs_seen,
  no_gain,
  caller  ///< A program has said so, in Dataset::unwritable or Dataset::storage.
};

/// A reason, and the words that tell a user of it.
struct Obstacle {
  Reason reason = Reason::none;
  std::string detail;
  explicit operator bool() const { return reason != Reason::none; }
};

/// What its file allows for one draw.
struct DrawRules {
  Obstacle order, sides, numbers;     ///< To a new order, to a single-sided material, and to new vertex numbers.
  std::vector<std::uint32_t> fences;  ///< As in Dataset::fences.
  bool turned = false;                ///< As in DrawStorage.
  bool may_vanish = false;            ///< A variant, a clip or a level of detail can show what lies behind it.
};

/// A loaded mesh, and what a user should know about it.
struct Dataset {
  Mesh mesh;
  std::filesystem::path file;         ///< Empty for a generator.
  std::string sha256;                 ///< Of the file and those that it refers to, or of a generator's output.
  std::vector<std::string> warnings;  ///< Each names its remedy. They do not repeat the dataset's name.
  std::vector<std::string> notes;     ///< How the mesh differs from the file, such as "welded: STL has no indices".
  /// For each draw, why write_reordered cannot change its order; empty where it can.
  std::vector<std::string> unwritable;
  LoadOptions options;  ///< Those that it was loaded with.
  /// For each draw, the places that no triangle may cross in its file, such as the start of an OBJ group. They rise,
  /// and count triangles from the draw's first. Empty if no draw has any.
  std::vector<std::vector<std::uint32_t>> fences;
  std::vector<DrawStorage> storage;  ///< For each draw of a glTF; empty for other sources.
  /// For each draw. `unwritable`, `fences` and `storage` repeat parts of them; draw_rules heeds changes to those.
  std::vector<DrawRules> rules;
  bool draws_all = false;  ///< Its file is known to hold no mesh that it does not draw.
};

/// Dataset::rules, with whatever a program has put in the fields that repeat them.
std::vector<DrawRules> draw_rules(const Dataset& dataset);

/// Sets Dataset::rules and the fields that repeat them.
void set_draw_rules(Dataset& dataset, std::vector<DrawRules> rules);

/// Loads a file, a numbered sequence of files, a catalogue name (`bunny`) or a generator (`grid:100x100`).
/// Throws Error. Safe to call from several threads.
Dataset load_dataset(const std::string& source, const LoadOptions& options = {});

/// For a folder, every mesh file below it, sorted; for anything else, itself.
std::vector<std::string> expand_source(const std::string& source);

/// Dataset::sha256, without building the mesh where that can be avoided.
std::string source_sha256(const std::string& source);

/// The same under LoadOptions::opaque_masks, with which no image counts.
std::string source_sha256(const std::string& source, bool opaque_masks);

/// A guess at the triangles of a source that reads no mesh and is the same on every machine; 0 if it is absent.
std::uint64_t estimate_triangles(const std::string& source);

/// Writes `dataset.file` to `output` with only its triangles' order and starting corners changed; `output` may be the
/// file itself. `dataset` must have been loaded without merge_draws or prepare. No triangle crosses a fence,
/// whatever the order says. Returns notes for the user.
std::vector<std::string> write_reordered(const Dataset& dataset, const Order& order,
                                         const std::filesystem::path& output);

/// Writes positions and triangles alone, as OBJ, PLY, OFF or GLB by the extension.
void write_mesh(const Mesh& mesh, const std::filesystem::path& output);

/// The SHA-256 of some bytes, in small hexadecimal digits.
std::string sha256(std::string_view bytes);

/// A further file that a catalogue entry refers to, such as a glTF buffer.
struct CompanionFile {
  std::string file, sha256, url;
};

/// A mesh that tribench knows by name.
struct CatalogueEntry {
  std::string name;
  std::string file;  ///< Relative to a data folder.
  std::uint64_t triangles = 0;
  std::string sha256, url, credit, terms, notes;
  std::string alias;    ///< A shorter name, or empty.
  std::string package;  ///< The Debian package that installs it, or empty. If set, `file` is absolute and `url` empty.
  std::vector<CompanionFile> companions;
};

/// Every entry.
const std::vector<CatalogueEntry>& catalogue();

/// Where an entry's file is: below TRIBENCH_DATA, in the cache or in a Debian package. Empty if nowhere.
std::filesystem::path locate(const CatalogueEntry& entry);

/// The entry with this name or alias, in any letter case; null if there is none.
const CatalogueEntry* find_entry(std::string_view name);

/// Where downloads are kept: TRIBENCH_CACHE, or else tribench/ in XDG_CACHE_HOME or ~/.cache.
std::filesystem::path cache_folder();

/// What fetch did.
struct Fetched {
  std::filesystem::path file;          ///< The entry's main file.
  std::uint64_t downloaded_bytes = 0;  ///< 0 if every file was already there, with the right hash.
};

/// Downloads an entry and its companions into the cache, from TRIBENCH_MIRROR/FILE if that variable is set. A file
/// appears only once it is whole and its SHA-256 is right. Throws Error.
Fetched fetch(const CatalogueEntry& entry);

/// A generator's form, such as "grid:WxH", and what it makes.
struct GeneratorInfo {
  std::string name, usage, summary;
};

/// Every generator. Each also takes a bare triangle count, as in `grid:20000`, and comes as near to it as it can.
std::vector<GeneratorInfo> generators();

}  // namespace tribench
