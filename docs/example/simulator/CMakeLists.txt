cmake_minimum_required(VERSION 3.25)
project(count LANGUAGES CXX)

find_package(tribench 0.1 REQUIRED COMPONENTS sim)
add_executable(count count.cpp)
target_link_libraries(count PRIVATE tribench::sim)
