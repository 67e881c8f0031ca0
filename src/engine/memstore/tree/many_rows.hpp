// Reads of many rows of a table's tree that lie apart, with their cache misses overlapped. They need an EpochGuard.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "engine/base/pipeline.hpp"
#include "engine/memstore/tree/layouts.hpp"
#include "engine/memstore/tree/tree.hpp"

namespace teseo::detail {

/// Starts loading what reads or writes of the rows `key_at(index)` will touch, a few at a time. After each few it calls
/// `use(index of the first, targets)`.
template <Intent intent, class KeyAt, class Use>
void aim_at_rows(const Tree<TableLayout>& tree, size_t count, KeyAt key_at, Use use) {
    using Target = Tree<TableLayout>::Target;
    in_groups<Target>(count, [&](size_t begin, std::span<Target> group) {
        const auto each = [&](auto step) {
            for (Target& target : group) step(Tree<TableLayout>::segment_at(target.place), target);
        };
        for (size_t at = 0; at < group.size(); ++at) group[at] = {key_at(begin + at), key_at(begin + at).second, {}};
        tree.directory().guess_each(group);
        each([](auto& segment, Target&) { segment.template prefetch_pages<intent>(); });
        each([](auto& segment, Target&) { segment.template prefetch_head<intent>(); });
        each([](auto& segment, Target&) { segment.prefetch_runs(); });
        each([](auto& segment, Target& target) {
            target.run = segment.rows_with(target.key.first);
            segment.prefetch_codes(target.run);
            segment.prefetch_tail_codes();
            if (intent == Intent::write) segment.prefetch_append();
        });
        each([](auto& segment, Target& target) {
            const uint64_t* codes = segment.code_at(0);
            const auto* code = std::lower_bound(codes + target.run.begin, codes + target.run.end, target.key.second);
            if (code != codes + target.run.end) prefetch(segment.payload_at(static_cast<size_t>(code - codes)));
        });
        use(begin, group);
    });
}

/// Appends the payloads that the viewpoint sees in the runs of `firsts`, which ascend. It reads each segment once.
inline void append_payloads(const Tree<TableLayout>& tree, std::span<const uint64_t> firsts, Viewpoint viewpoint,
                            std::vector<uint64_t>& out) {
    if (firsts.empty()) return;
    Payloads payloads;
    Payloads wanted;
    auto next = firsts.begin();
    for (ScanPosition position{KeyRange::of_firsts(firsts.front(), firsts.back())}; !position.done;) {
        size_t size = 0;
        tree.scan_segment(position, viewpoint, &payloads, [&](const auto& reader, const KeyRange& range) {
            const uint64_t high = reader.segment().range().high.first;
            if (const auto later = std::lower_bound(next, firsts.end(), high); later != firsts.end()) {
                const Place upcoming = tree.directory().guess({*later, max_word}, position.hint);
                prefetch(upcoming.segment, geometry::segment_bytes);
            }
            reader.for_each(range, [&](uint64_t first, Interval rows) {
                while (*next < first) ++next;
                if (*next != first) return;
                for (size_t row = rows.begin; row < rows.end; ++row) wanted[size++] = payloads[row];
            });
        });
        out.insert(out.end(), wanted.begin(), wanted.begin() + static_cast<ptrdiff_t>(size));
        if (position.done) return;
        while (*next < position.rest.low.first) ++next;
        position.rest.low = std::max(position.rest.low, Key{*next, 0});
    }
}

}  // namespace teseo::detail
