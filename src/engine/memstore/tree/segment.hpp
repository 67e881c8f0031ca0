// A segment holds the rows between two fence keys, in one block:
//
//     header | firsts | run ends | signposts | codes | payloads | tail records ->  free  <- tail codes
//              '------------------ the sorted part -----------'
//
// A row is a key and a 64-bit payload. The sorted part keeps the first half of the key once for each *run* of rows that
// share it, and the second half as a *code*: for an edge, the 32-bit slot of its destination. The payloads of edges are
// weights, which a segment stores in the narrowest format that holds them all. A tail record is a payload in that
// format, after the first half of the key as its distance from the low fence, in as many bytes as the fences need.
//
// Slots say nothing of the order, so a run is searched by comparing them all. In a long run, *signposts* narrow that
// down: they are the second halves of the keys of evenly spaced rows.
//
// A *sparse* segment is only a sorted part. A new row makes it *dense*: it goes to the unsorted tail, which touches two
// cache lines and needs no ordering. The tail's codes start from the end of the block, so that they can be loaded
// before the header has arrived. When the tail is full the rebalancer writes a new, sparse segment. So fences, keys,
// row numbers and the format never change in a segment's life, and need no validation. What changes, under the latch,
// is the length of the tail, the payloads, which rows are absent, and the versions. An absent row that no version keeps
// is a *gap*: its code means nothing any more.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <type_traits>

#include "engine/base/heap.hpp"
#include "engine/base/key.hpp"
#include "engine/base/prefetch.hpp"
#include "engine/base/racy.hpp"
#include "engine/base/simd.hpp"
#include "engine/base/weight_format.hpp"
#include "engine/memstore/tree/row_set.hpp"
#include "engine/memstore/tree/segment_header.hpp"
#include "engine/memstore/tree/sorted_keys.hpp"
#include "engine/memstore/tree/staging.hpp"

namespace teseo::detail {

/// Payloads by row number, copied out of a segment.
using Payloads = std::array<uint64_t, max_rows>;

template <class Code>
class Segment : public SegmentHeader {
    static constexpr size_t body_bytes = geometry::segment_bytes - sizeof(SegmentHeader);
    static constexpr size_t span = geometry::signpost_rows;
    static constexpr size_t span_bytes(Width width) noexcept {
        return span * row_bytes(width) + (has_weights ? sizeof(uint64_t) : 0);
    }

public:
    static constexpr size_t no_row = SIZE_MAX;
    /// Only edges have such codes. Other payloads are plain numbers of 8 or 4 bytes, whatever their values.
    static constexpr bool has_weights = std::is_enum_v<Code>;
    static constexpr size_t row_bytes(Width width) noexcept { return sizeof(Code) + bytes_of(width); }
    /// What sorted rows take, with their share of the signposts, rounded up; and how many fit in some bytes.
    static constexpr size_t bytes_for(size_t runs, size_t rows, Width width) noexcept {
        return runs * run_bytes + (rows * span_bytes(width) + span - 1) / span;
    }
    static constexpr size_t rows_in(size_t bytes, Width width) noexcept { return bytes * span / span_bytes(width); }
    static constexpr size_t widest_tail_row = sizeof(Code) + 2 * sizeof(uint64_t);
    /// The bytes for runs and rows, less what aligning the columns may take.
    static constexpr size_t capacity = body_bytes - tail_slack - 10;
    static constexpr size_t fullest_rows(Width width) noexcept {
        return std::min(max_rows, body_bytes / row_bytes(width));
    }

    /// A sparse segment with no rows.
    static Segment* create(KeyRange range, Width width, Heap& heap) {
        return new (heap.allocate_segment()) Segment(range, 0, 0, {width, 0});
    }

