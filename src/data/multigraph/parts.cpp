#include "data/multigraph/parts.hpp"

#include <algorithm>
#include <utility>

#include "data/attributes/shown_values.hpp"
#include "data/names/name_store.hpp"
#include "engine/api/deriving.hpp"
#include "engine/api/stored_values.hpp"
#include "engine/base/flat_map.hpp"
#include "engine/base/item_conflict.hpp"
#include "engine/base/meter.hpp"
#include "teseo/batches.hpp"

namespace teseo::detail {
namespace {

/// Each once. Ids that lie close together, as those of names do, go through a bitmap.
std::vector<uint64_t> ends_of(std::span<const WeightedEdge> edges) {
    uint64_t least = max_word;
    uint64_t greatest = 0;
    for (const WeightedEdge& edge : edges) {
        least = std::min({least, edge.source, edge.destination});
        greatest = std::max({greatest, edge.source, edge.destination});
    }
    if (greatest == max_word) throw VertexError(greatest, "the id 2^64 - 1 is reserved, and no vertex can have it");
    std::vector<uint64_t> ids;
    const auto for_each_end = [&](auto is_new) {
        for (const WeightedEdge& edge : edges) {
            for (const uint64_t end : {edge.source, edge.destination}) {
                if (is_new(end)) ids.push_back(end);
            }
        }
    };
    if (edges.empty()) return ids;
    if ((greatest - least) / 1024 <= edges.size() && (greatest - least) / 64 <= edges.size() + (size_t{1} << 16U)) {
        std::vector<bool> is_seen(greatest - least + 1);
        for_each_end([&](uint64_t id) {
            const bool is_new = !is_seen[id - least];
            is_seen[id - least] = true;
            return is_new;
        });
    } else {
        FlatMap<uint64_t, bool> is_seen;
        is_seen.reserve(std::min<size_t>(2 * edges.size(), 1U << 16U));
        for_each_end([&](uint64_t id) { return !std::exchange(is_seen[id], true); });
    }
    return ids;
}

/// Vertices that are struck off as rows are found for them.
class Candidates {
public:
    explicit Candidates(std::vector<uint64_t> ids) noexcept : ids_(std::move(ids)) {}

    /// It asks the block for each of them, or passes over its rows, whichever is less work.
    void strike_ends_of(const RowBlock& block) {
        if (ids_.size() - struck_ > block.size()) {
            strike_by_rows(block);
            return;
        }
        settle();
        std::erase_if(ids_, [&](uint64_t id) { return block.has_vertex(id); });
    }

    bool empty() const noexcept { return ids_.size() == struck_; }

    const std::vector<uint64_t>& left() {
        settle();
        return ids_;
    }

private:
    void strike_by_rows(const RowBlock& block) {
        if (is_left_.size() == 0) {
            is_left_.reserve(2 * ids_.size());  // most searches are for others, and end sooner with room
            for (const uint64_t id : ids_) is_left_[id] = true;
        }
        for (size_t row = 0; row < block.size(); ++row) {
            for (const uint64_t end : {block.source(row), block.destination(row)}) {
                if (bool* is_left = is_left_.find(end)) struck_ += std::exchange(*is_left, false) ? 1U : 0U;
            }
        }
    }

    void settle() {
        if (struck_ != 0) std::erase_if(ids_, [&](uint64_t id) { return !*is_left_.find(id); });
        struck_ = 0;
        is_left_ = {};
    }

