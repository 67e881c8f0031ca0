#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "replica/change_set.hpp"
#include "replica/journal.hpp"
#include "teseo/layer.hpp"

namespace teseo::detail {

struct StoredElement {
    ElementState state;
    uint64_t serial = 0;  ///< in the journal
};

}  // namespace teseo::detail

template <>
struct teseo::Codec<teseo::detail::StoredElement> {
    static constexpr std::string_view name = "replica element";

    static std::string encode(const detail::StoredElement& element);
    static detail::StoredElement decode(std::string_view bytes);
};

namespace teseo::detail {

/// A replica's states, and the live graph that follows from them. docs/format.md describes the parts.
///
/// Whether an edge is live depends on rows that its writer only reads. So the writers of edges and of vertices each
/// write first, and then require that what they have relied on is uncontested.
class ReplicaStore {
public:
    static constexpr std::string_view owner = "replica";

    static void create(layer::Space& space, uint64_t replica_id, Bias bias, Direction direction);
    explicit ReplicaStore(const layer::Space& space);

    Graph read_only_graph() const { return space_.transaction().graph(space_.name()); }
    Journal::Progress progress() const { return journal_.progress(); }
    ChangeSet changes_since(uint64_t cursor) const;

    /// These two have no effect if they throw.
    void join(std::span<const Element> elements);
    uint64_t purge(uint64_t time);

    const Transaction& transaction() const noexcept { return space_.transaction(); }

    const Direction direction;
    const uint64_t replica_id;
    const Bias bias;

private:
    const Table<StoredElement>& table_of(ElementId id) const noexcept { return id.is_vertex() ? vertices_ : edges_; }
    static TableKey key_of(ElementId id) noexcept { return {id.is_vertex() ? 0 : id.source, id.destination}; }
    StoredElement find(ElementId id) const { return table_of(id).get(key_of(id)).value_or(StoredElement{}); }
    /// An empty state erases it.
    void write(ElementId id, const StoredElement& element);

    /// Returns the number of its entry in the journal, or 0 if nothing has changed.
    uint64_t join_one(const Element& element);
    void show_vertex(uint64_t vertex, const ElementState& before, const ElementState& after);
    void show_edge(ElementId id, const ElementState& state);
    std::vector<ElementId> edges_at(uint64_t vertex) const;

    const layer::Space space_;
    Graph live_;
    Table<StoredElement> vertices_;
    Table<StoredElement> edges_;
    Table<bool> incoming_;
    Journal journal_;
};

}  // namespace teseo::detail
