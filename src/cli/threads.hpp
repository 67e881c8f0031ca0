// One number of threads for the whole command. It is kept as OpenMP's, where the kernels look for it.
#pragma once

#include <string>

#include "teseo/options.hpp"

namespace teseo::cli {

/// With 0, what OMP_NUM_THREADS says, or else as many as the process can run at once.
void use_threads(int threads);

/// For a database that keeps to that number: one that is there already, or without a path one in memory.
Options database_options(const std::string& path = "", bool read_only = false);

}  // namespace teseo::cli
