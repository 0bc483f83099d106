// FBX, Collada, 3DS and the long tail. Assimp parses; joining, triangulating and posing are ours, so that they are
// the same for every format and every version of it.
#include <assimp/scene.h>

#include <algorithm>
#include <map>
#include <unordered_map>

#include "animation/rig.hpp"
#include "formats/assimp_file.hpp"
#include "formats/bytes.hpp"
#include "formats/polygons.hpp"
#include "formats/scanner.hpp"
#include "isolation/transfer.hpp"
#include "load/memory.hpp"
#include "tribench/types/files.hpp"

namespace tribench {
namespace {

DVec3 point_of(const aiVector3D& v) { return {v.x, v.y, v.z}; }
std::vector<double> values_of(const aiVector3D& v) { return {v.x, v.y, v.z}; }
std::vector<double> values_of(const aiQuaternion& q) { return {q.x, q.y, q.z, q.w}; }
Affine affine_of(const aiMatrix4x4& m) {
  return {{m.a1, m.b1, m.c1}, {m.a2, m.b2, m.c2}, {m.a3, m.b3, m.c3}, {m.a4, m.b4, m.c4}};
}

// For each vertex, its number once those with all attributes equal are joined. Assimp gives most corners their own.
std::vector<Index> join_vertices(const aiMesh& mesh, std::vector<Index>& kept) {
  std::vector<std::string> keys(mesh.mNumVertices);
  const auto add = [&](const auto* values) {
    for (std::size_t v = 0; values != nullptr && v < keys.size(); ++v) keys[v] += bytes_of(std::span(values + v, 1));
  };
  add(mesh.mVertices);
  add(mesh.mNormals);
  for (const aiVector3D* coordinates : mesh.mTextureCoords) add(coordinates);
  for (const aiColor4D* colours : mesh.mColors) add(colours);
  for (const aiAnimMesh* target : std::span(mesh.mAnimMeshes, mesh.mNumAnimMeshes)) add(target->mVertices);
  for (unsigned b = 0; b < mesh.mNumBones; ++b) {
    for (const aiVertexWeight& weight : std::span(mesh.mBones[b]->mWeights, mesh.mBones[b]->mNumWeights)) {
      if (weight.mWeight == 0) continue;
      append_value(keys.at(weight.mVertexId), b);
      append_value(keys[weight.mVertexId], weight.mWeight);
    }
  }
  std::unordered_map<std::string_view, Index> known;
  std::vector<Index> numbers(keys.size());
  for (Index v = 0; v < keys.size(); ++v) {
    numbers[v] = known.emplace(keys[v], static_cast<Index>(kept.size())).first->second;
    if (numbers[v] == kept.size()) kept.push_back(v);
  }
  return numbers;
}

// Some formats have no names, and Assimp then makes them up, in angle brackets or from that of the file.
std::string name_of(const aiNode& node, const aiMesh& mesh) {
  for (const std::string_view name : {node.mName.C_Str(), mesh.mName.C_Str()}) {
    if (!name.empty() && name[0] != '<' && name.find(AssimpFile::stem) == std::string_view::npos)
      return decode_text(std::string(name));
  }
  return {};
}

class Converter {
 public:
  Converter(const Input& input, const aiScene& scene) : input_(input), scene_(scene) {}

  Dataset convert() {
    add_nodes();
    for (const aiMesh* mesh : std::span(scene_.mMeshes, scene_.mNumMeshes)) add_shape(*mesh);
    add_clips();
    std::uint64_t triangles = 0;
    std::uint64_t vertices = 0;
    for (const Placement& placement : rig_.placements) {
      triangles += indices_.at(placement.shape).size() / 3;
      vertices += rig_.shapes[placement.shape].points.size();
    }
    check_size(input_.name, triangles, vertices);
    isolation::lift_limits();
    check_scene_memory(input_.name, triangles, vertices, rig_.placements.size(), input_.options.for_drawing);
    Dataset dataset{.notes = {"read by Assimp, which does not keep the file's indexing: equal vertices were joined"}};
    const std::vector<std::uint32_t> draw_placements = add_draws(dataset.mesh);
    pose_mesh(input_.name, rig_, draw_placements, input_.options.frames, dataset.mesh);
    return dataset;
  }

