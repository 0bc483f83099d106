file(GLOB type_sources CONFIGURE_DEPENDS src/types/*.cpp)
tribench_module(types SOURCES ${type_sources} LIBRARIES OpenMP::OpenMP_CXX $<BUILD_INTERFACE:FastFloat::fast_float>
                                                        $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
if(NOT "datasets" IN_LIST tribench_modules)
  return()
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp src/*.hpp)
list(REMOVE_ITEM sources ${type_sources})
set(libraries ZLIB::ZLIB PNG::PNG WebP::decoder OpenSSL::Crypto $<BUILD_INTERFACE:FastFloat::fast_float>
              $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> meshoptimizer::meshoptimizer)

# Without its library, a wrapper's files are left out, and src/isolation/libraries.cpp stands in for them.
macro(tribench_wrapper option target files)
  set_property(SOURCE src/isolation/libraries.cpp APPEND PROPERTY COMPILE_DEFINITIONS
                                                        TRIBENCH_HAVE_${option}=${TRIBENCH_HAVE_${option}})
  if(TRIBENCH_HAVE_${option})
    list(APPEND libraries ${target})
  else()
    list(FILTER sources EXCLUDE REGEX "/src/${files}[.]cpp$")
  endif()
endmacro()
tribench_wrapper(CURL CURL::libcurl "catalogue/download")
tribench_wrapper(DRACO draco::draco "formats/draco_decoder")
tribench_wrapper(ASSIMP assimp::assimp "formats/(assimp|assimp_file|fbx_repair)")

tribench_module(datasets SOURCES ${sources} LIBRARIES ${libraries})
tribench_embed(datasets dataset_files data)
tribench_tests(datasets)

# tests/fuzz/run.sh turns this on. In other builds the target is only declared, so that the linter finds it.
option(TRIBENCH_FUZZ "Link the libFuzzer target; needs Clang" OFF)
add_executable(fuzz_reader EXCLUDE_FROM_ALL tests/fuzz/fuzz_reader.cpp)
tribench_compile_options(fuzz_reader)
target_include_directories(fuzz_reader PRIVATE src)
target_link_libraries(fuzz_reader PRIVATE tribench::datasets fmt::fmt)
if(TRIBENCH_FUZZ)
  target_link_options(fuzz_reader PRIVATE -fsanitize=fuzzer)
endif()
