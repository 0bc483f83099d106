# Which module uses which. The installed package includes this file too.

# Data flows one way: each module may link to these others, and so sees no other module's headers.
set(TRIBENCH_MAY_USE_types "")
set(TRIBENCH_MAY_USE_datasets types)
set(TRIBENCH_MAY_USE_sim types)
set(TRIBENCH_MAY_USE_raster types)
set(TRIBENCH_MAY_USE_algorithms types sim raster)
set(TRIBENCH_MAY_USE_reports types)
set(TRIBENCH_MAY_USE_bench types datasets sim raster algorithms reports)

# Sets RESULT to the named modules and those that they use.
function(tribench_with_used result)
  set(modules types)
  foreach(module ${ARGN})
    if(NOT DEFINED TRIBENCH_MAY_USE_${module})
      message(FATAL_ERROR "tribench has no module '${module}'. It has types, datasets, sim, raster, algorithms, "
                          "reports and bench.")
    endif()
    list(APPEND modules ${TRIBENCH_MAY_USE_${module}} ${module})
  endforeach()
  list(REMOVE_DUPLICATES modules)
  set(${result} ${modules} PARENT_SCOPE)
endfunction()
