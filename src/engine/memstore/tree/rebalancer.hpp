#pragma once

#include "engine/memstore/tree/directory.hpp"
#include "engine/memstore/tree/segment.hpp"
#include "engine/mvcc/worker.hpp"

namespace teseo::detail {

template <class Layout>
class Window;

/// Decides which segments to write anew, and into how many. The caller holds the worker's latch and an EpochGuard, and
/// no segment's latch. If a call throws, the tree holds the same rows and is sound.
template <class Layout>
class Rebalancer {
public:
    using Code = Layout::Code;

    Rebalancer(Directory& directory, const Layout& layout, Worker& worker) noexcept
        : directory_(directory), layout_(layout), worker_(worker) {}

    /// Replaces a segment that can take no more rows: by a sparse one if that has room, else by spreading it
    /// and the next. Or else replaces it by some that can hold the weight that is `coming`. It may only split the leaf,
    /// or find the work done, so the caller looks again.
    [[gnu::noinline]] void make_room(const Segment<Code>& full, RowState coming);

    /// Packs the segments in `range` that are mostly empty into fewer. If the range is `quiet`, packs them tightly, and
    /// makes all sparse and as narrow as they can be.
    void compact(KeyRange range, bool quiet);

    /// Moves the segments in `range` out of the chunks that are being drained.
    void evacuate(KeyRange range);

private:
    template <class Choose>
    void rewrite_each(KeyRange range, size_t fill, Choose choose);
    bool publish(Window<Layout>& window, size_t first_cut);

    Directory& directory_;
    const Layout& layout_;
    Worker& worker_;
};

}  // namespace teseo::detail