 private:
  void add_nodes() {
    std::vector<std::pair<const aiNode*, std::optional<std::uint32_t>>> stack{{scene_.mRootNode, std::nullopt}};
    while (!stack.empty()) {
      const auto [source, parent] = stack.back();
      stack.pop_back();
      const auto number = static_cast<std::uint32_t>(rig_.nodes.size());
      aiVector3D scale;
      aiQuaternion rotation;
      aiVector3D shift;
      source->mTransformation.Decompose(scale, rotation, shift);
      rig_.nodes.push_back({parent,
                            {{values_of(shift), values_of(rotation), values_of(scale), {}, {1}}},
                            affine_of(source->mTransformation)});
      named_.emplace(source->mName.C_Str(), number);
      for (const unsigned mesh : std::span(source->mMeshes, source->mNumMeshes)) {
        const aiMesh& shape = *scene_.mMeshes[mesh];
        rig_.placements.push_back({mesh, number, shape.HasBones() ? std::optional(mesh) : std::nullopt});
        names_.push_back(name_of(*source, shape));
        std::vector<double>& weights = rig_.nodes.back().pose[Path::weights];
        weights.resize(std::max<std::size_t>(weights.size(), shape.mNumAnimMeshes));
      }
      for (unsigned c = source->mNumChildren; c-- > 0;) stack.emplace_back(source->mChildren[c], number);
    }
  }

  // A mesh's shape, skin and indices all have its number.
  void add_shape(const aiMesh& mesh) {
    std::vector<Index> kept;
    const std::vector<Index> numbers = join_vertices(mesh, kept);
    Polygons polygons;
    for (const Index v : kept) polygons.points.push_back(point_of(mesh.mVertices[v]));
    for (const aiFace& face : std::span(mesh.mFaces, mesh.mNumFaces)) {
      for (const unsigned index : std::span(face.mIndices, face.mNumIndices))
        polygons.corners.push_back(numbers.at(index));
      polygons.close_face();
    }
    indices_.push_back(dataset_of(input_.name, polygons, {}).mesh.indices);
    Shape& shape = rig_.shapes.emplace_back(Shape{.points = std::move(polygons.points)});
    for (const aiAnimMesh* target : std::span(mesh.mAnimMeshes, mesh.mNumAnimMeshes)) {
      std::vector<DVec3>& moves = shape.targets.emplace_back();
      if (target->mVertices == nullptr) continue;
      for (const Index v : kept) moves.push_back(point_of(target->mVertices[v]) - point_of(mesh.mVertices[v]));
    }
    Skin& skin = rig_.skins.emplace_back();
    for (const aiBone* bone : std::span(mesh.mBones, mesh.mNumBones)) {
      const auto node = named_.find(bone->mName.C_Str());
      if (node == named_.end())
        throw Error(input_.name, fmt::format("bone '{}' has no node", excerpt(bone->mName.C_Str())));
      for (const aiVertexWeight& weight : std::span(bone->mWeights, bone->mNumWeights)) {
        if (weight.mWeight == 0 || kept[numbers[weight.mVertexId]] != weight.mVertexId) continue;
        shape.influences.push_back(
            {numbers[weight.mVertexId], static_cast<std::uint32_t>(skin.joints.size()), weight.mWeight});
      }
      skin.joints.push_back(node->second);
      skin.inverse_binds.push_back(affine_of(bone->mOffsetMatrix));
    }
  }

  template <typename Key, typename Values>
  void add_channel(const aiString& node, Path path, std::span<Key> keys, double ticks, Values values) {
    const auto found = named_.find(node.C_Str());
    if (found == named_.end()) return;
    Channel channel{.node = found->second, .path = path};
    for (const Key& key : keys) {
      if (!channel.times.empty() && !(key.mTime / ticks > channel.times.back())) continue;
      channel.times.push_back(key.mTime / ticks);
      for (const double value : values(key, found->second)) channel.values.push_back(value);
    }
    if (!keys.empty()) rig_.clips.back().channels.push_back(std::move(channel));
  }

