#pragma once

#include "persist/recovery.hpp"
#include "transaction/engine.hpp"

namespace teseo::detail {

/// Fills a new engine from the folder, as recover() reads it.
Recovered restore(Engine& engine, Folder& folder, bool create);

}  // namespace teseo::detail
