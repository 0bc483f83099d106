// The files that a rewritten file refers to: buffers, material libraries, images and others.
#pragma once

#include <map>

#include "formats/polygons.hpp"

namespace tribench {

/// Plans which of them to write beside the output. It overwrites no file, except a buffer of an input that is itself
/// being replaced. Names are relative to the input, and those returned to the output.
class Companions {
 public:
  Companions(const Input& input, const std::filesystem::path& output, Rewritten& result);

  /// Whether the output is in another folder than the input.
  [[nodiscard]] bool moving() const { return from_ != to_; }
  [[nodiscard]] bool exists(const std::string& name) const;
  /// For an unchanged file: a copy under its own name where that is free, or else a path to the original.
  std::string carry(const std::string& name);
  /// For a new file: under this name, which must stay inside, or under one like it that is free.
  std::string add(const std::string& name, const std::string& content);
  /// For a buffer with new content. It is overwritten only if whatever refers to it is sound with either content.
  std::string replace(const std::string& name, const std::string& content, bool interchangeable);

 private:
  bool claim(const std::string& name, const std::string& content);
  std::string carry_once(const std::string& name);

  const Input& input_;
  Rewritten& result_;
  std::filesystem::path output_, from_, to_;
  std::map<std::string, std::string> carried_;
};

/// A name from a file as a path. Files made on Windows use backslashes.
std::filesystem::path path_of_name(std::string name);

/// Whether a name leads neither out of a folder nor into a hidden one.
bool stays_inside(const std::string& name);

/// The file that `name` means in a folder, in any letter case.
std::filesystem::path find_beside(const std::filesystem::path& folder, const std::string& name);

/// The name of a file, and where another file has it.
struct Reference {
  std::string name;
  Place place;
};

/// The name that stands in `text`, which is a part of `bytes`, without any quotes around it.
Reference reference_in(std::string_view bytes, std::string_view text);

/// The bytes with each of these names in its place. They must not overlap.
std::string with_references(std::string_view bytes, std::vector<Reference> references);

/// Carries each, and returns those that must change, with their new names.
std::vector<Reference> carry_all(Companions& companions, std::span<const Reference> references);

}  // namespace tribench
