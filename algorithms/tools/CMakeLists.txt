add_executable(fit_beam_weights fit_beam_weights.cpp)
tribench_compile_options(fit_beam_weights)
target_include_directories(fit_beam_weights PRIVATE ../src)
target_link_libraries(fit_beam_weights PRIVATE tribench::algorithms tribench::datasets fmt::fmt)
if(TRIBENCH_TESTS)
  add_test(NAME algorithms.FittingPrintsARowOfWeights COMMAND fit_beam_weights greedy_small 0 lru:12 knot:600)
  set_tests_properties(algorithms.FittingPrintsARowOfWeights
                       PROPERTIES PASS_REGULAR_EXPRESSION "Mean ACMR 0\\.[5-7][0-9]+, from 0\\.[5-7].*\\.greedy_small = {\\.reload = [0-9]+,")
endif()
