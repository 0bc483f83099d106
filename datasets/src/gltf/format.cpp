// glTF's two rows in the table of formats, its references, and bare triangles as a GLB.
#include <algorithm>

#include "formats/bytes.hpp"
#include "gltf/document.hpp"
#include "gltf/json_text.hpp"

namespace tribench {
namespace {

std::string write_glb(const Mesh& mesh) {
  Vec3 low = mesh.positions.empty() ? Vec3{} : mesh.positions[0];
  Vec3 high = low;
  for (const Vec3 p : mesh.positions) {
    low = {std::min(low.x, p.x), std::min(low.y, p.y), std::min(low.z, p.z)};
    high = {std::max(high.x, p.x), std::max(high.y, p.y), std::max(high.z, p.z)};
  }
  const auto list = [](DVec3 p) { return fmt::format("[{},{},{}]", p.x, p.y, p.z); };
  const std::string_view positions = bytes_of(mesh.positions);
  const std::string_view indices = bytes_of(mesh.indices);
  const std::string json = fmt::format(
      R"({{"asset":{{"version":"2.0","generator":"tribench"}},"scene":0,"scenes":[{{"nodes":[0]}}],)"
      R"("nodes":[{{"mesh":0}}],"meshes":[{{"primitives":[{{"attributes":{{"POSITION":0}},"indices":1}}]}}],)"
      R"("accessors":[{{"bufferView":0,"componentType":5126,"count":{0},"type":"VEC3","min":{1},"max":{2}}},)"
      R"({{"bufferView":1,"componentType":5125,"count":{3},"type":"SCALAR"}}],)"
      R"("bufferViews":[{{"buffer":0,"byteLength":{4},"target":34962}},)"
      R"({{"buffer":0,"byteOffset":{4},"byteLength":{5},"target":34963}}],"buffers":[{{"byteLength":{6}}}]}})",
      mesh.positions.size(), list(widen(low)), list(widen(high)), mesh.indices.size(), positions.size(), indices.size(),
      positions.size() + indices.size());
  std::string chunk;
  append_value(chunk, static_cast<std::uint32_t>(positions.size() + indices.size()));
  return gltf::make_glb(json, chunk.append("BIN\0", 4).append(positions).append(indices));
}

// The version number tells it from the free text at the start of an STL.
bool is_glb(std::string_view bytes) {
  return bytes.size() > 8 && bytes.starts_with("glTF") && bytes[4] > 0 && bytes[4] < 9;
}

bool names_a_file(const std::string& uri) { return !uri.empty() && !gltf::is_remote_uri(uri); }

std::vector<Reference> gltf_references(const Input& input) {
  const std::string_view text = gltf::Container(input).text.in(input.bytes);
  std::set<std::string> buffers;
  for (const gltf::Json& buffer : gltf::parse_json(input.name, text)["buffers"].items()) {
    if (!gltf::meshopt_of(buffer)["fallback"].flag() && !gltf::is_data_uri(buffer["uri"].text()))
      buffers.emplace(buffer["uri"].text());
  }
  std::vector<Reference> references;
  gltf::JsonText(std::string(text)).change_uris([&](const std::string& uri) {
    if (names_a_file(uri))
      references.push_back(
          {gltf::uri_to_path(uri), {}, buffers.contains(uri) ? Reference::Kind::buffer : Reference::Kind::other});
    return std::nullopt;
  });
  return references;
}

std::string rename_in_gltf(const Input& input, const std::map<std::string, std::string>& names) {
  const Place text = gltf::Container(input).text;
  gltf::JsonText json{std::string(text.in(input.bytes))};
  json.change_uris([&](const std::string& uri) {
    const auto found = names_a_file(uri) ? names.find(gltf::uri_to_path(uri)) : names.end();
    return found != names.end() ? std::optional(gltf::path_to_uri(found->second)) : std::nullopt;
  });
  return gltf::repacked(input, json.text(), std::string_view(input.bytes).substr(text.end));
}

}  // namespace

Format gltf_format() {
  return {.name = "glTF",
          .extensions = {".gltf"},
          .text = true,
          .read = read_gltf,
          .read_undrawn = read_undrawn_gltf,
          .rewrite = rewrite_gltf,
          .references = gltf_references,
          .rename = rename_in_gltf,
          .difference = gltf_difference,
          .read_poses = read_gltf_poses};
}

Format glb_format() {
  Format format = gltf_format();
  format.name = "GLB";
  format.extensions = {".glb", ".vrm"};
  format.has_signature = is_glb;
  format.write = write_glb;
  return format;
}

}  // namespace tribench
