// Where configure has found no library with Catch2's main().
#ifdef TESEO_OWN_CATCH_MAIN
#define CATCH_CONFIG_MAIN
#include "support/catch.hpp"
#endif
