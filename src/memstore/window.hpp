#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "memstore/directory.hpp"
#include "memstore/segment_reader.hpp"
#include "memstore/segment_versions.hpp"
#include "mvcc/worker.hpp"

namespace teseo::detail {

/// Neighbouring segments of a locked leaf, locked in turn, on their way to being replaced by sparse ones.
///
/// Rows are copied once. Taking a segment in lists its rows in key order as *pieces*; cut() divides the pieces among
/// the new segments; and replace() copies them there, with their versions.
template <class Layout>
class Window {
public:
    using Code = Layout::Code;
    using Block = Segment<Code>;

    /// A segment that is written anew takes at most this, which leaves room for a part of a tail.
    static constexpr size_t fullest = Block::capacity - (geometry::tail_rows / 3 + 1) * Block::tail_row_bytes;

    /// The bytes that make a segment so many percent full.
    static constexpr size_t fill(size_t percent) noexcept {
        return std::min(Block::capacity * percent / 100, fullest - Block::run_bytes);
    }

    static constexpr size_t segments_for(size_t bytes, size_t fill) noexcept {
        return bytes <= fullest ? 1 : (bytes + fill - 1) / fill;
    }

    /// An empty window before position `at`, whose rows will be spread at `fill` bytes a segment or less.
    Window(Leaf& leaf, size_t at, size_t fill, const Layout& layout, Worker& worker)
        : leaf_(leaf), fill_(fill), layout_(layout), worker_(worker), positions_{at, at} {
        pieces_.reserve(4 * geometry::tail_rows * geometry::window_segments);
    }
    Window(const Window&) = delete;
    Window& operator=(const Window&) = delete;

    ~Window() {
        for (size_t at = positions_.begin; at < positions_.end; ++at) leaf_.segment(at)->latch().unlock();
        for (SegmentHeader* unused : fresh_) {
            unused->latch().unlock_obsolete();
            worker_.heap().retire(*unused);
        }
    }

    Leaf& leaf() const noexcept { return leaf_; }
    Interval positions() const noexcept { return positions_; }
    /// What the rows take, but for the runs that cutting adds.
    size_t bytes() const noexcept { return bytes_; }

    /// Whether they fit in as many segments as they came from.
    bool has_room() const noexcept { return segments_for(bytes_, fill_) <= positions_.size(); }

    void extend_right() { take(positions_.end++); }
    void extend_left() {
        const auto before = static_cast<std::ptrdiff_t>(pieces_.size());
        take(--positions_.begin);
        std::rotate(pieces_.begin(), pieces_.begin() + before, pieces_.end());
    }

    /// If the tail's rows went to a few places, as those of an ordered stream do: the bytes up to the last of them.
    /// Otherwise 0. For a window of one segment.
    size_t end_of_burst() const noexcept {
        size_t tail_rows = 0;
        size_t places = 0;
        size_t rows = 0;
        size_t rows_to_last = 0;
        for (const Piece& piece : pieces_) {
            if (piece.row >= piece.source->sorted_rows()) {
                places += tail_rows++ == 0 || rows != rows_to_last ? 1U : 0U;
                rows_to_last = rows + 1;
            }
            rows += piece.size;
        }
        return tail_rows != 0 && 4 * places <= tail_rows ? bytes_ * rows_to_last / rows : 0;
    }

    /// Divides the rows evenly; or, if `first_cut` is not 0, gives the first segment that many bytes and divides the
    /// rest. Returns the number of segments.
    size_t cut(size_t first_cut) {
        parts_.reserve(positions_.size() + 2);
        size_t left = bytes_;
        size_t segments = segments_for(left, fill_);
        const auto even_share = [&] { return segments <= 1 ? fullest : left / segments + slack; };
        size_t limit = std::clamp(first_cut != 0 ? first_cut : even_share(), slack, fullest);
        Part part{.low = leaf_.fence(positions_.begin), .piece = pieces_.data()};
        uint64_t last_first = 0;
        for (const Piece& piece : pieces_) {
            for (size_t taken = 0;;) {
                const bool new_run = part.rows == 0 || piece.first != last_first;
                const size_t size = part.add(piece.size - taken, new_run, limit);
                if (size != 0) last_first = piece.first;
                taken += size;
                if (taken == piece.size) break;

                const bool mid_run = piece.first == last_first;
                left += mid_run ? Block::run_bytes : 0;
                left -= std::min(left, part.bytes());
                segments = first_cut != 0 ? segments_for(left, fill_) : segments - std::min<size_t>(segments, 1);
                limit = std::clamp(even_share(), slack, fullest);
                parts_.push_back(part);
                const uint64_t second = mid_run ? layout_.decoder()(*piece.source->code_at(piece.row + taken)) : 0;
                part = {.low = {piece.first, second}, .piece = &piece, .skipped = taken};
            }
        }
        parts_.push_back(part);
        return parts_.size();
    }

