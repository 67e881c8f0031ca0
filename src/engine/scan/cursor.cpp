#include "engine/scan/cursor.hpp"

#include <algorithm>
#include <utility>

namespace teseo::detail {

// NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): the arrays are filled as far as they are used
Cursor::Cursor(TransactionState& transaction, OpenGraph& opened) noexcept : transaction_(transaction), opened_(opened) {
    writes = &transaction.writes();
}

void Cursor::load_first(Side side, uint64_t vertex, bool logical, bool weighted) {
    whole_.reset();
    side_ = side;
    logical_ = logical;
    weighted_ = weighted;
    destinations = logical ? ranks_.data() : ids_.data();
    weights = weights_.data();
    window = {};
    is_noted = false;
    transaction_.read(opened_, [&](Viewpoint viewpoint) {
        std::optional<std::pair<uint64_t, uint64_t>> noted;
        transaction_.note(opened_, [&](Reads&) { noted = opened_.note_vertex(viewpoint, vertex, logical); });
        // A run has no ids to note.
        run_ = logical && !weighted && !noted && !transaction_.is_read_only()
                   ? opened_.logical.request_own_run(viewpoint, vertex, side)
                   : RankRun{};
        if (run_) {
            if (const auto& ranks = opened_.logical.ranks(viewpoint); ranks != ranks_of_run_) ranks_of_run_ = ranks;
            rank_of_run_ = vertex;
        } else {
            position_ = opened_.store().edges_of(opened_.vertex(viewpoint, vertex, logical), side);
        }
        load(viewpoint);
        if (noted) noted_ = KeyRange::of_firsts(noted->first, noted->second);
        is_noted = noted.has_value();
    });
}

void Cursor::load_first(Whole what) {
    whole_ = what;
    is_noted = false;
    run_ = {};
    window = {};
    sources = ranks_.data();
    destinations = ids_.data();
    weights = weights_.data();
    position_ = {KeyRange::all()};
    transaction_.read(opened_, [&](Viewpoint viewpoint) {
        load(viewpoint);
        transaction_.note(opened_, [&](Reads&) { is_noted = true; });
    });
}

void Cursor::note_end(size_t last) noexcept try {
    transaction_.read([&](Viewpoint) { note_up_to(last); });
} catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the transaction has been abandoned
}

void Cursor::note_up_to(size_t last) const noexcept {
    Reads& reads = *opened_.reads;
    if (whole_ == Whole::vertices) {
        reads.note_vertices(0, last != beyond ? ids_[last] : max_word);
    } else if (whole_) {
        reads.note_rows({Key::min(), last != beyond ? Key{sources[last], ids_[last]} : Key::max()}, Wanted::payload);
    } else {
        reads.note_rows({noted_.low, {noted_.high.first, last != beyond ? ids_[last] : max_word}},
                        weighted_ ? Wanted::payload : Wanted::presence, side_);
        if (!logical_ || size == 0) return;
        reads.note_rank(ids_[0]);
        reads.note_rank(ids_[std::min(last, size - 1)]);
    }
}

void Cursor::load_next(size_t visited) {
    transaction_.read(opened_, [&](Viewpoint viewpoint) {
        if (is_noted) note_up_to(visited - 1);
        if (is_stale() && run_) {
            const std::span<const uint64_t> ids = ranks_of_run_->ids();
            position_ = {KeyRange::of_firsts(ids[rank_of_run_], ids[rank_of_run_])};
            ids_[visited - 1] = ids[ranks_[visited - 1]];
            run_ = {};
        }
        if (is_stale()) {
            // No id is the greatest number, so the key after an edge has the same source.
            uint64_t first = position_.rest.high.first;
            if (whole_) first = whole_ == Whole::edges ? sources[visited - 1] : 0;
            position_.rest.low = Key{first, ids_[visited - 1]}.next();
            position_.done = false;
        }
        load(viewpoint);
    });
}

/// Leaves the batch empty only at the end of the scan.
void Cursor::load(Viewpoint viewpoint) {
    if (whole_) {
        size = whole_ == Whole::edges ? load_edges(viewpoint) : load_vertices(viewpoint);
    } else {
        size = run_ ? load_run() : load_neighbours(viewpoint);
    }
    is_last = position_.done;
    writes_seen = writes->load();
}

