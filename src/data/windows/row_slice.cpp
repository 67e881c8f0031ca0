#include "data/windows/row_slice.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "data/attributes/shown_values.hpp"
#include "engine/api/deriving.hpp"
#include "engine/api/stored_values.hpp"
#include "engine/base/flat_map.hpp"
#include "teseo/changes.hpp"

namespace teseo::detail {
namespace {

/// A snapshot will do, unless there is a filter or the transaction has written.
Graph hold_vertices(const MultigraphParts& parts, const Filter& filter, const RowSlice* other) {
    if (Condition::of(filter) != nullptr && other != nullptr)
        return View::of(other->vertices()).value().at(parts.space.transaction());
    if (Condition::of(filter) == nullptr && is_as_its_snapshot(parts.vertices))
        return Access::snapshot_of(parts.vertices);
    return view(parts.vertices, {.vertices = filter});
}

/// Finds the rows at some vertices in one block after another.
class RowFinder {
public:
    explicit RowFinder(std::span<const uint64_t> ids) noexcept : ids_(ids) {}

    /// Ascending.
    std::vector<RowPlace> rows_in(const RowBlock& block, TimeSpan span) {
        std::vector<RowPlace> rows;
        if (ids_.size() < block.size()) {
            for (const uint64_t id : ids_) block.find_rows_at(id, span, rows);
            std::ranges::sort(rows);
            rows.erase(std::ranges::unique(rows).begin(), rows.end());
            return rows;
        }
        for (const uint64_t id : is_wanted_.size() == 0 ? ids_ : ids_.first(0)) is_wanted_[id] = true;
        std::ranges::copy_if(block.rows_in(span), std::back_inserter(rows), [&](RowPlace row) {
            return is_wanted_.find(block.source(row)) != nullptr || is_wanted_.find(block.destination(row)) != nullptr;
        });
        return rows;
    }

private:
    std::span<const uint64_t> ids_;
    FlatMap<uint64_t, bool> is_wanted_;
};

void add_part(std::vector<BlockRows>& parts, const RowBlock& block, std::vector<RowPlace> rows) {
    if (!rows.empty()) parts.push_back({&block, std::move(rows)});
}

}  // namespace

RowSlice::RowSlice(const MultigraphParts& parts, Period period, const ViewOptions& options, const RowSlice* other)
    : period_(std::move(period)),
      tests_vertices_(Condition::of(options.vertices) != nullptr),
      vertices_(hold_vertices(parts, options.vertices, other)),
      filter_(options.edges, options.weight, RowSchema(parts.vertices), shown::names(vertices_),
              other != nullptr ? &other->filter_ : nullptr),
      span_(filter_.schema().span_of(period_)),
      direction_(options.direction == ViewDirection::undirected ? Direction::undirected : parts.vertices.direction()),
      reverses_(options.direction == ViewDirection::reversed) {
    for (ShelvedBlock& shelved : parts.shelf.blocks_in(span_)) blocks_.push_back(std::move(shelved.block));
    std::ranges::sort(blocks_);
}

std::vector<BlockRows> RowSlice::all_rows() const {
    std::vector<BlockRows> parts;
    for (const RowBlock::Pointer& block : blocks_) add_part(parts, *block, block->rows_in(span_));
    return parts;
}

std::vector<BlockRows> RowSlice::rows_of(std::span<const Key> pairs) const {
    std::vector<uint64_t> ids;
    FlatMap<Key, bool> is_wanted;
    for (const Key pair : pairs) {
        ids.push_back(pair.first);
        is_wanted[pair] = true;
        is_wanted[pair.swapped()] = true;
    }
    sort_ids(ids);
    std::vector<BlockRows> parts;
    RowFinder finder(ids);
    for (const RowBlock::Pointer& block : blocks_) {
        std::vector<RowPlace> rows = finder.rows_in(*block, span_);
        std::erase_if(rows, [&](RowPlace row) {
            return is_wanted.find({block->source(row), block->destination(row)}) == nullptr;
        });
        add_part(parts, *block, std::move(rows));
    }
    return parts;
}

std::vector<uint64_t> RowSlice::flipped_vertices(const RowSlice& other) const {
    if (!tests_vertices_) return {};
    GraphChanges found = changes(vertices_, other.vertices_);
    found.added_vertices.insert(found.added_vertices.end(), found.removed_vertices.begin(),
                                found.removed_vertices.end());
    return std::move(found.added_vertices);
}

std::vector<BlockRows> RowSlice::rows_beyond(const RowSlice& other) const {
    const TimeSpan both{std::max(span_.first, other.span_.first), std::min(span_.last, other.span_.last)};
    if (both.empty() || filter_.has_names() != other.filter_.has_names()) return all_rows();
    const std::vector<uint64_t> flipped = flipped_vertices(other);
    RowFinder finder(flipped);
    std::vector<BlockRows> parts;
    for (const RowBlock::Pointer& block : blocks_) {
        if (!std::ranges::binary_search(other.blocks_, block)) {
            add_part(parts, *block, block->rows_in(span_));
            continue;
        }
        if (span_.first < both.first) add_part(parts, *block, block->rows_in({span_.first, both.first - 1}));
        if (span_.last > both.last) add_part(parts, *block, block->rows_in({both.last + 1, span_.last}));
        if (!flipped.empty()) add_part(parts, *block, finder.rows_in(*block, both));
    }
    return parts;
}

std::vector<CountedRow> RowSlice::sift(BlockRows& part) const {
    const RowBlock& block = *part.block;
    std::vector<uint64_t> failing;
    if (tests_vertices_) {
        for (const RowPlace row : part.rows) failing.insert(failing.end(), {block.source(row), block.destination(row)});
        failing = stored::missing_vertices(vertices_, failing);
    }
    // They are in the order in which they were asked for.
    auto next = failing.begin();
    const auto fails = [&](uint64_t id) {
        const bool is_next = next != failing.end() && *next == id;
        next += is_next ? 1 : 0;
        return is_next;
    };
    size_t size = 0;
    for (const RowPlace row : part.rows) {
        const bool source_fails = fails(block.source(row));
        part.rows[size] = row;
        size += fails(block.destination(row)) || source_fails || block.source(row) == block.destination(row) ? 0U : 1U;
    }
    part.rows.resize(size);

    const std::vector<WeightedEdge> edges = filter_.sift(part);
    std::vector<CountedRow> counted(edges.size());
    for (size_t at = 0; at < edges.size(); ++at) {
        const Key ends{edges[at].source, edges[at].destination};
        counted[at] = {as_pair(reverses_ ? ends.swapped() : ends), edges[at].weight, block.moment(part.rows[at])};
    }
    return counted;
}

}  // namespace teseo::detail
