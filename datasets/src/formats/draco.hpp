// Draco's meshes, alone or inside glTF.
#pragma once

#include "formats/formats.hpp"

namespace tribench {

struct DracoAttribute {
  std::uint64_t id = 0;
  std::vector<double> values;  ///< Integers are not normalized.
};

struct DracoMesh {
  std::vector<Index> indices;
  std::size_t vertices = 0;
  std::vector<DracoAttribute> attributes;
  std::uint64_t position_id = 0;

  /// The values of the attribute with this unique id; none if there is no such attribute.
  [[nodiscard]] std::span<const double> values(std::uint64_t id) const;
};

/// Compressed bytes, and what errors call them.
struct DracoData {
  std::string name;
  std::string_view bytes;
};

/// Decodes in this process, which bad data can crash. Throws Error.
DracoMesh decode_draco_mesh(const std::string& name, std::string_view bytes);

/// Decodes several of one file's meshes, so that one child process serves them all. Throws Error. `again` says that the
/// same data may soon be asked for again.
std::vector<DracoMesh> decode_draco(const std::string& file, std::span<const DracoData> packed, bool again = true);

/// Every three values as a point.
std::vector<DVec3> as_points(std::span<const double> values);

}  // namespace tribench
