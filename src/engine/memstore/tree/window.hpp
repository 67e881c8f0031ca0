#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "engine/base/scope.hpp"
#include "engine/base/search.hpp"
#include "engine/memstore/tree/cutter.hpp"
#include "engine/memstore/tree/directory.hpp"
#include "engine/memstore/tree/segment_versions.hpp"
#include "engine/memstore/tree/staging.hpp"
#include "engine/memstore/tree/tail_order.hpp"
#include "engine/memstore/tree/version_mover.hpp"
#include "engine/mvcc/worker.hpp"

namespace teseo::detail {

/// How full segments are made where rows arrive in order, so that few more are expected.
inline constexpr size_t packed_percent = 94;

/// The rows of a bulk write, or a part of them, in key order.
template <class Code>
struct Arrivals {
    BulkId id;
    Stamp stamp;
    std::vector<uint64_t> firsts{};
    std::vector<Code> codes{};
    std::vector<uint64_t> payloads{};

    void resize(size_t size) {
        firsts.resize(size);
        codes.resize(size);
        payloads.resize(size);
    }
};

/// Neighbouring segments of a locked leaf, locked in turn, on their way to being replaced by sparse ones.
///
/// Taking a segment in appends its rows to a staging area, in key order and without the gaps. cut() divides them among
/// the new segments, and replace() copies them there, with their versions.
template <class Layout>
class Window : Immovable {
public:
    using Code = Layout::Code;
    using Block = Segment<Code>;

    /// A segment that is written anew takes at most this, which leaves room for a part of a tail.
    static constexpr size_t fullest = Block::capacity - (geometry::tiny ? 3 : 4) * Block::widest_tail_row;
    static_assert(fullest / Block::row_bytes(Width::none) < max_rows);
    // Copying and searching read a little beyond the last row.
    static_assert(fullest + Staging<Code>::stride * sizeof(uint64_t) <= Block::capacity);
    static_assert(fullest + (simd::lanes - 1) * sizeof(Slot) <= Block::capacity);

    /// The bytes that make a segment so many percent full.
    static constexpr size_t fill(size_t percent) noexcept {
        return std::min(Block::capacity * percent / 100, fullest - Block::run_bytes);
    }

    /// How the rows will be spread.
    struct Density {
        size_t fill;                 ///< at most so many bytes a segment,
        size_t undivided = fullest;  ///< unless they are no more than this in all
        bool is_tight = false;       ///< all are filled but the last, where more rows will go; or else, all alike
    };

    /// An empty window, which may grow to take in the segments at `reach`. The new segments will be able to hold the
    /// weight that is `coming`.
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): the arrays are filled as far as they are used
    Window(Leaf& leaf, Interval reach, Density density, const Layout& layout, Worker& worker, RowState coming = {})
        : leaf_(leaf),
          density_(density),
          layout_(layout),
          worker_(worker),
          coming_(coming),
          positions_{reach.begin, reach.begin},
          staged_(reach.size() * max_rows) {}

    ~Window() {
        for (size_t at = positions_.begin; at < positions_.end; ++at) leaf_.segment(at)->latch().unlock();
        for (SegmentHeader* unused : std::span(fresh_).first(built_)) unused->dispose(worker_.heap());
    }

    Leaf& leaf() const noexcept { return leaf_; }
    Interval positions() const noexcept { return positions_; }

    /// Whether the rows fit in as many segments as they came from.
    bool has_room() const noexcept { return segments_for(bytes_) <= positions_.size(); }

    /// If the last tail's rows went to a few places, as those of an ordered stream do: the bytes up to the last of
    /// them. Otherwise 0.
    size_t end_of_burst() const noexcept { return burst_ != 0 ? bytes_ * burst_ / staged_.size() : 0; }

    /// Takes in the next segment.
    void extend() {
        auto& segment = static_cast<Block&>(*leaf_.segment(positions_.end++));
        segment.latch().lock();
        segment.versions().traces().prefetch_all();
        prune_versions(segment, layout_, worker_.horizon(), false, worker_.heap());

        const RowSet gaps = segment.gaps();
        Payloads unpacked;
        SortedRows<Code> sorted = segment.sorted_part(unpacked);
        std::optional<Staging<Code>> kept;
        if (!gaps.empty()) {
            kept.emplace(segment.sorted_rows()).append_without(sorted, gaps);
            sorted = kept->rows();
        }
        const auto decode = layout_.decoder();
        segment.prefetch_seconds(decode);
        TailOrder<Code> order;
        segment.for_each_in_tail(segment.tail_rows(), [&](size_t row, uint64_t first, Code code) {
            if (!gaps.contains(row)) order.add(row, {first, decode(code)}, sorted);
        });
        const std::span<const TailRow> tail = order.finish(sorted.codes, decode);

        if (!segment.versions().empty()) list_versions(segment, gaps, tail);
        note_burst(tail);
        const size_t begin = staged_.size();
        staged_.append_merged(sorted, tail, [&](size_t row, Code& code, uint64_t& payload) {
            code = *segment.code_at(row);
            payload = segment.payload(row);
        });
        bytes_ += bytes_from(begin);
    }

