// A PLY file, read with the places of what it holds.
#pragma once

#include "formats/ply_elements.hpp"
#include "formats/scanner.hpp"

namespace tribench::ply {

// A property of a face, as the places of its values.
struct Field {
  Place whole;
  std::vector<Place> items;
};

class PlyFile {
 public:
  explicit PlyFile(const Input& input, bool keep_vertex_places = false);
  Dataset dataset();
  std::vector<Field> fields_of(const Element& element, std::size_t face);
  // For each property; 0 where it belongs to the whole face. An empty list says nothing.
  std::vector<std::size_t> values_a_corner(const Element& element);

  bool binary = false, big_endian = false;
  std::vector<Reference> textures;
  std::vector<Element> elements;
  Polygons polygons;
  std::vector<Place> places, vertex_places;  // Of each face, and if asked for, of each vertex.

 private:
  [[nodiscard]] std::string numbering_obstacle() const;
  // Why the faces must stay in their order; empty if they need not.
  std::string obstacle();
  void check_points();
  Type read_type(const std::string& word);
  void read_property();
  static bool has(const Element& element, Role role);
  void read_header();
  void check_element(const Element& element);
  [[noreturn]] void fail(const std::string& cause) const;
  // Moves to the next value, which must be there.
  std::size_t seek(std::size_t size);
  [[nodiscard]] std::size_t offset() const;
  Place skip(const Type& type);
  // NaN if it is not finite as a float.
  double value(const Type& type, std::string_view what);
  std::int64_t whole(const Type& type, std::string_view what, double lowest);
  std::int64_t length_of(const Property& property);
  void read_indices(const Property& property, bool strips);
  void read_element(const Element& element);

  const Input& input_;
  Scanner text_;
  bool keeps_vertices_;
  std::size_t at_ = 0;  // In binary data.
  bool has_strips_ = false, has_tail_ = false;
  const Element* element_ = nullptr;
  std::uint64_t done_ = 0, vertex_count_ = 0;
};

Rewritten rewrite_ply(const Input& input, const Changes& changes);
void renumber_ply(const std::string& name, Rewritten& result);
std::string write_ply(const Mesh& mesh);

}  // namespace tribench::ply
