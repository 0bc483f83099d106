// Where the files go that a model refers to. None is ever written over: one that changes gets a name that is free.
#pragma once

#include "formats/references.hpp"
#include "tribench/datasets/staging.hpp"

namespace tribench {

/// Whether this is an ordinary file with these bytes.
bool holds(const std::filesystem::path& file, std::string_view content);

/// If a file's name ends in the mark that we make from its content, the name without that. Only such files are ours.
std::optional<std::filesystem::path> without_mark(const std::filesystem::path& file);

/// What a library names, as the model would name it. Importers look beside the library, and then beside the model.
std::string image_from_model(const Input& model, const std::string& library, const std::string& image);

class Carrier {
 public:
  /// `buffers` are those with new content. The files in `vacated` count as gone.
  Carrier(const Input& source, const std::map<std::string, std::string>& buffers, const Destination& destination,
          FileSet vacated = {});

  /// Stages what is needed of it, and returns the name that the output must use.
  std::string carry(const Reference& reference);
  std::vector<PendingFile> take_files() { return std::move(files_); }

  [[nodiscard]] const std::filesystem::path& from() const { return from_; }
  [[nodiscard]] bool in_place() const { return in_place_; }

  std::vector<std::string> notes, news;  ///< As in Written and Staged.
  FileSet wanted, taken;  ///< The plain names of the files that were placed, and those of them that another file has.
  std::uint64_t buffer_bytes_before = 0, buffer_bytes_after = 0;

 private:
  std::string carry_once(const Reference& reference);
  std::string carry_buffer(const std::filesystem::path& stored, const std::string& content);
  std::string with_images_carried(const std::string& name, const std::string& bytes,
                                  const std::filesystem::path& new_folder);
  [[nodiscard]] bool travels(const std::filesystem::path& relative) const;
  std::filesystem::path place(const std::filesystem::path& relative, const std::string& content, bool mark);
  bool claim(const std::filesystem::path& relative, const std::string& content);

  const Input& source_;
  const std::map<std::string, std::string>& buffers_;
  const Destination& destination_;
  FileSet vacated_;
  std::filesystem::path from_, to_;
  bool in_place_;
  std::map<std::string, std::string> carried_;
  std::vector<PendingFile> files_;
};

}  // namespace tribench