    /// Puts some of `arrivals` among the window's rows, as a cohort. For each it calls `admit(index)`, or else
    /// `refuse(index, segment, row)` if a row with that key is there already; the segment is null if it has no version.
    template <class Admit, class Refuse>
    void interleave(const Arrivals<Code>& arrivals, Interval rows, Admit admit, Refuse refuse);

    /// Divides the rows; if `first_cut` is not 0, after giving the first segment that many bytes. Returns the number of
    /// segments.
    size_t cut(size_t first_cut) noexcept {
        const bool tight = density_.is_tight;
        const Cutter<Code> cutter = this->cutter();
        size_t left = bytes_;
        size_t segments = segments_for(left);
        for (Cut from{};; first_cut = 0) {
            size_t share = fullest;
            if (segments > 1) share = tight ? density_.fill : left / segments + cutter.slack;
            const size_t limit = std::clamp(first_cut != 0 ? first_cut : share, cutter.slack, fullest);
            const Slice& slice = slices_[parts_++] = cutter.slice(from, limit);
            from = slice.to;
            if (cutter.is_end(from)) return parts_;
            left -= std::min(left, cutter.bytes_of(slice) - (cutter.is_inside_run(from) ? Block::run_bytes : 0));
            segments = first_cut != 0 || tight ? segments_for(left) : std::max<size_t>(segments, 1) - 1;
        }
    }

    /// Builds what cut() has planned and puts it in the tree. The leaf must have room.
    void replace() {
        const Key high = leaf_.segment(positions_.end - 1)->range().high;
        VersionMover mover(worker_.horizon(), worker_.heap());
        auto carried = carried_.cbegin();
        for (Key low = leaf_.fence(positions_.begin); built_ < parts_;) {
            const Slice& slice = slices_[built_];
            const KeyRange range{low, built_ + 1 < parts_ ? key_at(slice.to).previous() : high};
            const Interval rows{slice.from.row, slice.to.row};
            Block* segment = Block::create(range, staged_.rows(), cutter().runs_of(slice), rows, slice.format,
                                           layout_.decoder(), worker_.heap());
            fresh_[built_++] = segment;
            carried = move_versions(mover, carried, rows, *segment);
            low = range.high.next();
        }
        Directory::replace(leaf_, positions_, std::span(fresh_).first(built_), worker_.heap());
        built_ = 0;
        positions_ = {};
    }

private:
    /// Staged rows that have versions: one of an old segment, or arrivals.
    struct Carried {
        Interval staged;
        const Block* source;  // null for arrivals
        size_t row;
    };
    using CarriedAt = std::vector<Carried>::const_iterator;

    Cutter<Code> cutter() const noexcept { return {staged_, pins_, coming_, Layout::widest}; }

    /// What the staged rows from there on take in full segments.
    size_t bytes_from(size_t row) const noexcept {
        const Cutter<Code> cutter = this->cutter();
        size_t bytes = 0;
        for (Cut from = cutter.before(row); !cutter.is_end(from);) {
            const Slice slice = cutter.slice(from, fullest);
            bytes += cutter.bytes_of(slice);
            from = slice.to;
        }
        return bytes;
    }

    size_t segments_for(size_t bytes) const noexcept {
        return bytes <= density_.undivided ? 1 : (bytes + density_.fill - 1) / density_.fill;
    }

    Key key_at(Cut cut) const noexcept {
        const SortedRows<Code> rows = staged_.rows();
        return {rows.firsts[cut.run], cutter().is_inside_run(cut) ? layout_.decoder()(rows.codes[cut.row]) : 0};
    }

    // These two come before the segment's rows are staged.

    void note_burst(std::span<const TailRow> tail) noexcept {
        size_t places = 1;
        for (size_t i = 1; i < tail.size(); ++i) places += tail[i].before != tail[i - 1].before ? 1U : 0U;
        burst_ = 4 * places <= tail.size() ? staged_.size() + tail.back().before + tail.size() : 0;
    }

    void list_versions(const Block& segment, const RowSet& gaps, std::span<const TailRow> tail) {
        const RowSet versioned = segment.versions().rows() -= gaps;
        carried_.reserve(carried_.size() + versioned.count(0, max_rows));
        size_t passed = 0;  // of the tail
        const auto list = [&](size_t kept_before, size_t row) {
            const size_t at = staged_.size() + kept_before + passed;
            carry(at, segment, row);
        };
        const auto pass_tail = [&](size_t kept_before) {
            for (; passed < tail.size() && tail[passed].before <= kept_before; ++passed) {
                if (versioned.contains(tail[passed].row)) list(tail[passed].before, tail[passed].row);
            }
        };
        const size_t end = segment.sorted_rows();
        size_t dropped = 0;
        size_t gap = gaps.next_inside(0, end);
        for (size_t row = 0; (row = versioned.next_inside(row, end)) < end; ++row) {
            for (; gap < row; gap = gaps.next_inside(gap + 1, end)) ++dropped;
            const size_t kept_before = row - dropped;
            pass_tail(kept_before);
            list(kept_before, row);
        }
        pass_tail(max_rows);
    }

