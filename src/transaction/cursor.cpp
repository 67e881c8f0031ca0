#include "transaction/cursor.hpp"

#include <algorithm>
#include <optional>

namespace teseo::detail {

// NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): the arrays are filled as far as they are used
Cursor::Cursor(TransactionState& transaction, GraphView& view) noexcept : transaction_(transaction), view_(view) {
    writes = &transaction.writes();
}

void Cursor::load_first(Side side, uint64_t vertex, bool logical, bool weighted) {
    side_ = side;
    logical_ = logical;
    weighted_ = weighted;
    destinations = logical ? ranks_.data() : ids_.data();
    weights = weights_.data();
    window = {};
    transaction_.read(view_, [&](Viewpoint viewpoint) {
        position_ = view_.store().edges_of(view_.vertex(viewpoint, vertex, logical), side);
        load_edges(viewpoint);
    });
}

void Cursor::load_next(size_t visited) {
    transaction_.read(view_, [&](Viewpoint viewpoint) {
        if (is_stale()) {
            // No id is the greatest number, so the key after an edge has the same source.
            position_.rest.low = Key{position_.rest.high.first, ids_[visited - 1]}.next();
            position_.done = false;
        }
        load_edges(viewpoint);
    });
}

/// Leaves the batch empty only at the end of the scan.
void Cursor::load_edges(Viewpoint viewpoint) {
    const EdgeTree& edges = view_.store().edges(side_);
    const Slots& slots = view_.store().table().slots();
    const Ranking* ranking = logical_ ? &view_.ranking(viewpoint) : nullptr;
    // A scan by rank needs the ids only to find its place again after a write.
    const bool wants_ids = !logical_ || !transaction_.is_read_only();

    size_t count = 0;
    const auto copy = [&](const auto& reader, const KeyRange& range) {
        if (const auto* next = edges.upcoming(position_, reader.segment())) next->prefetch_keys();
        reader.for_each(range, [&](uint64_t /*source*/, Interval rows) {
            const std::span<const Slot> codes = reader.codes(rows);
            if (wants_ids) std::ranges::transform(codes, &ids_[count], [&](Slot slot) { return slots.id_of(slot); });
            if (logical_) {
                std::ranges::transform(codes, &ranks_[count], [&](Slot slot) { return ranking->rank_of(slot, slots); });
            }
            if (weighted_) std::copy_n(&payloads_[rows.begin], rows.size(), &weights_[count]);
            count += rows.size();
        });
    };
    while (count == 0 && !position_.done)
        edges.scan_segment(position_, viewpoint, weighted_ ? &payloads_ : nullptr, copy);
    size = count;
    is_last = position_.done;
    writes_seen = writes->load();
}

void Cursor::load_weights(Side side, uint64_t rank, const Rank* from) {
    transaction_.read(view_, [&](Viewpoint viewpoint) {
        const std::span<const uint64_t> ids = view_.ranking(viewpoint).base().ids();
        const size_t group = rank / RankRuns::group_size;
        if (from == window.end && group == window_group_ && side == side_) {
            // The scans follow each other in rank order, so the rest of the segment is likely to be wanted too. Beyond
            // the group, the column does not follow the memstore.
            if (position_.done) position_.rest.low = position_.rest.high.next();
            position_.rest.high = {ids[std::min(ids.size(), (group + 1) * RankRuns::group_size) - 1], max_word};
            position_.done = false;
        } else {
            const bool near = group == window_group_ + 1 && side == side_;
            position_ = near ? ScanPosition{KeyRange::of_firsts(ids[rank], ids[rank]), position_.hint}
                             : view_.store().edges_of(view_.store().require_vertex(viewpoint, ids[rank]), side);
            side_ = side;
            window_group_ = group;
            view_.request_weights(viewpoint, rank, side);
        }

        const EdgeTree& edges = view_.store().edges(side_);
        size_t count = 0;
        const auto copy = [&](const auto& reader, const KeyRange& range) {
            if (const std::optional<Interval> rows = reader.unbroken(range)) {
                weights = payloads_.data() + rows->begin;
                count = rows->size();
            } else {
                weights = weights_.data();
                reader.for_each(range, [&](uint64_t /*source*/, Interval piece) {
                    std::copy_n(&payloads_[piece.begin], piece.size(), &weights_[count]);
                    count += piece.size();
                });
            }
            const auto* next = edges.upcoming(position_, reader.segment());
            const void* stored = next != nullptr ? static_cast<const void*>(next->payload_at(0)) : weights;
            next_weights = reinterpret_cast<uintptr_t>(stored) - reinterpret_cast<uintptr_t>(weights);
        };
        while (count == 0) edges.scan_segment(position_, viewpoint, &payloads_, copy);
        window = {from, from + count};
    });
}

}  // namespace teseo::detail
