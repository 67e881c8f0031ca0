// nanobind's own library, which each extension module compiles for itself.
#include <nb_combined.cpp>  // NOLINT(bugprone-suspicious-include)
