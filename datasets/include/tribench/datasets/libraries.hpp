// The libraries that this module can be built without.
#pragma once

namespace tribench {

/// Whether this build has each. What needs a missing one throws an Error that says how to get it.
struct OptionalLibraries {
  bool assimp = true;  ///< Reads FBX, Collada and other formats.
  bool draco = true;   ///< Reads `.drc`, and glTF that is compressed with it.
  bool curl = true;    ///< Downloads the catalogue's files.
};

OptionalLibraries optional_libraries();

}  // namespace tribench
