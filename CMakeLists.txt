cmake_minimum_required(VERSION 3.25)
project(
  tribench
  VERSION 0.1.0
  DESCRIPTION "Tells what a triangle order costs on a GPU"
  LANGUAGES C CXX)

option(TRIBENCH_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(TRIBENCH_BENCHMARKS "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(TRIBENCH_INSTALL "Add the rules for installing and packaging" ${PROJECT_IS_TOP_LEVEL})
option(TRIBENCH_OPENGL "Build the OpenGL back end if EGL is found" ON)
option(TRIBENCH_METIS "Build the openccl and bisection algorithms if METIS is found" ON)
option(TRIBENCH_WERROR "Treat warnings as errors" OFF)
option(TRIBENCH_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/modules.cmake)

foreach(module datasets sim raster algorithms reports bench)
  add_subdirectory(${module})
endforeach()
if(TRIBENCH_BENCHMARKS)
  add_subdirectory(algorithms/tools)
endif()

if(TRIBENCH_INSTALL)
  include(cmake/package.cmake)
endif()
