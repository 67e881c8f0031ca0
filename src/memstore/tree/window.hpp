#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "memstore/tree/directory.hpp"
#include "memstore/tree/segment_reader.hpp"
#include "memstore/tree/segment_versions.hpp"
#include "memstore/tree/version_mover.hpp"
#include "mvcc/worker.hpp"

namespace teseo::detail {

/// How full segments are made where no more rows are expected.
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
/// Rows are copied once. Taking a segment in lists its rows in key order as *pieces*; cut() divides the pieces among
/// the new segments; and replace() copies them there, with their versions.
template <class Layout>
class Window {
public:
    using Code = Layout::Code;
    using Block = Segment<Code>;

    /// A segment that is written anew takes at most this, which leaves room for a part of a tail.
    static constexpr size_t fullest = Block::capacity - (geometry::tiny ? 2 : 8) * Block::tail_row_bytes;
    static_assert(fullest / Block::row_bytes < max_rows);

    /// The bytes that make a segment so many percent full.
    static constexpr size_t fill(size_t percent) noexcept {
        return std::min(Block::capacity * percent / 100, fullest - Block::run_bytes);
    }

    /// An empty window before position `at`, whose rows will be spread at `fill` bytes a segment or less. Up to
    /// `undivided` bytes stay in one.
    Window(Leaf& leaf, size_t at, size_t fill, const Layout& layout, Worker& worker, size_t undivided = fullest)
        : leaf_(leaf), fill_(fill), undivided_(undivided), layout_(layout), worker_(worker), positions_{at, at} {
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

    /// Whether they fit in as many segments as they came from.
    bool has_room() const noexcept { return segments_for(bytes_) <= positions_.size(); }

    void extend_right() { take(positions_.end++); }
    void extend_left() {
        const auto before = static_cast<std::ptrdiff_t>(pieces_.size());
        take(--positions_.begin);
        std::rotate(pieces_.begin(), pieces_.begin() + before, pieces_.end());
    }

    /// Puts some of `arrivals` among the window's rows, as a cohort. For each it calls `admit(index)`, or else
    /// `refuse(index, segment, row)` if a row with that key is there already.
    template <class Admit, class Refuse>
    void interleave(const Arrivals<Code>& arrivals, Interval rows, Admit admit, Refuse refuse) {
        arrivals_ = &arrivals;
        const auto decode = layout_.decoder();
        prefetch_seconds(std::span(arrivals.codes).subspan(rows.begin, rows.size()));
        const std::vector<Piece> old = std::exchange(pieces_, {});
        bytes_ = 0;
        const auto admit_next = [&] {
            admit(rows.begin);
            append({arrivals.firsts[rows.begin], nullptr, static_cast<uint32_t>(rows.begin), 1});
            ++rows.begin;
        };
        for (Piece piece : old) {
            while (rows.size() != 0 && arrivals.firsts[rows.begin] < piece.first) admit_next();
            while (rows.size() != 0 && arrivals.firsts[rows.begin] == piece.first) {
                const Code code = arrivals.codes[rows.begin];
                const std::span<const Code> codes(piece.source->code_at(piece.row), piece.size);
                const auto before =
                    static_cast<uint32_t>(std::ranges::lower_bound(codes, decode(code), {}, decode) - codes.begin());
                if (before == piece.size) break;
                append({piece.first, piece.source, piece.row, before});
                piece.row += before;
                piece.size -= before;
                codes[before] == code ? refuse(rows.begin++, *piece.source, size_t{piece.row}) : admit_next();
            }
            append(piece);
        }
        while (rows.size() != 0) admit_next();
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
    /// rest. After interleave(), fills all but the last, where more arrivals will go. Returns the number of segments.
    size_t cut(size_t first_cut) {
        parts_.reserve(positions_.size() + 2);
        size_t left = bytes_;
        size_t segments = segments_for(left);
        const bool tight = arrivals_ != nullptr;
        const auto even_share = [&] {
            if (segments <= 1) return fullest;
            return tight ? fill_ : left / segments + slack;
        };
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
                segments = first_cut != 0 || tight ? segments_for(left) : segments - std::min<size_t>(segments, 1);
                limit = std::clamp(even_share(), slack, fullest);
                parts_.push_back(part);
                const uint64_t second = mid_run ? layout_.decoder()(code_in(piece, taken)) : 0;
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
        const Block* source;  // null for arrivals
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

    size_t segments_for(size_t bytes) const noexcept { return bytes <= undivided_ ? 1 : (bytes + fill_ - 1) / fill_; }

    Code code_in(const Piece& piece, size_t at) const noexcept {
        return piece.source != nullptr ? *piece.source->code_at(piece.row + at) : arrivals_->codes[piece.row + at];
    }

    /// Ordering the arrivals decodes them if they come among many rows, and most of those if they are many themselves.
    void prefetch_seconds(std::span<const Code> arriving) const noexcept {
        const auto decode = layout_.decoder();
        const size_t rows = bytes_ / Block::row_bytes;
        if (8 * rows < arriving.size()) return;
        for (const Code code : arriving) decode.prefetch(code);
        if (8 * arriving.size() < rows) return;
        for (const Piece& piece : pieces_) {
            for (const Code code : std::span(piece.source->code_at(piece.row), piece.size)) decode.prefetch(code);
        }
    }

    void append(Piece piece) {
        if (piece.size == 0) return;
        Piece* last = !pieces_.empty() && pieces_.back().first == piece.first ? &pieces_.back() : nullptr;
        bytes_ += (last == nullptr ? Block::run_bytes : 0) + piece.size * Block::row_bytes;
        if (last != nullptr && last->source == nullptr && piece.source == nullptr &&
            last->row + last->size == piece.row) {
            last->size += piece.size;
        } else {
            pieces_.push_back(piece);
        }
    }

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
            if (piece->source == nullptr) {
                versions_.enrol(segment, arrivals_->id, arrivals_->stamp, {filler.rows(), filler.rows() + rows.size()});
                filler.add(piece->first, {&arrivals_->codes[begin], rows.size()}, &arrivals_->payloads[begin]);
                continue;
            }
            if (piece->source->undo_set() != nullptr) versions_.copy(*piece->source, rows, segment, filler.rows());
            filler.add(piece->first, *piece->source, rows);
        }
    }

    Leaf& leaf_;
    const size_t fill_;
    const size_t undivided_;
    const Layout& layout_;
    Worker& worker_;
    Interval positions_;
    size_t bytes_ = 0;
    const Arrivals<Code>* arrivals_ = nullptr;
    std::vector<Piece> pieces_;
    std::vector<Part> parts_;
    std::vector<SegmentHeader*> fresh_;
    VersionMover versions_{worker_.heap()};
};

}  // namespace teseo::detail
