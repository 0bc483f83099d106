// What stands in for the files that the build leaves out when it lacks their library.
#include "tribench/datasets/libraries.hpp"

#include "catalogue/download.hpp"
#include "formats/draco.hpp"

namespace tribench {
namespace {

[[maybe_unused]] std::string lack_of(std::string_view library, std::string_view debian, std::string_view conda) {
  return fmt::format("this build has no {}. Install it (Debian: {}; conda-forge: {}) and build again", library, debian,
                     conda);
}

}  // namespace

OptionalLibraries optional_libraries() {
  return {.assimp = TRIBENCH_HAVE_ASSIMP != 0, .draco = TRIBENCH_HAVE_DRACO != 0, .curl = TRIBENCH_HAVE_CURL != 0};
}

#if !TRIBENCH_HAVE_ASSIMP
Dataset read_with_assimp(const Input& input) {
  if (format_named(input.name) == nullptr)
    throw Error(input.name, "its format is not known; name it .obj, .ply, .off, .m, .stl, .gltf, .glb or .drc");
  throw Error(input.name, fmt::format("Assimp reads this format, and {}, or export the file as glTF",
                                      lack_of("Assimp", "libassimp-dev", "assimp")));
}
#endif

#if !TRIBENCH_HAVE_DRACO
DracoMesh decode_draco_mesh(const std::string& name, std::string_view /*bytes*/) {
  throw Error(name, "it is compressed with Draco, and " + lack_of("Draco", "libdraco-dev and draco", "draco"));
}
#endif

#if !TRIBENCH_HAVE_CURL
std::string download(const std::string& url) {
  throw Error(url, fmt::format("curl downloads it, and {}, or download it yourself into a folder of TRIBENCH_DATA",
                               lack_of("curl", "libcurl4-openssl-dev", "libcurl")));
}
#endif

}  // namespace tribench
