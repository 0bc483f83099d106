#include "formats/draco.hpp"

#include <draco/compression/decode.h>

#include "isolation/transfer.hpp"

namespace tribench {

void transfer(isolation::Wire& wire, DracoAttribute& attribute) { wire(attribute.id, attribute.values); }
void transfer(isolation::Wire& wire, DracoMesh& mesh) {
  wire(mesh.indices, mesh.vertices, mesh.attributes, mesh.position_id);
}

namespace {

DracoMesh decode_one(const std::string& name, std::string_view bytes) {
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

}  // namespace

std::span<const double> DracoMesh::values(std::uint64_t id) const {
  for (const DracoAttribute& attribute : attributes) {
    if (attribute.id == id) return attribute.values;
  }
  return {};
}

std::vector<DracoMesh> decode_draco(const std::string& file, std::span<const DracoData> packed) {
  if (packed.empty()) return {};
  std::size_t bytes = 0;
  for (const DracoData& data : packed) bytes += data.bytes.size();
  return isolation::guarded({file, "Draco", bytes}, [&] {
    std::vector<DracoMesh> meshes;
    meshes.reserve(packed.size());
    for (const DracoData& data : packed) meshes.push_back(decode_one(data.name, data.bytes));
    return meshes;
  });
}

std::vector<DVec3> as_points(std::span<const double> values) {
  std::vector<DVec3> points(values.size() / 3);
  for (std::size_t v = 0; v < points.size(); ++v) points[v] = {values[3 * v], values[3 * v + 1], values[3 * v + 2]};
  return points;
}

namespace {

Dataset read_draco(const Input& input) {
  const DracoData data{input.name, input.bytes};
  DracoMesh decoded = std::move(decode_draco(input.name, {&data, 1}).at(0));
  const std::span<const double> positions = decoded.values(decoded.position_id);
  if (positions.size() != 3 * decoded.vertices) throw Error(input.name, "the Draco data has no 3D positions");
  Dataset dataset{.mesh = make_mesh({}, std::move(decoded.indices))};
  set_positions(dataset.mesh, as_points(positions));
  dataset.notes.emplace_back("Draco: the order and the numbering are the decoder's, not the original mesh's");
  return dataset;
}

// The version number tells it from the free text at the start of an STL.
bool is_draco(std::string_view bytes) {
  return bytes.size() > 8 && bytes.starts_with("DRACO") && bytes[5] > 0 && bytes[5] < 9;
}

}  // namespace

Format draco_format() {
  return {.name = "Draco",
          .extensions = {".drc"},
          .has_signature = is_draco,
          .self_contained = true,
          .bytes_a_triangle = 1,
          .read = read_draco};
}

}  // namespace tribench
