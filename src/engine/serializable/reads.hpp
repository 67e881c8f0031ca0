#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "engine/base/item_conflict.hpp"
#include "engine/memstore/catalog/stored_graph.hpp"
#include "engine/memstore/catalog/stored_table.hpp"
#include "engine/serializable/key_set.hpp"

namespace teseo::detail {

/// What a serializable transaction has read of one graph or table. A *row* is an edge, or a key with its value.
///
/// Noting cannot fail: without the memory for it, the transaction has read everything.
class Reads {
public:
    /// A read that is no longer true.
    struct Changed {
        std::string what;  ///< for a message
        std::optional<Item> item{};
    };

    /// Which of these vertices exist.
    void note_vertices(uint64_t from, uint64_t to) noexcept { add(vertices_, {{0, from}, {0, to}}); }
    void note_vertex(uint64_t id) noexcept { note_vertices(id, id); }
    /// On Side::in, the keys are (destination, source).
    void note_rows(const KeyRange& range, Wanted wanted, Side side = Side::out) noexcept {
        add((wanted == Wanted::payload ? payloads_ : presences_)[side], range);
    }
    void note_row(Key key, Wanted wanted) noexcept { note_rows({key, key}, wanted); }
    void note_degrees(uint64_t from, uint64_t to, Side side) noexcept { add(degrees_[side], {{0, from}, {0, to}}); }
    /// The logical id of a vertex, which exists.
    void note_rank(uint64_t id) noexcept {
        lowest_ranked_ = std::min(lowest_ranked_, id);
        highest_ranked_ = std::max(highest_ranked_, id);
    }
    void note_vertex_count() noexcept { counts_vertices_ = true; }
    void note_row_count() noexcept { counts_rows_ = true; }
    /// Those of all attributes. The keys are as in KeyedValues.
    void note_values(Bearer bearer, const KeyRange& range) noexcept {
        add(values_[static_cast<size_t>(bearer)], range);
    }
    /// Which attributes there are.
    void note_attributes() noexcept { lists_attributes_ = true; }
    void note_everything() noexcept { everything_ = true; }

    /// For another transaction.
    void clear() noexcept;

    /// True only if nobody else has written, or is writing, what has been read. It gives up unless that is a few
    /// single rows and vertices, which it counts off `budget`. These two need an EpochGuard.
    bool is_uncontested(const StoredGraph& graph, Viewpoint viewpoint, size_t& budget) const noexcept;
    bool is_uncontested(const StoredTable& table, Viewpoint viewpoint, size_t& budget) const noexcept;

    /// Ahead of the calls below.
    void settle() noexcept;

    // These take the changes of one commit. They find a read that those have made untrue.
    std::optional<Changed> find_changed_vertex(std::span<const NetChange> changes) const;
    /// `direction` is nothing for a table.
    std::optional<Changed> find_changed_row(std::span<const NetChange> changes,
                                            std::optional<Direction> direction) const;

    std::optional<Changed> find_changed_value(std::span<const NetChange> changes, const Column& column) const;
    bool lists_attributes() const noexcept { return lists_attributes_ || everything_; }

    /// Whether any write to an attribute may change a read.
    bool concerns_values() const noexcept { return lists_attributes() || !values_[0].empty() || !values_[1].empty(); }
    /// Whether a write to that row may change a read.
    bool concerns_row(Key key, std::optional<Direction> direction) const noexcept;

private:
    void add(KeySet& set, const KeyRange& range) noexcept;
    template <class Visit>
    void for_each_set(Visit visit) noexcept;
    /// Whether there is more than the vertices, and the rows of Side::out.
    bool has_summaries() const noexcept;

    KeySet vertices_;
    BySide<KeySet> presences_;
    BySide<KeySet> payloads_;
    BySide<KeySet> degrees_;
    std::array<KeySet, 2> values_;  // by Bearer
    bool lists_attributes_ = false;
    // All ranks between these two count as read.
    uint64_t lowest_ranked_ = max_word;
    uint64_t highest_ranked_ = 0;
    bool counts_vertices_ = false;
    bool counts_rows_ = false;
    bool everything_ = false;
};

struct ReadObject {
    const StoredObject& object;
    Reads& reads;
};

}  // namespace teseo::detail