    /// A sparse segment with those `rows` of `from`, which lie in those `runs`, and whose payloads `format` holds.
    template <class Decode>
    static Segment* create(KeyRange range, const SortedRows<Code>& from, Interval runs, Interval rows,
                           WeightFormat format, Decode decode, Heap& heap) {
        static_assert(sizeof(Segment) <= geometry::segment_bytes);
        assert(bytes_for(runs.size(), rows.size(), format.width) <= capacity && rows.size() <= max_rows);
        assert(!has_weights || format.count_held({from.payloads + rows.begin, rows.size()}) == rows.size());
        auto* segment = new (heap.allocate_segment()) Segment(range, runs.size(), rows.size(), format);
        std::copy_n(from.firsts + runs.begin, runs.size(), segment->firsts());
        const auto begin = static_cast<uint16_t>(rows.begin);
        const auto end = static_cast<uint16_t>(rows.end);
        std::transform(from.ends + runs.begin, from.ends + runs.end, segment->run_ends(),
                       [=](uint16_t run_end) { return static_cast<uint16_t>(std::min(run_end, end) - begin); });
        std::copy_n(from.codes + rows.begin, rows.size(), segment->codes());
        segment->pack({from.payloads + rows.begin, rows.size()});
        for (size_t post = 1; post <= signposts_for(rows.size()); ++post)
            segment->signpost(post) = decode(from.codes[rows.begin + post * span]);
        return segment;
    }

    SortedKeys<Code> sorted_keys() const noexcept { return {firsts(), run_ends(), runs(), codes()}; }
    /// For the holder of the latch. It may put the payloads in `buffer`.
    SortedRows<Code> sorted_part(Payloads& buffer) const noexcept {
        if (width() == Width::full) return {sorted_keys(), column<uint64_t>(payloads_offset())};
        unpack(payloads(), std::span(buffer).first(sorted_rows()));
        return {sorted_keys(), buffer.data()};
    }

    uint64_t first_of_run(size_t run) const noexcept { return firsts()[run]; }
    /// The first row of a run; for `runs()`, the end of the sorted part.
    size_t start_of_run(size_t run) const noexcept { return run > 0 ? run_ends()[run - 1] : 0; }
    Interval rows_of(Interval runs) const noexcept {
        // A scan of a whole segment need not wait for the run ends.
        return {start_of_run(runs.begin), runs.end == this->runs() ? sorted_rows() : start_of_run(runs.end)};
    }

    /// The runs whose first half lies from `from` to `to`.
    Interval runs_between(uint64_t from, uint64_t to) const noexcept {
        const size_t begin = from <= range().low.first ? 0 : runs_below(from);
        return {begin, to >= range().high.first ? runs() : runs_below(to + 1)};
    }

    /// The sorted rows with that first half.
    Interval rows_with(uint64_t first) const noexcept { return sorted_keys().rows_with(first); }

    /// Those of them among which the row with that key is, if it is sorted at all.
    [[gnu::always_inline]] Interval rows_near(Key key) const noexcept {
        const Interval run = rows_with(key.first);
        if (!has_weights || run.size() <= span) return run;
        size_t block = run.begin / span;
        for (size_t post = block + 1; post * span < run.end; ++post) block += signpost(post) <= key.second ? 1U : 0U;
        return {std::max(run.begin, block * span), std::min(run.end, (block + 1) * span)};
    }

    uint64_t first_of(size_t row) const noexcept {
        if (row >= sorted_rows()) return first_in_tail(row - sorted_rows());
        return firsts()[std::upper_bound(run_ends(), run_ends() + runs(), row) - run_ends()];
    }

    /// In the sorted part, the codes of the following rows come right after this.
    const Code* code_at(size_t row) const noexcept {
        return row < sorted_rows() ? codes() + row : tail_codes(row - sorted_rows() + 1);
    }
    /// For a prefetch.
    const std::byte* payload_at(size_t row) const noexcept { return place_of_payload(row); }

    /// Also of a row that is absent: then it is the last that the row had.
    [[gnu::always_inline]] uint64_t payload(size_t row) const noexcept {
        if (!has_weights && width() == Width::single) return load_packed<uint32_t>(place_of_payload(row));
        if (!has_weights) return load_packed<uint64_t>(place_of_payload(row));
        if (width() == Width::none) return format().common;
        return with_stored_type(width(), [from = place_of_payload(row)]<class Stored>(Stored) {
            return widened(load_packed<Stored>(from));
        });
    }
    /// Those of some sorted rows.
    void load_payloads(Interval rows, Payloads& to) const noexcept {
        if (rows.size() == 0) return;
        const std::byte* const from = place_of_payload(rows.begin);
        if (width() == Width::full) {
            load_racy(&to[rows.begin], reinterpret_cast<const Racy<uint64_t>*>(from), rows.size());
        } else if constexpr (thread_sanitizer) {
            for (size_t row = rows.begin; row < rows.end; ++row) to[row] = payload(row);
        } else {
            unpack(from, std::span(to).subspan(rows.begin, rows.size()));
            std::atomic_thread_fence(std::memory_order_acquire);  // as in load_racy()
        }
    }