    void carry(size_t at, const Block& source, size_t row) {
        carried_.push_back({{at, at + 1}, &source, row});
        const UndoSet* set = source.versions().undo_set();
        if (Block::has_weights && set != nullptr && set->size() != 0 && set->newest == Timestamp::never)
            pins_.push_back({at, source.width()});
    }

    /// For the segment that has got the staged `rows`. Returns where the next one goes on.
    CarriedAt move_versions(VersionMover& mover, CarriedAt next, Interval rows, Block& fresh) const {
        for (; next != carried_.end() && next->staged.begin < rows.end; ++next) {
            const Interval here{std::max(next->staged.begin, rows.begin) - rows.begin,
                                std::min(next->staged.end, rows.end) - rows.begin};
            if (next->source != nullptr) {
                mover.copy(*next->source, next->row, fresh, here.begin);
                continue;
            }
            mover.enrol(fresh, arrivals_->id, arrivals_->stamp, here);
            if (next->staged.end > rows.end) break;
        }
        return next;
    }

    /// Ordering the arrivals decodes them if they come among many rows, and most of those if they are many themselves.
    void prefetch_seconds(std::span<const Code> arriving) const noexcept {
        const auto decode = layout_.decoder();
        if (8 * staged_.size() < arriving.size()) return;
        for (const Code code : arriving) decode.prefetch(code);
        if (16 * arriving.size() < staged_.size()) return;
        for (const Code code : std::span(staged_.rows().codes, staged_.size())) decode.prefetch(code);
    }

    Leaf& leaf_;
    const Density density_;
    const Layout& layout_;
    Worker& worker_;
    const RowState coming_;
    Interval positions_;
    Staging<Code> staged_;
    size_t bytes_ = 0;  // that those rows take
    std::vector<Pin> pins_;
    std::vector<Carried> carried_;  // ascending
    size_t burst_ = 0;              // in staged rows
    const Arrivals<Code>* arrivals_ = nullptr;
    size_t parts_ = 0;
    size_t built_ = 0;
    std::array<Slice, 2 * Leaf::capacity> slices_;  // a plan may be too large for the leaf
    std::array<SegmentHeader*, Leaf::capacity> fresh_;
};

template <class Layout>
template <class Admit, class Refuse>
void Window<Layout>::interleave(const Arrivals<Code>& arrivals, Interval rows, Admit admit, Refuse refuse) {
    arrivals_ = &arrivals;
    prefetch_seconds(std::span(arrivals.codes).subspan(rows.begin, rows.size()));
    const Staging<Code> before = std::exchange(staged_, Staging<Code>(staged_.size() + rows.size()));
    const std::vector<Carried> versions = std::exchange(carried_, {});
    pins_.clear();
    const SortedRows<Code> old = before.rows();
    auto version = versions.begin();
    size_t passed = 0;  // of the old rows

    const auto keep_until = [&](size_t end) {
        for (; version != versions.end() && version->staged.begin < end; ++version)
            carry(staged_.size() + version->staged.begin - passed, *version->source, version->row);
        staged_.copy(old, {std::exchange(passed, end), end});
    };
    const auto admit_until = [&](size_t end) {
        if (end == rows.begin) return;
        for (size_t index = rows.begin; index < end; ++index) admit(index);
        const size_t at = staged_.size();
        if (carried_.empty() || carried_.back().source != nullptr || carried_.back().staged.end != at)
            carried_.push_back({{at, at}, nullptr, 0});
        staged_.copy(&arrivals.codes[rows.begin], &arrivals.payloads[rows.begin], end - rows.begin);
        carried_.back().staged.end = staged_.size();
        rows.begin = end;
    };

    const auto decode = layout_.decoder();
    for (size_t run = 0; run < old.runs || rows.size() != 0;) {
        const uint64_t first = std::min(run < old.runs ? old.firsts[run] : max_word,
                                        rows.size() != 0 ? arrivals.firsts[rows.begin] : max_word);
        const size_t old_end = run < old.runs && old.firsts[run] == first ? old.ends[run++] : passed;
        size_t new_end = rows.begin;
        while (new_end < rows.end && arrivals.firsts[new_end] == first) ++new_end;
        while (rows.begin < new_end && passed < old_end) {
            const Code code = arrivals.codes[rows.begin];
            const auto is_below = [&, second = decode(code)](Code other) { return decode(other) < second; };
            keep_until(passed + count_while(std::span(old.codes + passed, old.codes + old_end), is_below));
            if (passed == old_end) break;
            if (old.codes[passed] != code) {
                admit_until(rows.begin + 1);
            } else if (version != versions.end() && version->staged.begin == passed) {
                refuse(rows.begin++, version->source, version->row);
            } else {
                refuse(rows.begin++, nullptr, 0);
            }
        }
        keep_until(old_end);
        admit_until(new_end);
        staged_.end_run(first);
    }
    bytes_ = bytes_from(0);
}

}  // namespace teseo::detail
