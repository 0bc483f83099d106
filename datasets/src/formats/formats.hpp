// What every reader and rewriter is given, and the list of them.
#pragma once

#include <fmt/format.h>

#include <filesystem>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "tribench/datasets/rewriting.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/limits.hpp"
#include "tribench/types/poses.hpp"

namespace tribench {

/// A file in memory.
struct Input {
  std::string name;   ///< Its path, as errors give it.
  std::string bytes;  ///< After gzip.
  LoadOptions options;
  /// Reads a file that this one names, by a path relative to it. Throws Error. Empty if there is no folder to look in.
  std::function<std::string(const std::string&)> read_beside;
  /// The same, but the file does not become part of the hash.
  std::function<std::string(const std::string&)> peek_beside;
};

/// For each draw in the file's order, its new order, counted from the draw's first triangle; empty to leave it alone.
/// It keeps within the draw's fences. The draws of the undrawn parts may follow, in the same way.
using DrawOrders = std::vector<Order>;

/// Bytes of a file.
struct Place {
  std::size_t begin = 0, end = 0;
  [[nodiscard]] std::string_view in(std::string_view bytes) const { return bytes.substr(begin, end - begin); }
};

/// The name of a file, and where another file has it.
struct Reference {
  enum class Kind { other, buffer, library };  ///< A library is an MTL file, which names images in its turn.
  std::string name;
  Place place;  ///< Not for glTF.
  Kind kind = Kind::other;
};

/// What a writer is to change.
struct Changes {
  DrawOrders orders;
  FileEdits edits;  ///< Their draws are in the file's order, and a count of UINT32_MAX is a whole draw.
  std::function<bool(const std::string&)> is_shared;  ///< Whether other models use the buffer of this name too.
};

/// A file with its triangles moved. It still has the source's references.
struct Rewritten {
  std::string bytes;
  std::vector<std::string> notes;
  std::map<std::string, std::string> buffers;  ///< The new content of those that changed, by name.
};

/// What may differ between a source and its result, beside the order.
struct Allowed {
  bool renumber = false, single_sided = false, decompress = false;
};

/// A kind of file. To add one, write a file that defines the function which returns it, and add a row to formats.cpp.
struct Format {
  std::string_view name;
  /// In small letters. A file is written back under the first.
  std::vector<std::string_view> extensions;
  /// For a format without an extension of its own: the one name that its files have. Folders are not searched for it.
  std::string_view file_name;
  /// Whether the bytes start as only this format's do; that counts for more than the file's name.
  bool (*has_signature)(std::string_view bytes) = nullptr;
  /// For an extension that other kinds of file have too: whether one that is found in a folder is a mesh.
  bool (*is_mesh)(const std::filesystem::path& path) = nullptr;
  bool text = false;                    ///< It may come as UTF-16 or UTF-32.
  bool self_contained = false;          ///< Its reader opens no other file.
  std::uint32_t bytes_a_triangle = 40;  ///< Roughly.
  /// Returns the mesh with its draws in the file's order, and warnings, notes and rules.
  Dataset (*read)(const Input&) = nullptr;
  /// For a format that can hold more than it draws: the rest, each part as `read` would return it.
  std::vector<UndrawnPart> (*read_undrawn)(const Input&) = nullptr;
  /// The same file in a new order.
  Rewritten (*rewrite)(const Input&, const Changes&) = nullptr;
  /// A new file of positions and triangles alone.
  std::string (*write)(const Mesh&) = nullptr;
  /// For a format whose `rewrite` makes no edits: numbers the vertices by first use. DrawRules::numbers must allow it.
  void (*renumber)(const std::string& name, Rewritten& file) = nullptr;
  /// The other files that it names. Null if it names none, or if we cannot tell.
  std::vector<Reference> (*references)(const Input&) = nullptr;
  /// The file with other names in some references. Null if they can simply be put in their places.
  std::string (*rename)(const Input&, const std::map<std::string, std::string>& names) = nullptr;
  /// For a format with `rewrite`: says what differs between a source and its result, and may not; empty if nothing.
  std::string (*difference)(const Input& source, const Input& result, const Allowed&) = nullptr;
  /// For a format whose clips have keys: the mesh of `read`, with every pose. Its materials can then be changed too.
  Poses (*read_poses)(const Input&) = nullptr;
};

/// Every format.
const std::vector<Format>& formats();

/// The format that a file's name says it has; null if there is none.
const Format* format_named(const std::filesystem::path& path);

/// "only OBJ, … can be written back".
std::string only_some_are_rewritten();

// What one format's files share.
Dataset read_with_assimp(const Input& input);
Dataset read_gltf(const Input& input);
std::vector<UndrawnPart> read_undrawn_gltf(const Input& input);
Poses read_gltf_poses(const Input& input);
Rewritten rewrite_gltf(const Input& input, const Changes& changes);
std::string gltf_difference(const Input& source, const Input& result, const Allowed& allowed);
std::string obj_difference(const Input& source, const Input& result, const Allowed& allowed);
std::string off_difference(const Input& source, const Input& result, const Allowed& allowed);
std::string ply_difference(const Input& source, const Input& result, const Allowed& allowed);
void renumber_obj(const std::string& name, Rewritten& file);

/// In small letters, with its dot, and looking past ".gz".
std::string mesh_extension(const std::filesystem::path& path);

/// Whether a file found in a folder is to be taken as a mesh.
bool is_mesh_file(const std::filesystem::path& path);

/// A file ready for its reader.
struct OpenFile {
  Input input;
  Format format;
  bool gzipped = false;
  bool recoded = false;  ///< It was UTF-16 or UTF-32, and is now UTF-8.
};

/// Undoes gzip and wide encodings, refuses what is plainly no mesh, and tells the format by content, then by name.
OpenFile open_bytes(std::string name, std::string bytes);

/// A binary FBX from Assimp 5.2.5's exporter, made readable; empty for any other file.
std::string repair_fbx(std::string_view bytes);

bool is_gzip(std::string_view bytes);
std::string gunzip(const std::string& name, std::string_view bytes, std::uint64_t limit = limits::decompressed_bytes);
std::string gzip(std::string_view bytes);

/// Throws Error if a scene of this size is past the limits.
void check_size(const std::string& name, std::uint64_t triangles, std::uint64_t vertices);

/// Puts at the origin every vertex that is not finite and that no triangle uses, in every frame.
void clear_unused_faults(Mesh& mesh);

/// Sets the positions, and moves the origin to the mesh if floats would lose its detail. Needs the indices.
void set_positions(Mesh& mesh, std::span<const DVec3> points);

}  // namespace tribench