    /// Builds what cut() has planned and puts it in the tree. The leaf must have room.
    void replace(Directory& directory) {
        const Key high = leaf_.segment(positions_.end - 1)->range().high;
        fresh_.reserve(parts_.size());
        for (size_t i = 0; i < parts_.size(); ++i) {
            build(parts_[i], {parts_[i].low, i + 1 < parts_.size() ? parts_[i + 1].low.previous() : high});
        }
        directory.replace(leaf_, positions_, fresh_, worker_.heap());
        fresh_.clear();
        positions_ = {};
    }

private:
    /// Rows that follow each other both in an old segment and in key order, and share the first half of their key.
    struct Piece {
        uint64_t first;
        const Block* source;
        uint32_t row;
        uint32_t size;
    };

    /// The plan for one new segment.
    struct Part {
        Key low;
        const Piece* piece;  // it starts in this one
        size_t skipped = 0;  // after these rows of it
        size_t runs = 0;
        size_t rows = 0;

        size_t bytes() const noexcept { return runs * Block::run_bytes + rows * Block::row_bytes; }

        /// Takes as many of `offered` rows as fit in `limit` bytes, and returns how many.
        size_t add(size_t offered, bool new_run, size_t limit) noexcept {
            const size_t used = bytes() + (new_run ? Block::run_bytes : 0);
            if (used + offered * Block::row_bytes > limit) offered = (limit - std::min(limit, used)) / Block::row_bytes;
            runs += new_run && offered != 0 ? 1U : 0U;
            rows += offered;
            return offered;
        }
    };

    /// The most that one row adds to a segment.
    static constexpr size_t slack = Block::run_bytes + Block::row_bytes;

    void take(size_t at) {
        auto& segment = static_cast<Block&>(*leaf_.segment(at));
        segment.latch().lock();
        prune_versions(segment, layout_, worker_.horizon(), false, worker_.heap());
        SegmentReader<Layout> reader(segment, layout_);
        reader.choose_kept();
        std::optional<uint64_t> last_first;
        size_t bytes = 0;
        reader.for_each(KeyRange::all(), [&](uint64_t first, Interval rows) {
            bytes +=
                (std::exchange(last_first, first) != first ? Block::run_bytes : 0) + rows.size() * Block::row_bytes;
            pieces_.push_back({first, &segment, static_cast<uint32_t>(rows.begin), static_cast<uint32_t>(rows.size())});
        });
        bytes_ += bytes;
    }

    void build(const Part& part, KeyRange range) {
        Block& segment = *Block::create(range, part.runs, part.rows, worker_.heap());
        segment.latch().lock();
        fresh_.push_back(&segment);
        typename Block::Filler filler(segment);
        size_t skipped = part.skipped;
        for (const Piece* piece = part.piece; filler.rows() < part.rows; ++piece, skipped = 0) {
            const size_t begin = piece->row + skipped;
            const Interval rows{begin, begin + std::min(piece->size - skipped, part.rows - filler.rows())};
            if (piece->source->undo_set() != nullptr) copy_versions(*piece->source, rows, segment, filler.rows());
            filler.add(piece->first, *piece->source, rows);
        }
    }

    /// Every absent row that is kept has an Undo, so this carries over which rows are absent as well.
    void copy_versions(const Block& source, Interval rows, Block& segment, size_t first_row) {
        if (indexed_source_ != &source) index_versions(source);
        for (size_t row = rows.begin; (row = versioned_.next_inside(row, rows.end)) < rows.end; ++row) {
            const size_t new_row = first_row + row - rows.begin;
            segment.set_undo_set(UndoSet::with_room(segment.undo_set(), worker_.heap()));
            segment.undo_set()->adopt(new_row, *undo_by_row_[row]);
            segment.set_absent(new_row, source.is_absent(row));
        }
    }

    void index_versions(const Block& source) noexcept {
        indexed_source_ = &source;
        versioned_ = {};
        for (const Undo& undo : source.undo_set()->elements()) {
            versioned_.insert(undo.row());
            undo_by_row_[undo.row()] = &undo;
        }
    }

    Leaf& leaf_;
    const size_t fill_;
    const Layout& layout_;
    Worker& worker_;
    Interval positions_;
    size_t bytes_ = 0;
    std::vector<Piece> pieces_;
    std::vector<Part> parts_;
    std::vector<SegmentHeader*> fresh_;

    const Block* indexed_source_ = nullptr;
    RowSet versioned_;
    std::array<const Undo*, max_rows> undo_by_row_;  // set where `versioned_` has the row
};

}  // namespace teseo::detail