size_t Cursor::load_run() noexcept {
    const size_t count = std::min(run_.size(), ranks_.size());
    std::copy_n(run_.begin, count, ranks_.data());
    run_.begin += count;
    position_.done = run_.size() == 0;
    return count;
}

size_t Cursor::load_vertices(Viewpoint viewpoint) {
    const VertexTree& vertices = opened_.store().vertices();
    uint64_t* end = ids_.data();
    while (end == ids_.data() && !position_.done) {
        vertices.scan_segment(position_, viewpoint, nullptr, [&](const auto& reader, const KeyRange& range) {
            if (const auto* next = vertices.upcoming(position_, reader.segment())) next->prefetch_keys();
            reader.for_each(range, [&](uint64_t /*first*/, Interval rows) {
                end = std::ranges::copy(reader.codes(rows), end).out;
            });
        });
    }
    return static_cast<size_t>(end - ids_.data());
}

size_t Cursor::load_edges(Viewpoint viewpoint) {
    const EdgeTree& edges = opened_.store().edges(Side::out);
    const bool directed = opened_.store().is_directed();
    size_t count = 0;
    const auto copy = [&](const auto& reader, const KeyRange& range) {
        if (const auto* next = edges.upcoming(position_, reader.segment())) prefetch(next, geometry::segment_bytes);
        const Slots::Ids id_of = edges.layout().decoder();
        for (const Slot slot : reader.codes({0, reader.segment().sorted_rows()})) id_of.prefetch(slot);
        reader.for_each(range, [&](uint64_t source, Interval rows) {
            size_t at = count;
            for (size_t row = rows.begin; const Slot slot : reader.codes(rows)) {  // without a branch on what is loaded
                const uint64_t destination = id_of(slot);
                ranks_[at] = source;
                ids_[at] = destination;
                weights_[at] = payloads_[row++];
                at += directed || source < destination ? 1U : 0U;
            }
            count = at;
        });
    };
    while (count == 0 && !position_.done) {
        Key& next = position_.rest.low;
        if (!directed) next.second = std::max(next.second, next.first);  // skips whole segments of a hub
        edges.scan_segment(position_, viewpoint, &payloads_, copy);
    }
    return count;
}

size_t Cursor::load_neighbours(Viewpoint viewpoint) {
    const EdgeTree& edges = opened_.store().edges(side_);
    const Slots& slots = opened_.store().table().slots();
    const Ranking* ranking = logical_ ? &opened_.logical.ranking(viewpoint, max_rows / 8) : nullptr;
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
    return count;
}

void Cursor::load_weights(Side side, uint64_t rank, const Rank* from) {
    transaction_.read(opened_, [&](Viewpoint viewpoint) {
        const VertexRanks& ranks = *opened_.logical.ranks(viewpoint);
        const std::span<const uint64_t> ids = ranks.ids();
        const size_t group = rank / RankGroup::size;
        // Both sides of an undirected graph have one column, so a window of either serves the other.
        if (!opened_.store().is_directed()) side = Side::out;
        if (from == std::exchange(window, {}).end && group == window_group_ && side == side_) {
            // The scans follow each other in rank order, so the rest of the segment is likely to be wanted too. Beyond
            // the group, the column does not follow the memstore.
            if (position_.done) position_.rest.low = position_.rest.high.next();
            position_.rest.high = {ids[std::min(ids.size(), (group + 1) * RankGroup::size) - 1], max_word};
            position_.done = false;
        } else {
            const bool near = group == window_group_ + 1 && side == side_;
            position_ = near ? ScanPosition{KeyRange::of_firsts(ids[rank], ids[rank]), position_.hint}
                             : opened_.store().edges_of(opened_.store().require_vertex(viewpoint, ids[rank]), side);
            side_ = side;
            window_group_ = group;
            opened_.logical.request_weights(viewpoint, rank, side);
        }

        const EdgeTree& edges = opened_.store().edges(side_);
        size_t count = 0;
        const auto copy = [&](const auto& reader, const KeyRange& range) {
            if (const std::optional<Interval> rows = reader.unbroken(range)) {
                weights = payloads_.data() + rows->begin;
                count = rows->size();
            } else {
                weights = weights_.data();
                reader.for_each(range, ranks.order(), [&](uint64_t /*source*/, Interval piece) {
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
