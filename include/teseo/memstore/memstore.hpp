// Programs written for the original Teseo include this to reach Memstore::dump().
#pragma once

#include "teseo/context/global_context.hpp"