    std::vector<uint64_t> ids_;
    FlatMap<uint64_t, bool> is_left_;  // only while there are many
    size_t struck_ = 0;                // there, and not yet in `ids_`
};

}  // namespace

MultigraphParts::MultigraphParts(const layer::Space& space)
    : space(space), shelf(space), vertices(space.graph(vertices_part)), names(NameStore::names_for(vertices)) {}

MultigraphParts::Chosen MultigraphParts::choose(const RowChoice& choice, const RowSchema& schema) const {
    const TimeSpan span = schema.span_of(choice.period);
    std::optional<RowFilter> filter;
    if (Condition::of(choice.where) != nullptr) filter.emplace(choice.where, true, schema, names);
    if (choice.vertex && !vertices.has_vertex(*choice.vertex))
        throw VertexError(*choice.vertex, "vertex " + std::to_string(*choice.vertex) + " does not exist");
    std::vector<ShelvedBlock> blocks = shelf.blocks_in(span);
    Meter meter;
    meter.stage(1, blocks.size());
    constexpr size_t ahead = 8;
    Chosen chosen;
    for (size_t at = 0, started = 0; at < blocks.size(); ++at) {
        BlockRows part{blocks[at].block.get(), {}};
        if (choice.vertex) {
            for (; started < std::min(at + ahead, blocks.size()); ++started)
                blocks[started].block->prefetch_vertex(*choice.vertex);
            part.block->find_rows_at(*choice.vertex, span, part.rows);
        } else {
            part.rows = part.block->rows_in(span);
            meter.count(1);
        }
        if (filter) filter->narrow(part);
        if (part.rows.empty()) continue;
        chosen.blocks.push_back(std::move(blocks[at]));
        chosen.parts.push_back(std::move(part));
    }
    return chosen;
}

RowList MultigraphParts::rows_in(TimeSpan span) const {
    const std::vector<ShelvedBlock> blocks = shelf.blocks_in(span);
    std::vector<BlockRows> parts;
    parts.reserve(blocks.size());
    for (const auto& [key, block] : blocks) parts.push_back({block.get(), block->rows_in(span)});
    return gather(parts, {});
}

std::optional<TimeSpan> MultigraphParts::times_in(TimeSpan span) const {
    TimeSpan found{INT64_MAX, INT64_MIN};
    for (const auto& [key, block] : shelf.blocks_in(span)) {
        TimeSpan own = block->span();
        if (own.first < span.first || own.last > span.last) {
            const std::vector<RowPlace> rows = block->rows_in(span);
            if (rows.empty()) continue;
            own = {block->time(rows.front()), block->time(rows.back())};
        }
        found = {std::min(found.first, own.first), std::max(found.last, own.last)};
    }
    return found.empty() ? std::nullopt : std::optional(found);
}

void MultigraphParts::add(EdgeRows given) {
    const Bookkeeping upkeep(space.transaction());
    Meter meter;
    const uint64_t arrival = new_ids(space.transaction(), given.edges.size());
    RowList rows = under({}, [&] { return RowSchema(vertices).admit(std::move(given), arrival, vertices); });
    meter.stage(0.2);
    rows.sort();
    meter.advance(1);
    std::vector<uint64_t> ends = ends_of(rows.edges);
    const std::vector<uint64_t> missing = stored::missing_vertices(vertices, ends);
    meter.stage(0.6);
    if (!missing.empty()) meter.within([&] { add_vertices(vertices, missing); });
    meter.stage(1);
    shelf.add(rows);
    if (missing.size() != ends.size()) stored::require_uncontested(vertices, ends);
    meter.finish();
}

uint64_t MultigraphParts::remove(const Chosen& chosen) {
    uint64_t removed = 0;
    for (size_t at = 0; at < chosen.parts.size(); ++at) {
        shelf.remove(chosen.blocks[at], chosen.parts[at].rows);
        removed += chosen.parts[at].rows.size();
    }
    return removed;
}

void MultigraphParts::remove_bare_ends(const Chosen& removed) {
    std::vector<WeightedEdge> edges;
    for (const auto& [block, rows] : removed.parts) {
        for (const RowPlace row : rows) edges.push_back(block->edge(row));
    }
    std::vector<uint64_t> ids = ends_of(std::exchange(edges, {}));
    for (const Attribute& attribute : stored::attributes(vertices, Bearer::vertex)) {
        std::vector<Key> keys(ids.size());
        std::ranges::transform(ids, keys.begin(), [](uint64_t id) { return Key{0, id}; });
        const AttributeColumn values = stored::read(vertices, Bearer::vertex, attribute.name, std::move(keys)).value();
        std::vector<uint8_t> are_bare(ids.size());
        for (size_t at = 0; at < ids.size(); ++at) are_bare[at] = ColumnAccess::words(values)[at] ? 0 : 1;
        keep_only(ids, are_bare);
    }
    if (ids.empty()) return;
    // The earliest first, since a vertex that goes on is mostly found soon.
    std::vector<ShelvedBlock> blocks = shelf.blocks_in({});
    std::ranges::sort(blocks, {}, [](const ShelvedBlock& shelved) { return shelved.block->span().first; });
    Candidates candidates(std::move(ids));
    for (size_t at = 0; at < blocks.size() && !candidates.empty(); ++at) candidates.strike_ends_of(*blocks[at].block);
    ids = candidates.left();
    std::ranges::sort(ids);
    remove_vertices(ids);
}

void MultigraphParts::remove_vertices(const std::vector<uint64_t>& ids) {
    if (ids.empty()) return;
    remove_edgeless(vertices, ids);
    if (NameStore::of(names).exists()) NameStore::of(names).free_names(ids);
    Candidates candidates(ids);
    for (const RowBlock::Pointer& block : shelf.unseen_blocks()) candidates.strike_ends_of(*block);
    const auto [taken, rest] = std::ranges::mismatch(ids, candidates.left());
    if (taken == ids.end()) return;
    const Item item{Item::Kind::vertex, *taken};
    throw ItemConflict("another transaction has added a row at " + item.spell(), item, std::nullopt);
}

}  // namespace teseo::detail
