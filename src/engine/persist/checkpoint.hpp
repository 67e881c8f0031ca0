#pragma once

#include <cstdint>

#include "engine/base/meter.hpp"
#include "engine/memstore/catalog/catalog.hpp"
#include "engine/persist/folder.hpp"

namespace teseo::detail {

/// All that a database holds at the time of an open snapshot, with the versions of its tags.
struct Image {
    const Catalog& catalog;
    const Timeline& timeline;
    const TagList& tags;
    Timestamp time;
    uint64_t last_id;
    uint64_t unlogged_tag_in = 0;  ///< as in Recovered
};

/// Writes the image as that checkpoint, whole or not at all, and returns its size. The caller holds no latch.
uint64_t write_checkpoint(const Image& image, Folder& folder, uint64_t generation, Meter& meter);

/// Makes a vacant folder a database that holds the image.
void write_backup(const Image& image, Folder& folder, Meter& meter);

/// Removes what a checkpoint has made needless, as far as it can.
void remove_before(Folder& folder, uint64_t generation) noexcept;

}  // namespace teseo::detail
