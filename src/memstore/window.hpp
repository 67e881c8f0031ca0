#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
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
    /// Spreading fills segments up to this. Higher saves memory, and makes rebalances more frequent.
    static constexpr size_t spread_fill = std::min(Block::capacity * 90 / 100, fullest - Block::run_bytes);

    static constexpr size_t segments_for(size_t bytes) noexcept {
        return bytes <= fullest ? 1 : (bytes + spread_fill - 1) / spread_fill;
    }

    /// An empty window before position `at`.
    Window(Leaf& leaf, size_t at, const Layout& layout, Worker& worker)
        : leaf_(leaf), layout_(layout), worker_(worker), positions_{at, at} {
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

    /// Divides the rows evenly; or, if `first_cut` is not 0, gives the first segment that many bytes and divides the rest.
    /// Returns the number of segments.
    size_t cut(size_t first_cut) {
        std::vector<Piece> whole;
        whole.reserve(pieces_.size() + 2 * geometry::window_segments);
        whole.swap(pieces_);
        size_t left = bytes_;
        const auto even_share = [&] { return segments_for(left) == 1 ? fullest : left / segments_for(left) + slack; };
        size_t limit = std::clamp(first_cut != 0 ? first_cut : even_share(), slack, fullest);
        parts_.push_back({.low = leaf_.fence(positions_.begin)});
        for (Piece piece : whole) {
            while (piece.size != 0) {
                if (append_to_part(piece, limit)) continue;
                const bool mid_run = pieces_.back().first == piece.first;
                left += mid_run ? Block::run_bytes : 0;
                left -= std::min(left, parts_.back().bytes());
                limit = std::clamp(even_share(), slack, fullest);
                const uint64_t second = mid_run ? layout_.second(*piece.source->code_at(piece.row)) : 0;
                parts_.push_back({.low = {piece.first, second}, .pieces = {pieces_.size(), pieces_.size()}});
            }
        }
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
        Interval pieces{};
        size_t runs = 0;
        size_t rows = 0;

        size_t bytes() const noexcept { return runs * Block::run_bytes + rows * Block::row_bytes; }
    };

    /// The most that one row adds to a segment.
    static constexpr size_t slack = Block::run_bytes + Block::row_bytes;

    void take(size_t at) {
        auto& segment = static_cast<Block&>(*leaf_.segment(at));
        segment.latch().lock();
        prune_versions(segment, layout_, worker_.horizon(), false, worker_.heap());
        SegmentReader<Layout> reader(segment, layout_);
        reader.choose_kept();
        const size_t start = pieces_.size();
        reader.for_each(KeyRange::all(), [&](uint64_t first, Interval rows) {
            const bool new_run = pieces_.size() == start || pieces_.back().first != first;
            bytes_ += (new_run ? Block::run_bytes : 0) + rows.size() * Block::row_bytes;
            pieces_.push_back({first, &segment, static_cast<uint32_t>(rows.begin), static_cast<uint32_t>(rows.size())});
        });
    }

    /// Moves as many of the piece's rows as `limit` allows to the last part. Returns false if that is none.
    bool append_to_part(Piece& piece, size_t limit) {
        Part& part = parts_.back();
        const bool new_run = part.rows == 0 || pieces_.back().first != piece.first;
        const size_t used = part.bytes() + (new_run ? Block::run_bytes : 0);
        if (used + Block::row_bytes > limit) return false;
        const auto size = static_cast<uint32_t>(std::min<size_t>(piece.size, (limit - used) / Block::row_bytes));
        pieces_.push_back({piece.first, piece.source, piece.row, size});
        part.pieces.end = pieces_.size();
        part.runs += new_run ? 1U : 0U;
        part.rows += size;
        piece.row += size;
        piece.size -= size;
        return true;
    }

    void build(const Part& part, KeyRange range) {
        Block& segment = *Block::create(range, part.runs, part.rows, worker_.heap());
        segment.latch().lock();
        fresh_.push_back(&segment);
        typename Block::Filler filler(segment);
        for (const Piece& piece : std::span(pieces_).subspan(part.pieces.begin, part.pieces.size())) {
            const Block& source = *piece.source;
            if (source.undo_set() != nullptr) copy_versions(piece, segment, filler.rows());
            filler.add(piece.first, {source.code_at(piece.row), piece.size}, source.payload_at(piece.row));
        }
    }

    /// Every absent row that is kept has an Undo, so this carries over which rows are absent as well.
    void copy_versions(const Piece& piece, Block& segment, size_t first_row) {
        if (indexed_source_ != piece.source) index_versions(*piece.source);
        const size_t end = piece.row + piece.size;
        for (size_t row = piece.row; (row = versioned_.next_inside(row, end)) < end; ++row) {
            const size_t new_row = first_row + row - piece.row;
            segment.set_undo_set(UndoSet::with_room(segment.undo_set(), worker_.heap()));
            segment.undo_set()->adopt(new_row, *undo_by_row_[row]);
            segment.set_absent(new_row, piece.source->is_absent(row));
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
