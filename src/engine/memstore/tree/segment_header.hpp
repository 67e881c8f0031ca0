#pragma once

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "engine/base/epoch.hpp"
#include "engine/base/heap.hpp"
#include "engine/base/key.hpp"
#include "engine/base/latch.hpp"
#include "engine/base/pages.hpp"
#include "engine/base/prefetch.hpp"
#include "engine/base/racy.hpp"
#include "engine/base/weight_format.hpp"
#include "engine/memstore/tree/row_set.hpp"
#include "engine/memstore/tree/versions.hpp"

namespace teseo::detail {

class Leaf;

/// The start of a segment: all that does not depend on the type of its codes. segment.hpp explains the rest.
class SegmentHeader : public Retirable {
public:
    static constexpr size_t run_bytes = sizeof(uint64_t) + sizeof(uint16_t);

    Latch& latch() const noexcept {
        assert_in_epoch();
        return latch_;
    }
    const KeyRange& range() const noexcept { return range_; }

    /// Changed under the latch of the leaf, not of the segment.
    Leaf* leaf() const noexcept { return leaf_.load(); }
    void set_leaf(Leaf* leaf, size_t position) noexcept {
        position_.store(static_cast<uint16_t>(position));
        leaf_.store(leaf);
    }
    /// Where in the leaf it was put. Its neighbours may have shifted it since.
    size_t old_position() const noexcept { return position_.load(); }

    Versions& versions() noexcept { return versions_; }
    const Versions& versions() const noexcept { return versions_; }
    /// What pruning reads and writes.
    void prefetch_versions() const noexcept { prefetch<2, Intent::write>(&latch_); }

    /// Whether the latest write to the row is one that `viewpoint` does not see.
    bool is_contested(size_t row, Viewpoint viewpoint) const noexcept {
        return !versions_.empty() && versions_.is_contested(row, is_absent(row), viewpoint);
    }

    /// What readers may have noted of the segment elsewhere, which a writer has to take back first.
    enum Note : uint8_t {
        tallied = 1,      ///< the number of its rows, in its leaf
        known_empty = 2,  ///< that it has none, in the tree's EmptyStretches
    };
    bool has_notes() const noexcept { return notes_ != 0; }
    bool has(Note note) const noexcept { return (notes_ & note) != 0; }
    void set(Note note, bool holds) noexcept { notes_ = static_cast<uint8_t>(holds ? notes_ | note : notes_ & ~note); }

    WeightFormat format() const noexcept { return {width_, common_}; }
    Width width() const noexcept { return width_; }

    size_t runs() const noexcept { return runs_; }
    /// The rows of the sorted part are numbered first, then those of the tail.
    size_t sorted_rows() const noexcept { return sorted_rows_; }
    size_t tail_rows() const noexcept { return tail_rows_.load(); }
    size_t rows() const noexcept { return sorted_rows() + tail_rows(); }
    bool is_dense() const noexcept { return tail_rows() != 0; }
    bool can_append() const noexcept { return tail_rows() < tail_limit_; }

    bool is_absent(size_t row) const noexcept { return has_had_absent_.load() && absent_.contains(row); }
    bool is_gap(size_t row) const noexcept { return is_absent(row) && !versions_.keeps(row); }
    void set_absent(size_t row, bool absent) noexcept {
        absent_.set(row, absent);
        has_had_absent_.store(true);
    }
    RowSet absent_rows() const noexcept { return has_had_absent_.load() ? absent_.load() : RowSet(); }

    size_t present_rows() const noexcept { return rows() - absent_rows().count(0, max_rows); }

    RowSet gaps() const noexcept {
        RowSet rows = absent_rows();
        return versions_.empty() ? rows : rows -= versions_.written_rows();
    }

protected:
    SegmentHeader(KeyRange range, size_t runs, size_t rows, size_t signposts, size_t code_bytes,
                  WeightFormat format) noexcept
        : Retirable(&release),
          range_(range),
          common_(format.common),
          runs_(static_cast<uint16_t>(runs)),
          sorted_rows_(static_cast<uint16_t>(rows)),
          codes_offset_(
              static_cast<uint16_t>(round_up(runs * run_bytes, sizeof(uint64_t)) + signposts * sizeof(uint64_t))),
          payloads_offset_(static_cast<uint16_t>(round_up(codes_offset_ + rows * code_bytes, sizeof(uint64_t)))),
          width_(format.width),
          first_bytes_(static_cast<uint8_t>((std::bit_width(range.high.first - range.low.first) + 7) / 8)),
          tail_limit_(static_cast<uint8_t>(
              std::min({geometry::tail_rows, max_rows - rows,
                        (geometry::segment_bytes - sizeof(SegmentHeader) - tail_offset() - tail_slack) /
                            (code_bytes + first_bytes_ + bytes_of(width_))}))) {}

    /// The first half of a tail record is read and written as a whole word, which may reach beyond the last record.
    static constexpr size_t tail_slack = sizeof(uint64_t);

    size_t codes_offset() const noexcept { return codes_offset_; }
    size_t payloads_offset() const noexcept { return payloads_offset_; }
    size_t tail_offset() const noexcept { return payloads_offset_ + sorted_rows_ * bytes_of(width_); }
    size_t first_bytes() const noexcept { return first_bytes_; }

    void set_tail_rows(size_t rows) noexcept { tail_rows_.store(static_cast<uint8_t>(rows)); }

private:
    static void release(Retirable& self, Heap& heap) noexcept {
        static_cast<SegmentHeader&>(self).versions_.dispose(heap);
        heap.release_segment(&self);
    }

    std::atomic<Leaf*> leaf_{nullptr};
    const KeyRange range_;
    const uint64_t common_;
    // The second cache line.
    mutable Latch latch_;
    const uint16_t runs_;
    const uint16_t sorted_rows_;
    const uint16_t codes_offset_;
    const uint16_t payloads_offset_;
    const Width width_;
    const uint8_t first_bytes_;
    const uint8_t tail_limit_;
    Racy<uint8_t> tail_rows_{0};
    Racy<uint16_t> position_{0};
    uint8_t notes_ = 0;
    Racy<bool> has_had_absent_{false};  // spares most readers the lines of `absent_`
    Versions versions_;                 // its first mark ends that line
    RacyRowSet absent_{};
};

}  // namespace teseo::detail