  void add_clips() {
    std::vector<std::string> names(scene_.mNumAnimations);
    for (std::size_t c = 0; c < names.size(); ++c) names[c] = decode_text(scene_.mAnimations[c]->mName.C_Str());
    const auto plain = [](const auto& key, std::uint32_t /*node*/) { return values_of(key.mValue); };
    const auto weights = [&](const aiMeshMorphKey& key, std::uint32_t node) {
      std::vector<double> all(rig_.nodes[node].pose[Path::weights].size());
      for (unsigned i = 0; i < key.mNumValuesAndWeights; ++i) {
        if (key.mValues[i] < all.size()) all[key.mValues[i]] = key.mWeights[i];
      }
      return all;
    };
    for (const std::size_t c : choose_clips(input_.name, names, input_.options.clips)) {
      const aiAnimation& clip = *scene_.mAnimations[c];
      const double ticks = clip.mTicksPerSecond > 0 ? clip.mTicksPerSecond : 25;
      rig_.clips.push_back({.name = names[c]});
      for (const aiNodeAnim* n : std::span(clip.mChannels, clip.mNumChannels)) {
        add_channel(n->mNodeName, Path::translation, std::span(n->mPositionKeys, n->mNumPositionKeys), ticks, plain);
        add_channel(n->mNodeName, Path::rotation, std::span(n->mRotationKeys, n->mNumRotationKeys), ticks, plain);
        add_channel(n->mNodeName, Path::scale, std::span(n->mScalingKeys, n->mNumScalingKeys), ticks, plain);
      }
      for (const aiMeshMorphAnim* morph : std::span(clip.mMorphMeshChannels, clip.mNumMorphMeshChannels)) {
        // FBX channels are called NODE*GEOMETRY.
        const std::string name = morph->mName.C_Str();
        add_channel(aiString(name.substr(0, name.rfind('*'))), Path::weights, std::span(morph->mKeys, morph->mNumKeys),
                    ticks, weights);
      }
    }
  }

  [[nodiscard]] Draw draw_of(const aiMesh& mesh) const {
    if (mesh.mMaterialIndex >= scene_.mNumMaterials) return {};
    const aiMaterial& material = *scene_.mMaterials[mesh.mMaterialIndex];
    aiString name;
    int two_sided = 0;
    float opacity = 1;
    material.Get(AI_MATKEY_NAME, name);
    material.Get(AI_MATKEY_TWOSIDED, two_sided);
    material.Get(AI_MATKEY_OPACITY, opacity);
    const bool blended = opacity > 0 && opacity < 1;
    return {.material = decode_text(name.C_Str()),
            .double_sided = two_sided != 0,
            .blended = blended,
            .material_number = mesh.mMaterialIndex + 1,
            .masked = !blended && material.GetTextureCount(aiTextureType_OPACITY) > 0};
  }

  std::vector<std::uint32_t> add_draws(Mesh& mesh) const {
    std::vector<std::uint32_t> draw_placements;
    std::map<std::uint32_t, std::uint32_t> originals;
    Index first_vertex = 0;
    for (std::uint32_t p = 0; p < rig_.placements.size(); ++p) {
      const std::uint32_t shape = rig_.placements[p].shape;
      Draw draw = draw_of(*scene_.mMeshes[shape]);
      draw.first = mesh.triangle_count();
      draw.name = names_[p];
      for (const Index index : indices_[shape]) mesh.indices.push_back(first_vertex + index);
      first_vertex += static_cast<Index>(rig_.shapes[shape].points.size());
      draw.count = mesh.triangle_count() - draw.first;
      if (draw.count == 0) continue;
      const auto [original, is_first] = originals.emplace(shape, mesh.draws.size());
      if (!is_first) draw.instance_of = original->second;
      mesh.draws.push_back(std::move(draw));
      draw_placements.push_back(p);
    }
    return draw_placements;
  }

  const Input& input_;
  const aiScene& scene_;
  Rig rig_;
  std::map<std::string, std::uint32_t> named_;
  std::vector<std::vector<Index>> indices_;
  std::vector<std::string> names_;  // Of each placement.
};

}  // namespace

Dataset read_with_assimp(const Input& input) {
  return isolation::guarded({input.name, "Assimp", input.bytes.size()}, [&] {
    const AssimpFile file(input);
    Dataset dataset = Converter(input, file.scene()).convert();
    dataset.warnings = file.warnings();
    if (!input.options.opaque_masks && std::ranges::any_of(dataset.mesh.draws, &Draw::masked)) {
      dataset.warnings.emplace_back(
          "materials with an opacity map are scored as opaque, so overdraw may be too low; export it as glTF, or "
          "accept this with --masks opaque");
    }
    return dataset;
  });
}

}  // namespace tribench
