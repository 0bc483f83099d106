// The records of one loaded mesh.
#pragma once

#include "run/work.hpp"

namespace tribench::run {

// Fills in each task's record, and calls `finished` for it, perhaps from several threads.
void run_tasks(const Dataset& dataset, const std::vector<Task*>& tasks, const RunOptions& options,
               std::size_t table_bytes, const std::function<void(Task&)>& finished);

}  // namespace tribench::run
