cmake_minimum_required(VERSION 3.25)
project(my_bench LANGUAGES CXX)

set(TRIBENCH_GIT "" CACHE STRING "A git URL to build tribench from, in place of an installed copy")
set(TRIBENCH_GIT_TAG main CACHE STRING "Its branch, tag or commit")
if(TRIBENCH_GIT)
  include(FetchContent)
  FetchContent_Declare(tribench GIT_REPOSITORY ${TRIBENCH_GIT} GIT_TAG ${TRIBENCH_GIT_TAG})
  FetchContent_MakeAvailable(tribench)
else()
  find_package(tribench 0.1 REQUIRED)
endif()

add_executable(my-bench main.cpp)
target_link_libraries(my-bench PRIVATE tribench::bench)

add_executable(reorder reorder.cpp)
target_link_libraries(reorder PRIVATE tribench::bench)
