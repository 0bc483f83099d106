// The alpha test of glTF's masked materials.
#pragma once

#include <functional>

#include "gltf/document.hpp"

namespace tribench::gltf {

/// A primitive's mask, and what it reads of each vertex; nothing if the mask is solid.
struct PrimitiveMask {
  std::shared_ptr<const AlphaMask> mask;
  std::vector<MaskVertex> vertices;
};

class MaskReader {
 public:
  /// The values of a primitive's attribute, so many to a vertex.
  using Attribute = std::function<std::vector<double>(const std::string& name, std::size_t width)>;

  explicit MaskReader(Document& document) : document_(document) {}

  /// For a primitive whose material is masked. What cannot be read leaves it without a mask, and adds a warning.
  PrimitiveMask read(const Json& primitive, const std::string& material, std::size_t vertices,
                     const Attribute& attribute);

  /// One for each cause.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  struct Texture {
    std::shared_ptr<const AlphaTexture> alpha;
    std::string problem;
    Json uri;  ///< Of its file, until that is part of the hash.
  };

  PrimitiveMask read_or_throw(const Json& primitive, std::size_t vertices, const Attribute& attribute);
  Texture& texture_at(const Json& reference);
  Texture read_image(const Json& reference, AlphaTexture::Sampler sampler);

  Document& document_;
  std::map<std::string, Texture> textures_;
  std::map<std::string, std::vector<std::string>> materials_by_problem_;
};

}  // namespace tribench::gltf
