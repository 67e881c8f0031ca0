#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "data/multigraph/packed_column.hpp"
#include "data/multigraph/row_list.hpp"
#include "engine/base/geometry.hpp"
#include "engine/base/scope.hpp"

namespace teseo::detail {

/// The place of a row in its block.
using RowPlace = uint16_t;

/// Some rows of a multigraph, in the order of their moments, as packed columns. It never changes, and so all snapshots
/// and views that have it share it. Its bytes are the same in memory and on disk; see docs/internals/storage-format.md.
///
/// Beside them it has a hash table from each vertex to its rows, which is made anew whenever the block is read.
class RowBlock : Immovable {
public:
    using Pointer = std::shared_ptr<const RowBlock>;

    /// What any build can read, and what this one writes.
    static constexpr size_t capacity = 8192;
    static constexpr size_t most_rows = geometry::tiny ? 64 : capacity;

    /// Throws an Exception unless these are the bytes of a block.
    explicit RowBlock(std::string_view bytes);

    /// Cuts sorted rows into as few blocks as hold them, all of about one size.
    static std::vector<Pointer> pack(const RowList& rows, size_t threads = 1);

    std::string_view bytes() const noexcept { return {bytes_.data(), bytes_.size() - PackedColumn::padding}; }
    size_t memory() const noexcept;

    size_t size() const noexcept { return size_; }
    TimeSpan span() const noexcept { return span_; }
    /// Of the attributes that any of its rows has.
    std::vector<Attribute> attributes() const;

    uint64_t source(size_t row) const noexcept { return sources_[row]; }
    uint64_t destination(size_t row) const noexcept { return destinations_[row]; }
    WeightedEdge edge(size_t row) const noexcept {
        return {source(row), destination(row), std::bit_cast<double>(weights_[row])};
    }
    int64_t time(size_t row) const noexcept { return static_cast<int64_t>(times_[row]); }
    Moment moment(size_t row) const noexcept { return {time(row), arrivals_[row]}; }
    /// Gives the column the values that these rows have of its attribute.
    void append_values(std::span<const RowPlace> rows, AttributeColumn& column) const;

    // Both ascend.

    std::vector<RowPlace> rows_in(TimeSpan span) const;
    /// Appends those that have the vertex at either end.
    void find_rows_at(uint64_t vertex, TimeSpan span, std::vector<RowPlace>& rows) const;

    bool has_vertex(uint64_t vertex) const noexcept;
    /// Starts loading what those two will read first.
    void prefetch_vertex(uint64_t vertex) const noexcept;

private:
    struct Values {
        std::string_view text(size_t code) const noexcept {
            const size_t begin = code != 0 ? text_ends[code - 1] : 0;
            return text_bytes.substr(begin, text_ends[code] - begin);
        }

        std::string_view name;
        AttributeType type;
        PackedColumn are_set;
        PackedColumn words;  // a text is its place among those of the block
        size_t texts = 0;
        PackedColumn text_ends{};
        std::string_view text_bytes{};
    };

    Values read_values(ByteReader& reader) const;
    void index_vertices();
    size_t bucket_of(uint64_t hash) const noexcept { return hash >> 32U & (buckets_ - 1); }
    /// Calls `visit(row)` for the rows of the vertex, until it returns false.
    template <class Visit>
    void for_each_row_at(uint64_t vertex, Visit visit) const;

    TimeSpan span_;
    size_t size_ = 0;
    size_t buckets_ = 0;  // none if there are too few rows to need any
    // Where each bucket starts, and then the buckets. An entry has a row, and above that some bits of its vertex's
    // hash.
    std::vector<uint16_t> index_;
    PackedColumn sources_;
    PackedColumn destinations_;
    PackedColumn weights_;
    PackedColumn times_;
    PackedColumn arrivals_;
    std::vector<Values> values_;
    std::vector<char> bytes_;
};

/// Some rows of one block, which somebody else keeps alive.
struct BlockRows {
    const RowBlock* block;
    std::vector<RowPlace> rows;
};

/// In the order of their moments, with a column for each of the attributes.
RowList gather(std::span<const BlockRows> parts, std::span<const Attribute> attributes);

}  // namespace teseo::detail
