// What every reader and rewriter is given, and the list of them.
#pragma once

#include <fmt/format.h>

#include <filesystem>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "tribench/datasets/rewriting.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/limits.hpp"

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

/// A file with its triangles moved.
struct Rewritten {
  std::string bytes;
  std::vector<std::string> notes;
  std::vector<std::pair<std::filesystem::path, std::string>> companions;  ///< New files that `bytes` refers to.
  std::uint64_t buffer_bytes_before = 0, buffer_bytes_after = 0;  ///< Of the geometry that is kept in other files.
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
  Rewritten (*rewrite)(const Input&, const DrawOrders&, const std::filesystem::path& output) = nullptr;
  /// A new file of positions and triangles alone.
  std::string (*write)(const Mesh&) = nullptr;
  /// As rewrite, with further changes. Their draws are in the file's order, and a count of UINT32_MAX is a whole draw.
  Rewritten (*edit)(const Input&, const DrawOrders&, const FileEdits&, const std::filesystem::path& output) = nullptr;
  /// For a format without `edit`: numbers the vertices by first use, which DrawRules::numbers must allow.
  void (*renumber)(const std::string& name, Rewritten& file) = nullptr;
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
Rewritten rewrite_gltf(const Input& input, const DrawOrders& orders, const std::filesystem::path& output);
Rewritten edit_gltf(const Input& input, const DrawOrders& orders, const FileEdits& edits,
                    const std::filesystem::path& output);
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
