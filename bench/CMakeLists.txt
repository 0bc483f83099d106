tribench_module(bench LIBRARIES CLI11::CLI11 tomlplusplus::tomlplusplus)
tribench_embed(bench built_in_suites suites)
tribench_embed(bench built_in_papers papers)
tribench_embed(bench completion_scripts completion)
set_source_files_properties(src/run/runner.cpp PROPERTIES COMPILE_DEFINITIONS TRIBENCH_VERSION="${PROJECT_VERSION}")
# Optimizing CLI11 in full takes a minute. Without any, the linker would give all code its slow copies of std::string.
set_source_files_properties(src/cli/arguments.cpp PROPERTIES COMPILE_OPTIONS -O1)

add_executable(tribench app/main.cpp)
add_executable(tribench::tribench ALIAS tribench)
tribench_compile_options(tribench)
target_link_libraries(tribench PRIVATE tribench::bench)
if(PROJECT_IS_TOP_LEVEL)
  set_target_properties(tribench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()

tribench_tests(bench)
if(TARGET bench_tests)
  add_library(tribench_faults MODULE tests/faults.cpp)
  tribench_compile_options(tribench_faults)
  target_link_libraries(tribench_faults PRIVATE ${CMAKE_DL_LIBS})
  add_dependencies(bench_tests tribench tribench_faults)
  target_compile_definitions(bench_tests PRIVATE TRIBENCH_FAULTS="$<TARGET_FILE:tribench_faults>")
  target_compile_definitions(bench_tests PRIVATE TRIBENCH_PROGRAM="$<TARGET_FILE:tribench>")
endif()

if(TRIBENCH_BENCHMARKS)
  find_package(benchmark REQUIRED)
  file(GLOB sources CONFIGURE_DEPENDS benchmarks/*.cpp)
  if(NOT TRIBENCH_HAVE_ASSIMP)
    # Assimp is the peer of our readers.
    list(FILTER sources EXCLUDE REGEX "/readers[.]cpp$")
  endif()
  add_executable(tribench_benchmarks ${sources})
  tribench_compile_options(tribench_benchmarks)
  target_include_directories(tribench_benchmarks PRIVATE src)
  add_dependencies(tribench_benchmarks tribench)
  target_compile_definitions(tribench_benchmarks PRIVATE TRIBENCH_EMBREE_MAJOR=${EMBREE_VERSION_MAJOR}
                                                         TRIBENCH_PROGRAM="$<TARGET_FILE:tribench>")
  target_link_libraries(tribench_benchmarks PRIVATE tribench::bench benchmark::benchmark embree
                                                    meshoptimizer::meshoptimizer $<${TRIBENCH_HAVE_ASSIMP}:assimp::assimp>
                                                    fmt::fmt)
endif()
