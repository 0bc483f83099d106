file(GLOB type_sources CONFIGURE_DEPENDS src/types/*.cpp)
tribench_module(types SOURCES ${type_sources} LIBRARIES OpenMP::OpenMP_CXX FastFloat::fast_float nlohmann_json::nlohmann_json)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp src/*.hpp)
list(REMOVE_ITEM sources ${type_sources})
tribench_module(
  datasets
  SOURCES ${sources}
  LIBRARIES ZLIB::ZLIB OpenSSL::Crypto CURL::libcurl FastFloat::fast_float nlohmann_json::nlohmann_json
            meshoptimizer::meshoptimizer draco::draco assimp::assimp)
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
