cmake_minimum_required(VERSION 3.25)
project(
  tribench
  VERSION 0.3.0
  DESCRIPTION "Tells what a triangle order costs on a GPU"
  LANGUAGES C CXX)

option(TRIBENCH_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(TRIBENCH_BENCHMARKS "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(TRIBENCH_INSTALL "Add the rules for installing and packaging" ${PROJECT_IS_TOP_LEVEL})
set(TRIBENCH_MODULES "bench" CACHE STRING "The modules to build, such as sim; those that they use are added")
option(TRIBENCH_ASSIMP "Read FBX, Collada and other formats if Assimp is found" ON)
option(TRIBENCH_DRACO "Read meshes that are compressed with Draco if it is found" ON)
option(TRIBENCH_CURL "Download the catalogue's meshes if curl is found" ON)
option(TRIBENCH_OPENGL "Build the OpenGL back end if EGL is found" ON)
option(TRIBENCH_METIS "Build the openccl and bisection algorithms if METIS is found" ON)
option(TRIBENCH_WERROR "Treat warnings as errors" OFF)
option(TRIBENCH_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

include(GNUInstallDirs)
include(cmake/uses.cmake)
tribench_with_used(tribench_modules ${TRIBENCH_MODULES})
if(TRIBENCH_TESTS)
  # Every module's tests load meshes.
  tribench_with_used(tribench_modules ${tribench_modules} datasets)
endif()
include(cmake/dependencies.cmake)
include(cmake/modules.cmake)

# The plain types are declared beside the readers.
add_subdirectory(datasets)
foreach(module sim raster algorithms reports bench)
  if(module IN_LIST tribench_modules)
    add_subdirectory(${module})
  endif()
endforeach()
if(TRIBENCH_BENCHMARKS AND "bench" IN_LIST tribench_modules)
  add_subdirectory(algorithms/tools)
endif()

if(TRIBENCH_INSTALL)
  include(cmake/package.cmake)
endif()
