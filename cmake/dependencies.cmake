# What the modules in tribench_modules link to. The installed package includes this file too.

# Sets TRIBENCH_HAVE_<OPTION>, to 1 or 0. An installed library cannot do without what it was built with.
function(tribench_optional option target library packages loss)
  set(TRIBENCH_HAVE_${option} 0 PARENT_SCOPE)
  if(NOT TRIBENCH_${option})
    return()
  elseif(TARGET ${target})
    set(TRIBENCH_HAVE_${option} 1 PARENT_SCOPE)
  elseif(tribench_is_installed)
    set(tribench_lacks ${tribench_lacks} "${library} (${packages})" PARENT_SCOPE)
  else()
    message(WARNING "${library} was not found (${packages}), so tribench is built without ${loss}. "
                    "-DTRIBENCH_${option}=OFF ends this warning.")
  endif()
endfunction()

find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(fmt REQUIRED)
# These are only headers, which an installed library has no more need of.
if(NOT tribench_is_installed)
  find_package(nlohmann_json REQUIRED)
  find_package(FastFloat REQUIRED)
endif()

if("datasets" IN_LIST tribench_modules OR "algorithms" IN_LIST tribench_modules)
  find_package(meshoptimizer REQUIRED)
endif()

if("datasets" IN_LIST tribench_modules)
  find_package(ZLIB REQUIRED)
  find_package(OpenSSL REQUIRED COMPONENTS Crypto)
  # Not every distribution gives libwebp a CMake package.
  if(NOT TARGET WebP::decoder)
    find_path(WEBP_INCLUDE_DIR webp/decode.h REQUIRED)
    find_library(WEBP_LIBRARY webp REQUIRED)
    add_library(WebP::decoder UNKNOWN IMPORTED)
    set_target_properties(WebP::decoder PROPERTIES IMPORTED_LOCATION ${WEBP_LIBRARY} INTERFACE_INCLUDE_DIRECTORIES
                                                   ${WEBP_INCLUDE_DIR})
  endif()
  if(TRIBENCH_ASSIMP)
    find_package(assimp QUIET)
  endif()
  if(TRIBENCH_DRACO)
    find_package(draco QUIET)
  endif()
  if(TRIBENCH_CURL)
    find_package(CURL 7.66 QUIET)
  endif()
  tribench_optional(ASSIMP assimp::assimp Assimp "Debian: libassimp-dev, conda-forge: assimp"
                    "its readers of FBX, Collada and other formats")
  tribench_optional(DRACO draco::draco Draco "Debian: libdraco-dev and draco, conda-forge: draco"
                    "its reader of .drc and of glTF that is compressed with Draco")
  tribench_optional(CURL CURL::libcurl curl "Debian: libcurl4-openssl-dev, conda-forge: libcurl" "downloads")
endif()

if("sim" IN_LIST tribench_modules)
  find_package(tomlplusplus REQUIRED)
endif()

if("raster" IN_LIST tribench_modules)
  find_package(hwy REQUIRED)
  find_package(embree REQUIRED)
  if(TRIBENCH_OPENGL)
    find_package(OpenGL QUIET COMPONENTS OpenGL EGL)
  endif()
  # CMake declares this target only if it has found OpenGL::OpenGL too.
  tribench_optional(OPENGL OpenGL::EGL EGL
                    "Debian: libegl-dev and libopengl-dev, conda-forge: libegl-devel and libopengl-devel"
                    "--visibility opengl and the probe of a real device")
endif()

if("algorithms" IN_LIST tribench_modules)
  # METIS comes with no CMake package.
  if(TRIBENCH_METIS AND NOT TARGET METIS::METIS)
    find_path(METIS_INCLUDE_DIR metis.h)
    find_library(METIS_LIBRARY metis)
    if(METIS_INCLUDE_DIR AND METIS_LIBRARY)
      add_library(METIS::METIS UNKNOWN IMPORTED)
      set_target_properties(METIS::METIS PROPERTIES IMPORTED_LOCATION ${METIS_LIBRARY} INTERFACE_INCLUDE_DIRECTORIES
                                                    ${METIS_INCLUDE_DIR})
    endif()
  endif()
  tribench_optional(METIS METIS::METIS METIS "Debian: libmetis-dev, conda-forge: metis"
                    "the algorithms openccl and bisection")
endif()

if("datasets" IN_LIST tribench_modules OR "reports" IN_LIST tribench_modules)
  find_package(PNG REQUIRED)
endif()

if("bench" IN_LIST tribench_modules)
  find_package(CLI11 REQUIRED)
endif()