    RowState state(size_t row) const noexcept { return is_absent(row) ? std::nullopt : RowState(payload(row)); }

    /// The state of a marked row before its write.
    RowState flipped_state(size_t row) const noexcept { return is_absent(row) ? RowState(payload(row)) : std::nullopt; }
    /// The state of a contested row for `viewpoint`.
    [[gnu::noinline]] RowState older_state(size_t row, Viewpoint viewpoint) const noexcept {
        return versions().older_state(row, is_absent(row), viewpoint, [&] { return payload(row); });
    }

    /// The format must hold it.
    void set_state(size_t row, RowState state) noexcept {
        if (is_absent(row) != !state) set_absent(row, !state);  // or other cores would lose the line for nothing
        if (state) store_payload(place_of_payload(row), *state);
    }

    /// Calls `visit(row, first, code)` for the first `size` rows of the tail.
    template <class Visit>
    void for_each_in_tail(size_t size, Visit visit) const {
        const size_t sorted = sorted_rows();
        for (size_t at = 0; at < size; ++at) visit(sorted + at, first_in_tail(at), *tail_codes(at + 1));
    }

    /// The row with this key, unless it is a gap; or `no_row`.
    size_t find(Key key, Code code) const noexcept { return find(key.first, code, rows_near(key)); }

    /// The same, where `run` has all that rows_near() gives, and only rows with `first`.
    [[gnu::always_inline]] size_t find(uint64_t first, Code code, Interval run) const noexcept {
        const size_t row = find_sorted(code, run);
        return row != no_row ? row : find_in_tail(first, code);
    }

    /// False only if no absent row with that code has a version. Where there are few, that takes no search.
    bool may_have_version_of(Code code) const noexcept {
        if (versions().empty()) [[likely]]
            return false;
        const Marks& marks = versions().marks();
        if (versions().undo_set() != nullptr || marks.size() > Marks::in_line ||
            versions().traces().may_have_gone_rows())
            return true;
        bool found = false;
        marks.for_each([&](Mark mark) { found |= *code_at(mark.row()) == code; });
        return found;
    }

    /// Adds a row to the tail and returns its number. The format must hold the payload.
    [[gnu::always_inline]] size_t append(uint64_t first, Code code, uint64_t payload) noexcept {
        const size_t at = tail_rows();
        std::byte* const record = tail_record(at);
        *tail_codes(at + 1) = code;
        const uint64_t distance = little_endian(first - range().low.first);
        std::memcpy(record, &distance, sizeof(distance));
        store_payload(record + first_bytes(), payload);
        set_tail_rows(at + 1);
        return sorted_rows() + at;
    }

    /// About the width that the rows would have if the segment were written anew. It may be asked without the latch.
    Width needed_width() const noexcept {
        if (!has_weights || width() == Width::none) return width();
        const RowSet unused = gaps();
        std::optional<WeightFormat> needed;
        for (size_t row = 0, end = rows(); (row = unused.next_outside(row, end)) < end; ++row) {
            needed = needed ? needed->with(payload(row)) : WeightFormat::of(payload(row));
            if (needed->width >= width()) break;
        }
        return needed ? std::min(needed->width, width()) : width();
    }

    /// The same for the bytes that they would take at that width.
    size_t packed_bytes(Width width) const noexcept {
        const size_t all = rows();
        const size_t kept = all - std::min(all, gaps().count(0, max_rows));
        return bytes_for(std::min(kept, runs() + new_runs()), kept, width);
    }

