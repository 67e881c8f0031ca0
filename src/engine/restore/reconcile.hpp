#pragma once

#include "engine/restore/replay.hpp"

namespace teseo::detail {

/// Makes a read-only database, whose curtain is drawn, equal to `model`, which has just been read from the same files.
/// `tags` are its own, and afterwards are as the model's. It fills `numbering`.
void reconcile(Engine& engine, Engine& model, TagList& tags, Numbering& numbering);

}  // namespace teseo::detail
