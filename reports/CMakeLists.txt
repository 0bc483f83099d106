tribench_module(reports LIBRARIES $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> PNG::PNG)
tribench_embed(reports page_files page)
tribench_tests(reports PNG::PNG)
