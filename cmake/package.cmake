# What is installed, and the two Debian packages: the program (runtime) and the libraries (development).
include(CMakePackageConfigHelpers)

set(modules types datasets sim raster algorithms reports bench)
list(TRANSFORM modules PREPEND tribench_ OUTPUT_VARIABLE libraries)
list(REMOVE_ITEM modules types)
list(TRANSFORM modules APPEND /include/ OUTPUT_VARIABLE header_folders)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/tribench)
set(manual ${PROJECT_BINARY_DIR}/tribench.1)

add_custom_command(
  OUTPUT ${manual}
  COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:tribench> -DOUTPUT=${manual} -P ${CMAKE_CURRENT_LIST_DIR}/manual.cmake
  DEPENDS tribench ${CMAKE_CURRENT_LIST_DIR}/manual.cmake
  VERBATIM)
# Building this builds all that is installed.
add_custom_target(tribench_manual ALL DEPENDS ${manual})

install(TARGETS tribench EXPORT tribench-targets RUNTIME COMPONENT runtime)
install(FILES ${manual} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT runtime)
install(PROGRAMS bench/slurm/array.sh DESTINATION ${CMAKE_INSTALL_DATADIR}/tribench/slurm COMPONENT runtime)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT runtime)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright COMPONENT runtime)

set(tribench_links_opengl OFF)
if(TRIBENCH_OPENGL AND TARGET OpenGL::EGL AND TARGET OpenGL::OpenGL)
  set(tribench_links_opengl ON)
endif()
set(tribench_links_metis OFF)
if(TRIBENCH_METIS AND TARGET METIS::METIS)
  set(tribench_links_metis ON)
endif()
configure_file(cmake/tribench-config.cmake.in tribench-config.cmake @ONLY)
write_basic_package_version_file(tribench-config-version.cmake COMPATIBILITY SameMajorVersion)
install(TARGETS ${libraries} EXPORT tribench-targets ARCHIVE COMPONENT development)
install(DIRECTORY ${header_folders} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR} COMPONENT development)
install(EXPORT tribench-targets NAMESPACE tribench:: DESTINATION ${config_folder} COMPONENT development)
install(FILES cmake/dependencies.cmake ${PROJECT_BINARY_DIR}/tribench-config.cmake
              ${PROJECT_BINARY_DIR}/tribench-config-version.cmake DESTINATION ${config_folder} COMPONENT development)

if(TRIBENCH_TESTS)
  # The test builds the example. Here it is only declared, so that the linter finds it.
  foreach(example main reorder)
    add_executable(tribench_example_${example} EXCLUDE_FROM_ALL docs/example/${example}.cpp)
    target_link_libraries(tribench_example_${example} PRIVATE tribench::bench)
    tribench_compile_options(tribench_example_${example})
  endforeach()
  add_test(NAME package.InstalledProgramManualAndExample
           COMMAND ${PROJECT_SOURCE_DIR}/bench/tests/installed.sh ${PROJECT_BINARY_DIR} ${CMAKE_COMMAND}
                   -G ${CMAKE_GENERATOR} -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER})
endif()

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The tribench project" CACHE STRING "The packages' maintainer")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)

set(CPACK_DEBIAN_RUNTIME_PACKAGE_NAME tribench)
set(CPACK_DEBIAN_RUNTIME_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_RUNTIME_DESCRIPTION "Scores and reorders meshes for vertex reuse and overdraw.")
set(CPACK_DEBIAN_RUNTIME_PACKAGE_SHLIBDEPS ON)
# What no linker shows: gnuplot draws the figures, and the default suite reads glmark2's bunny.
set(CPACK_DEBIAN_RUNTIME_PACKAGE_DEPENDS "gnuplot-nox | gnuplot-qt | gnuplot-x11, glmark2-data")
set(CPACK_DEBIAN_RUNTIME_PACKAGE_RECOMMENDS "ca-certificates, libgl1-mesa-dri")

set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_NAME libtribench-dev)
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_DEVELOPMENT_DESCRIPTION "The static libraries, their headers and their CMake package.")
# A package for each line of dependencies.cmake. Draco's CMake package also looks for its programs.
string(JOIN ", " CPACK_DEBIAN_DEVELOPMENT_PACKAGE_DEPENDS "tribench (= ${PROJECT_VERSION})" libfmt-dev nlohmann-json3-dev
       libtomlplusplus-dev libcli11-dev libfast-float-dev libhwy-dev libembree-dev libmeshoptimizer-dev
       libdraco-dev draco libassimp-dev zlib1g-dev libpng-dev libcurl4-openssl-dev libssl-dev libegl-dev libopengl-dev
       libgl-dev libmetis-dev)
include(CPack)