    /// Starts the TLB misses for both pages that the block may lie in. A prefetch holds up what follows until its page
    /// is found, so those of one operation come together, ahead of all others.
    template <Intent intent>
    void prefetch_pages() const noexcept {
        prefetch<1, intent>(&latch());
        prefetch<1, intent>(&body_.back());
    }
    /// The rest of the header and the first runs, which tell where the rest is.
    template <Intent intent>
    void prefetch_head() const noexcept {
        prefetch(this);
        prefetch<1, intent>(reinterpret_cast<const std::byte*>(&latch()) + geometry::cache_line);
        prefetch<geometry::tiny ? 1 : 9>(reinterpret_cast<const std::byte*>(&latch()) + 2 * geometry::cache_line);
    }
    /// All that comes before the payloads, if those are whole and the segment is full.
    void prefetch_keys() const noexcept {
        constexpr size_t bytes = geometry::segment_bytes - body_bytes / row_bytes(Width::full) * sizeof(uint64_t);
        prefetch<bytes / geometry::cache_line>(this);
    }
    /// All but the sorted payloads, once the header is there.
    void prefetch_all_keys() const noexcept {
        prefetch(body_.data(), payloads_offset());
        prefetch_tail();
    }
    /// Some sorted rows. Of their payloads only the first few, since the processor finds the rest itself.
    void prefetch_rows(Interval rows, bool with_payloads) const noexcept {
        prefetch_codes(rows);
        if (with_payloads && rows.size() != 0)
            prefetch(place_of_payload(rows.begin), std::min(rows.size(), span) * bytes_of(width()));
    }
    /// Once the header is there.
    void prefetch_tail(bool with_records = true) const noexcept {
        const size_t rows = tail_rows();
        if (rows == 0) return;
        if (with_records) prefetch(tail_record(0), static_cast<size_t>(tail_record(rows) - tail_record(0)));
        prefetch(tail_codes(rows), rows * sizeof(Code));
    }
    /// Ahead of ordering the tail. The searches for a long one decode much of the sorted part, and would wait for each
    /// of their steps.
    template <class Decode>
    void prefetch_seconds(Decode decode) const noexcept {
        const size_t rows = tail_rows();
        for (const Code code : std::span(tail_codes(rows), rows)) decode.prefetch(code);
        if (32 * rows < sorted_rows()) return;
        for (const Code code : std::span(codes(), sorted_rows())) decode.prefetch(code);
    }
    void prefetch_runs() const noexcept { prefetch(body_.data(), runs() * run_bytes); }
    void prefetch_codes(Interval rows) const noexcept { prefetch(codes() + rows.begin, rows.size() * sizeof(Code)); }
    /// All but the last line, which prefetch_pages() has.
    void prefetch_tail_codes() const noexcept {
        constexpr size_t per_line = geometry::cache_line / sizeof(Code);
        for (size_t rows = tail_rows(); rows > per_line; rows -= per_line) prefetch(tail_codes(rows));
    }
    void prefetch_append() const noexcept {
        const size_t at = tail_rows();
        prefetch<1, Intent::write>(tail_record(at));
        prefetch<1, Intent::write>(tail_record(at + 1));
        prefetch<1, Intent::write>(tail_codes(at + 1));
    }

private:
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): the body is filled as far as it is used
    Segment(KeyRange range, size_t runs, size_t rows, WeightFormat format) noexcept
        : SegmentHeader(range, runs, rows, signposts_for(rows), sizeof(Code), format) {}

    static constexpr size_t signposts_for(size_t rows) noexcept {
        return has_weights && rows != 0 ? (rows - 1) / span : 0;
    }
    /// That of row `post * span`, from 1 on. They lie backwards from the codes.
    uint64_t& signpost(size_t post) const noexcept { return *(column<uint64_t>(codes_offset()) - post); }

    /// A guess at how many runs the tail adds. Few do where there are runs already.
    size_t new_runs() const noexcept { return tail_rows() * (runs() + 1) / (sorted_rows() + 1); }

    [[gnu::always_inline]] size_t find_sorted(Code code, Interval run) const noexcept {
        const Code* const codes = this->codes();
        if constexpr (std::is_enum_v<Code>) {  // such codes say nothing of the order, and a gap may repeat one
            for (size_t base = run.begin; base < run.end; base += simd::lanes) {
                for (unsigned bits = simd::matches(codes + base, code); bits != 0; bits &= bits - 1) {
                    const size_t row = base + static_cast<size_t>(std::countr_zero(bits));
                    if (row < run.end && !is_gap(row)) return row;
                }
            }
            return no_row;
        } else {
            prefetch_codes(run);
            const auto row = static_cast<size_t>(std::lower_bound(codes + run.begin, codes + run.end, code) - codes);
            return row < run.end && codes[row] == code && !is_gap(row) ? row : no_row;
        }
    }

