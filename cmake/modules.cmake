# How a module, its tests and its built-in files are declared.

if(TRIBENCH_TESTS)
  enable_testing()
  find_package(GTest REQUIRED)
  find_package(rapidcheck REQUIRED)
  include(GoogleTest)
  # A test that meets the error for something that is missing counts as skipped.
  set(tribench_reasons_to_skip "  SKIPPED |there is no OpenGL device")
  foreach(library Assimp Draco curl OpenGL METIS)
    string(TOUPPER ${library} option)
    if(NOT TRIBENCH_HAVE_${option})
      string(APPEND tribench_reasons_to_skip "|this build has no ${library}|needs ${library}, which this build lacks")
    endif()
  endforeach()
endif()

function(tribench_compile_options target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF CXX_SCAN_FOR_MODULES OFF)
  # A fused multiply-add rounds differently, and results must not depend on the processor.
  target_compile_options(${target} PRIVATE -ffp-contract=off -fno-math-errno -Wall -Wextra -Wshadow
                                           -Wno-missing-field-initializers)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 sees overlaps in std::string concatenation that are not there.
    target_compile_options(${target} PRIVATE -Wno-restrict)
  endif()
  if(TRIBENCH_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(TRIBENCH_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  endif()
endfunction()

# The plain types share the include folder of datasets, so linking alone cannot keep the file readers out of reach.
function(tribench_check_includes name)
  set(allowed ${name} ${TRIBENCH_MAY_USE_${name}})
  foreach(source ${ARGN})
    file(STRINGS ${source} lines REGEX "^#include [<\"]tribench/")
    foreach(line ${lines})
      string(REGEX REPLACE "^#include .tribench/([a-z]+)/.*" "\\1" used "${line}")
      if(NOT used IN_LIST allowed)
        message(FATAL_ERROR "${source}: ${name} may not use ${used}")
      endif()
    endforeach()
  endforeach()
endfunction()

# tribench_module(NAME [SOURCES files...] [LIBRARIES third-party targets...]); the default sources are all of src/.
function(tribench_module name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  if(NOT ARG_SOURCES)
    file(GLOB_RECURSE ARG_SOURCES CONFIGURE_DEPENDS src/*.cpp src/*.hpp)
  endif()
  file(GLOB headers include/tribench/${name}/*.hpp)
  tribench_check_includes(${name} ${ARG_SOURCES} ${headers})
  set(target tribench_${name})
  add_library(${target} STATIC ${ARG_SOURCES} ${headers})
  add_library(tribench::${name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON LINKER_LANGUAGE CXX)
  tribench_compile_options(${target})
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  target_include_directories(
    ${target}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE src)
  list(TRANSFORM TRIBENCH_MAY_USE_${name} PREPEND tribench:: OUTPUT_VARIABLE uses)
  target_link_libraries(${target} PUBLIC ${uses} PRIVATE fmt::fmt ${ARG_LIBRARIES})
endfunction()

# One GoogleTest program from each *_test.cpp. Tests may load meshes whatever their module, and see its private headers.
function(tribench_tests name)
  if(NOT TRIBENCH_TESTS)
    return()
  endif()
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS tests/*_test.cpp)
  if(NOT sources)
    return()
  endif()
  add_executable(${name}_tests ${sources})
  tribench_compile_options(${name}_tests)
  target_compile_options(${name}_tests PRIVATE -O1)
  target_include_directories(${name}_tests PRIVATE src tests ${PROJECT_SOURCE_DIR}/datasets/tests)
  target_compile_definitions(${name}_tests PRIVATE TRIBENCH_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name}_tests PRIVATE tribench::${name} tribench::datasets fmt::fmt GTest::gtest_main
                                              GTest::gmock rapidcheck ${ARGN})
  gtest_discover_tests(${name}_tests TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1" TIMEOUT 900
                                  SKIP_REGULAR_EXPRESSION "${tribench_reasons_to_skip}")
endfunction()

# Builds files into a module. Declare `std::span<const EmbeddedFile> FUNCTION();` in namespace tribench to reach them.
function(tribench_embed name function folder)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/*)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp)
  add_custom_command(
    OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${CMAKE_CURRENT_SOURCE_DIR}/${folder} -DFUNCTION=${function} -DOUTPUT=${output} -P
            ${PROJECT_SOURCE_DIR}/cmake/embed.cmake
    DEPENDS ${files} ${PROJECT_SOURCE_DIR}/cmake/embed.cmake
    VERBATIM)
  target_sources(tribench_${name} PRIVATE ${output})
  set_source_files_properties(${output} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
