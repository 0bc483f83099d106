# What is installed, and the two Debian packages: the program (runtime) and the libraries (development).
include(CMakePackageConfigHelpers)

list(TRANSFORM tribench_modules PREPEND tribench_ OUTPUT_VARIABLE libraries)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/tribench)
configure_file(cmake/tribench-config.cmake.in tribench-config.cmake @ONLY)
write_basic_package_version_file(tribench-config-version.cmake COMPATIBILITY SameMajorVersion)
install(TARGETS ${libraries} EXPORT tribench-targets ARCHIVE COMPONENT development)
foreach(module ${tribench_modules})
  string(REPLACE types datasets folder ${module})
  install(DIRECTORY ${folder}/include/tribench/${module} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/tribench
          COMPONENT development)
endforeach()
install(EXPORT tribench-targets NAMESPACE tribench:: DESTINATION ${config_folder} COMPONENT development)
install(FILES cmake/dependencies.cmake cmake/uses.cmake ${PROJECT_BINARY_DIR}/tribench-config.cmake
              ${PROJECT_BINARY_DIR}/tribench-config-version.cmake DESTINATION ${config_folder} COMPONENT development)
if(NOT TARGET tribench)
  return()
endif()

# The man page is made by running the program, which a cross build can do only through an emulator.
if(NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR)
  set(manual ${PROJECT_BINARY_DIR}/tribench.1)
  add_custom_command(
    OUTPUT ${manual}
    COMMAND ${CMAKE_COMMAND} "-DPROGRAM=${CMAKE_CROSSCOMPILING_EMULATOR};$<TARGET_FILE:tribench>" -DOUTPUT=${manual} -P
            ${CMAKE_CURRENT_LIST_DIR}/manual.cmake
    DEPENDS tribench ${CMAKE_CURRENT_LIST_DIR}/manual.cmake
    VERBATIM)
  # Building this builds all that is installed.
  add_custom_target(tribench_manual ALL DEPENDS ${manual})
  install(FILES ${manual} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT runtime)
endif()

# So that the installed program still finds libraries that lie outside the system's folders, as conda's do.
set_target_properties(tribench PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS tribench EXPORT tribench-targets RUNTIME COMPONENT runtime)
install(PROGRAMS bench/slurm/array.sh DESTINATION ${CMAKE_INSTALL_DATADIR}/tribench/slurm COMPONENT runtime)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT runtime)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright COMPONENT runtime)

install(FILES bench/completion/tribench.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME tribench COMPONENT runtime)
install(FILES bench/completion/tribench.fish DESTINATION ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d
        COMPONENT runtime)
# Below /usr, Debian's Zsh looks only in vendor-completions. Everywhere else it is site-functions.
install(CODE "set(zsh_data \"${CMAKE_INSTALL_DATADIR}/zsh\")" COMPONENT runtime)
install(
  CODE [[
    set(zsh_folder site-functions)
    if(CMAKE_INSTALL_PREFIX MATCHES "/usr$" AND EXISTS /etc/debian_version)
      set(zsh_folder vendor-completions)
    endif()
    cmake_path(ABSOLUTE_PATH zsh_data BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}")
    file(INSTALL DESTINATION "${zsh_data}/${zsh_folder}" TYPE FILE RENAME _tribench
         FILES "$<TARGET_PROPERTY:tribench,SOURCE_DIR>/completion/tribench.zsh")]]
  COMPONENT runtime)

if(TRIBENCH_TESTS)
  # The test builds the example. Here it is only declared, so that the linter finds it.
  foreach(example main reorder)
    add_executable(tribench_example_${example} EXCLUDE_FROM_ALL docs/example/${example}.cpp)
    target_link_libraries(tribench_example_${example} PRIVATE tribench::bench)
    tribench_compile_options(tribench_example_${example})
  endforeach()
  add_executable(tribench_example_count EXCLUDE_FROM_ALL docs/example/simulator/count.cpp)
  target_link_libraries(tribench_example_count PRIVATE tribench::sim)
  tribench_compile_options(tribench_example_count)
  add_test(NAME package.InstalledProgramManualAndExample
           COMMAND ${PROJECT_SOURCE_DIR}/bench/tests/installed.sh ${PROJECT_BINARY_DIR} ${CMAKE_COMMAND}
                   -G ${CMAKE_GENERATOR} -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER})
  add_test(NAME package.Archive COMMAND ${PROJECT_SOURCE_DIR}/bench/tests/archive.sh ${PROJECT_BINARY_DIR})
  set_tests_properties(package.Archive PROPERTIES SKIP_REGULAR_EXPRESSION "  SKIPPED ")
endif()

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # For tools/archive.sh.
  add_executable(tribench_launcher tools/launcher.cpp)
  tribench_compile_options(tribench_launcher)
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
set(CPACK_DEBIAN_RUNTIME_PACKAGE_RECOMMENDS "ca-certificates, libegl1, libgl1-mesa-dri")

set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_NAME libtribench-dev)
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_DEVELOPMENT_DESCRIPTION "The static libraries, their headers and their CMake package.")
# What the installed dependencies.cmake looks for. Draco's CMake package also looks for its programs.
set(needs "tribench (= ${PROJECT_VERSION})" libfmt-dev libtomlplusplus-dev libcli11-dev libhwy-dev libembree-dev
          libmeshoptimizer-dev zlib1g-dev libpng-dev libwebp-dev libssl-dev)
set(needs_ASSIMP libassimp-dev)
set(needs_DRACO libdraco-dev draco)
set(needs_CURL libcurl4-openssl-dev)
set(needs_OPENGL libegl-dev libopengl-dev libgl-dev)
set(needs_METIS libmetis-dev)
foreach(option ASSIMP DRACO CURL OPENGL METIS)
  if(TRIBENCH_HAVE_${option})
    list(APPEND needs ${needs_${option}})
  endif()
endforeach()
list(JOIN needs ", " CPACK_DEBIAN_DEVELOPMENT_PACKAGE_DEPENDS)
include(CPack)
