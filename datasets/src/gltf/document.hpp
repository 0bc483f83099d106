// A glTF file's container, buffers and accessors.
#pragma once

#include <map>
#include <optional>
#include <tuple>

#include "gltf/json.hpp"
#include "tribench/types/encodings.hpp"

namespace tribench::gltf {

/// An accessor's component type.
struct Component {
  std::uint64_t code = 0;
  std::size_t size = 0;
  double largest = 0;  ///< What a normalized value is divided by; 0 for floats.
};

Component component_of(const Json& type);

/// The components of an accessor's element.
std::size_t width_of(const Json& accessor);

/// Scales values to [−1, 1] if the accessor says that they are normalized.
void normalize_values(const Json& accessor, std::vector<double>& values);

/// A primitive, by its mesh and its place there.
struct PrimitivePlace {
  std::size_t mesh = 0, primitive = 0;
  friend bool operator<(PrimitivePlace a, PrimitivePlace b) {
    return std::tie(a.mesh, a.primitive) < std::tie(b.mesh, b.primitive);
  }
};

/// Bytes of a buffer. What a meshopt stream holds counts as a further buffer, numbered after the real ones by its view.
struct Extent {
  std::size_t buffer = 0, begin = 0, end = 0, stride = 0;
  friend bool operator==(const Extent&, const Extent&) = default;
  friend bool operator<(const Extent& a, const Extent& b) {
    return std::tie(a.buffer, a.begin, a.end, a.stride) < std::tie(b.buffer, b.begin, b.end, b.stride);
  }
};

/// Where a file has its JSON, and if it is a GLB, its buffer.
struct Container {
  explicit Container(const Input& input);
  Place text, binary;
};

/// Json::parse, for text that is likely to be parsed again.
Json parse_json(const std::string& name, std::string_view text);

class Document : public Container {
 public:
  explicit Document(const Input& file);

  /// The components of the accessor that `reference` numbers, which must be `width` to an element.
  /// With `count`, it must have that many elements.
  std::vector<double> values(const Json& reference, std::size_t width, std::optional<std::size_t> count = {});
  /// The same, but they need not be finite: those of a vertex that no triangle uses do no harm.
  std::vector<double> any_values(const Json& reference, std::size_t width, std::optional<std::size_t> count = {});
  std::vector<Index> indices(const Json& reference);
  /// Where an accessor's elements are, if it has a buffer view.
  std::optional<Extent> extent(const Json& accessor);
  /// That of every accessor. Throws Error if any has a fault.
  const std::vector<std::optional<Extent>>& extents();
  Extent required_extent(const Json& accessor);
  /// Where some elements are, by the `bufferView` and the `byteOffset` of their owner.
  Extent extent_in_view(const Json& owner, std::size_t count, std::size_t size);
  /// The bytes that an Extent counts in.
  std::string_view storage(const Extent& extent);
  /// A view's own bytes, or its meshopt stream; none if its buffer lacks them.
  [[nodiscard]] std::optional<std::string_view> stored_bytes(std::size_t view) const;
  /// What a view's meshopt stream holds, before its filter is undone.
  [[nodiscard]] std::string filtered_view(std::size_t view) const;

  /// From now on, reads this JSON and these buffers in place of those that it had.
  void adopt(std::string json, std::map<std::size_t, std::string> changed);
  [[nodiscard]] std::string_view json_text() const {
    return edited_json_.empty() ? text.in(input.bytes) : edited_json_;
  }
  [[nodiscard]] const std::map<std::size_t, std::string>& edited_buffers() const { return edited_buffers_; }
  /// The bytes of the buffer view that `reference` numbers, decompressed.
  std::string_view view(const Json& reference);

  const Input& input;
  Json root;
  bool reads_masks = false;  ///< Writing the file back needs none.
  std::vector<std::string_view> buffers;
  std::vector<std::size_t> first_with_file;  ///< For each buffer, the first that names the same file.

 private:
  struct Elements {
    std::string_view bytes;
    std::size_t stride = 0;
  };
  void read_buffers();
  std::string_view slice(const Json& view) const;
  std::string_view decoded(const Json& view);
  [[nodiscard]] std::size_t stride_of(const Json& owner, std::size_t size) const;
  Elements elements(const Json& owner, std::size_t count, std::size_t size);
  template <typename T>
  std::vector<T> decode(const Json& accessor, std::size_t width, bool count_is_known);

  std::map<std::string, std::string> stored_;  // Decoded buffers and views, by their JSON path.
  std::vector<std::optional<Extent>> extents_;
  std::string edited_json_;
  std::map<std::size_t, std::string> edited_buffers_;
};

/// The meshopt extension of a buffer view or a buffer, under either of its names.
Json meshopt_of(const Json& owner);

/// The bytes of a data URI or of a file, which becomes part of the hash if that is asked for. Throws Error.
std::string read_uri(const Input& input, const Json& uri, bool hashed);

bool is_data_uri(std::string_view uri);
/// Whether the URI has a scheme or a host, and so is no path.
bool is_remote_uri(std::string_view uri);
std::string uri_to_path(std::string_view uri);
std::string path_to_uri(std::string_view path);

/// A GLB of a JSON text and the chunks that follow it. If `like` is a multiple of 4, those start there plus a multiple
/// of 8.
std::string make_glb(std::string json, std::string_view later_chunks, std::size_t like = 1);

/// The source with this JSON and, if it is a GLB, these chunks after it.
std::string repacked(const Input& source, std::string json, std::string_view later_chunks);

}  // namespace tribench::gltf
