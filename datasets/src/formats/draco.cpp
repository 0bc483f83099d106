#include "formats/draco.hpp"

#include "isolation/transfer.hpp"
#include "load/recent.hpp"

namespace tribench {

void transfer(isolation::Wire& wire, DracoAttribute& attribute) { wire(attribute.id, attribute.values); }
void transfer(isolation::Wire& wire, DracoMesh& mesh) {
  wire(mesh.indices, mesh.vertices, mesh.attributes, mesh.position_id);
}

std::span<const double> DracoMesh::values(std::uint64_t id) const {
  for (const DracoAttribute& attribute : attributes) {
    if (attribute.id == id) return attribute.values;
  }
  return {};
}

std::vector<DracoMesh> decode_draco(const std::string& file, std::span<const DracoData> packed, bool again) {
  if (packed.empty()) return {};
  std::string all;
  for (const DracoData& data : packed) all.append(std::to_string(data.bytes.size())).append(" ").append(data.bytes);
  const auto decode = [&] {
    return isolation::guarded({file, "Draco", all.size()}, [&] {
      std::vector<DracoMesh> meshes;
      meshes.reserve(packed.size());
      for (const DracoData& data : packed) meshes.push_back(decode_draco_mesh(data.name, data.bytes));
      return meshes;
    });
  };
  thread_local Recent<std::vector<DracoMesh>> recent;
  return again ? recent.get("", all, decode) : decode();
}

std::vector<DVec3> as_points(std::span<const double> values) {
  std::vector<DVec3> points(values.size() / 3);
  for (std::size_t v = 0; v < points.size(); ++v) points[v] = {values[3 * v], values[3 * v + 1], values[3 * v + 2]};
  return points;
}

namespace {

Dataset read_draco(const Input& input) {
  const DracoData data{input.name, input.bytes};
  DracoMesh decoded = std::move(decode_draco(input.name, {&data, 1}, false).at(0));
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
