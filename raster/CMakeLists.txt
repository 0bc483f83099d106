tribench_module(raster LIBRARIES hwy::hwy embree)
target_compile_definitions(tribench_raster PRIVATE TRIBENCH_EMBREE_MAJOR=${EMBREE_VERSION_MAJOR})
# The rasterizer keeps vectors in structs and arrays, which Highway does not allow where their size is not fixed.
target_compile_definitions(tribench_raster
                           PRIVATE "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
# Each includes itself once for each instruction set.
set_source_files_properties(src/scan/rasterizer.cpp src/tables/layer_table.cpp src/tables/contest_table.cpp
                            src/tables/sorting_network.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(TRIBENCH_HAVE_OPENGL)
  # Only their headers: src/opengl/loader.cpp loads the library when it is first needed.
  target_include_directories(tribench_raster SYSTEM PRIVATE ${OPENGL_EGL_INCLUDE_DIRS} ${OPENGL_INCLUDE_DIR})
  target_link_libraries(tribench_raster PRIVATE ${CMAKE_DL_LIBS})
  target_compile_definitions(tribench_raster PRIVATE TRIBENCH_HAVE_OPENGL)
endif()
tribench_tests(raster hwy::hwy)
if(TARGET raster_tests)
  target_include_directories(raster_tests PRIVATE tests)
endif()
