// The one file that knows Draco's library.
#include <draco/compression/decode.h>

#include "formats/draco.hpp"

namespace tribench {

DracoMesh decode_draco_mesh(const std::string& name, std::string_view bytes) {
  draco::DecoderBuffer buffer;
  buffer.Init(bytes.data(), bytes.size());
  const auto type = draco::Decoder::GetEncodedGeometryType(&buffer);
  if (type.ok() && type.value() == draco::POINT_CLOUD)
    throw Error(name, "the Draco data is a point cloud, and has no faces");
  draco::Mesh mesh;
  const draco::Status status = draco::Decoder().DecodeBufferToGeometry(&buffer, &mesh);
  if (!status.ok()) throw Error(name, "the Draco data is damaged: " + status.error_msg_string());
  check_size(name, mesh.num_faces(), mesh.num_points());
  DracoMesh result{.vertices = mesh.num_points()};
  for (draco::FaceIndex face(0); face < mesh.num_faces(); ++face) {
    for (const draco::PointIndex& corner : mesh.face(face)) {
      if (corner.value() >= result.vertices) throw Error(name, "the Draco data names a vertex that it lacks");
      result.indices.push_back(corner.value());
    }
  }
  const int position = mesh.GetNamedAttributeId(draco::GeometryAttribute::POSITION);
  for (int a = 0; a < mesh.num_attributes(); ++a) {
    draco::PointAttribute& attribute = *mesh.attribute(a);
    attribute.set_normalized(false);
    if (a == position) result.position_id = attribute.unique_id();
    const std::size_t width = attribute.num_components();
    std::vector<double>& values = result.attributes.emplace_back(DracoAttribute{attribute.unique_id()}).values;
    values.resize(result.vertices * width);
    for (std::uint32_t v = 0; v < result.vertices; ++v) {
      const draco::AttributeValueIndex source = attribute.mapped_index(draco::PointIndex(v));
      if (source.value() >= attribute.size() || !attribute.ConvertValue(source, values.data() + v * width)) {
        throw Error(name, "a Draco attribute is damaged");
      }
    }
  }
  return result;
}

}  // namespace tribench
