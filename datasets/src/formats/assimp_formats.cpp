// The formats that are left to Assimp. A build without it has them too, so that no file of a folder is passed over.
#include "formats/formats.hpp"

namespace tribench {

Format assimp_xml_format() {
  return {.name = "XML through Assimp", .extensions = {".dae", ".x3d", ".amf"}, .text = true, .read = read_with_assimp};
}

// Assimp also claims .xml, .raw, .zip and the like, which in a folder are seldom meshes.
Format assimp_format() {
  return {.name = "others through Assimp",
          .extensions = {".fbx", ".3ds", ".blend", ".3mf", ".x", ".lwo", ".md2", ".md3", ".ase", ".ac", ".md5mesh",
                         ".ms3d", ".smd", ".ifc", ".dxf", ".b3d", ".iqm"},
          .read = read_with_assimp};
}

}  // namespace tribench