    [[gnu::always_inline]] size_t find_in_tail(uint64_t first, Code code) const noexcept {
        const size_t size = tail_rows();
        const auto is_it = [&](size_t at) { return first_in_tail(at) == first && !is_gap(sorted_rows() + at); };
        if constexpr (std::is_enum_v<Code>) {
            for (size_t end = simd::lanes; end < size + simd::lanes; end += simd::lanes) {
                for (unsigned bits = simd::matches(tail_codes(end), code); bits != 0; bits &= bits - 1) {
                    const size_t at = end - 1 - static_cast<size_t>(std::countr_zero(bits));
                    if (at < size && is_it(at)) return sorted_rows() + at;
                }
            }
        } else {
            for (size_t at = 0; at < size; ++at) {
                if (*tail_codes(at + 1) == code && is_it(at)) return sorted_rows() + at;
            }
        }
        return no_row;
    }

    size_t runs_below(uint64_t first) const noexcept { return sorted_keys().runs_below(first); }

    template <class T>
    T* column(size_t offset) const noexcept {
        return reinterpret_cast<T*>(body_.data() + offset);
    }
    uint64_t* firsts() const noexcept { return column<uint64_t>(0); }
    uint16_t* run_ends() const noexcept { return column<uint16_t>(runs() * sizeof(uint64_t)); }
    Code* codes() const noexcept { return column<Code>(codes_offset()); }
    std::byte* payloads() const noexcept { return column<std::byte>(payloads_offset()); }
    std::byte* tail_record(size_t at) const noexcept {
        return column<std::byte>(tail_offset() + at * (first_bytes() + bytes_of(width())));
    }
    std::byte* place_of_payload(size_t row) const noexcept {
        return row < sorted_rows() ? payloads() + row * bytes_of(width())
                                   : tail_record(row - sorted_rows()) + first_bytes();
    }

    [[gnu::always_inline]] void store_payload(std::byte* to, uint64_t payload) const noexcept {
        assert(!has_weights || format().holds(payload));
        if constexpr (!has_weights) {
            width() == Width::single ? store_packed(to, static_cast<uint32_t>(payload)) : store_packed(to, payload);
        } else if (width() != Width::none) {
            with_stored_type(width(), [&]<class Stored>(Stored) { store_packed(to, narrowed<Stored>(payload)); });
        }
    }

    void pack(std::span<const uint64_t> sorted) noexcept {
        if (has_weights || width() == Width::full) {
            format().pack(sorted, payloads());
        } else {
            std::ranges::transform(sorted, column<uint32_t>(payloads_offset()),
                                   [](uint64_t number) { return static_cast<uint32_t>(number); });
        }
    }
    void unpack(const std::byte* from, std::span<uint64_t> to) const noexcept {
        if constexpr (has_weights) {
            format().unpack(from, to);
        } else {
            std::copy_n(reinterpret_cast<const uint32_t*>(from), to.size(), to.begin());
        }
    }

    static uint64_t little_endian(uint64_t word) noexcept {
        return std::endian::native == std::endian::little ? word : __builtin_bswap64(word);
    }
    /// A writer may be at work in the rest of the word. That is masked out, so ThreadSanitizer need take no notice.
    __attribute__((no_sanitize("thread"))) uint64_t first_in_tail(size_t at) const noexcept {
        using Unaligned [[gnu::aligned(1), gnu::may_alias]] = uint64_t;
        const uint64_t word = *reinterpret_cast<const Unaligned*>(tail_record(at));
        const uint64_t mask = (uint64_t{1} << 4 * first_bytes() << 4 * first_bytes()) - 1;
        return range().low.first + (little_endian(word) & mask);
    }
    /// Those of the first `rows` rows of the tail, in reverse order.
    Code* tail_codes(size_t rows) const noexcept { return column<Code>(body_bytes) - rows; }

    alignas(uint64_t) mutable std::array<std::byte, body_bytes> body_;
};

}  // namespace teseo::detail
