// How a DAG lies in the engine. docs/internals/storage-format.md describes the parts.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "models/dag/lineage.hpp"
#include "teseo/detail/dag/dag_values.hpp"
#include "teseo/detail/paths/walks.hpp"
#include "teseo/layer.hpp"

namespace teseo::detail {

struct DagHead {
    std::shared_ptr<Lineage> lineage;
};

}  // namespace teseo::detail

template <>
struct teseo::Codec<teseo::detail::DagHead> {
    static constexpr std::string_view name = "DAG head";

    static std::string encode(const detail::DagHead& /*head*/) { return {}; }
    static detail::DagHead decode(std::string_view /*bytes*/) { return {std::make_shared<detail::Lineage>()}; }
};

namespace teseo::detail {

/// What a node has beside its value. Most have none of it, and no row.
struct NodeMarks {
    std::optional<Updatability> kind;
    bool deleted = false;

    bool operator==(const NodeMarks&) const = default;
};

/// A node's value as its table has it, kept alive.
struct HeldValue {
    uint64_t payload = 0;
    Box::Owner share;
};

/// Reads the relations. While it lives, the transaction cannot end.
class Relations {
public:
    explicit Relations(const Graph& graph) : iterator_(graph.iterator()) {}

    /// Calls `visit(node)` by id, until that returns false.
    template <class Visit>
    void for_each(NodeId node, Toward toward, Visit visit) const {
        const auto give = [&](uint64_t other) { return visit(NodeId{other}); };
        toward == Toward::descendants ? iterator_.edges(node.value, false, give)
                                      : iterator_.in_edges(node.value, false, give);
    }
    /// By id, until `out` has `limit`.
    void append(NodeId node, Toward toward, std::vector<NodeId>& out, size_t limit = SIZE_MAX) const;
    /// Ancestors in their order. It stops at `limit`.
    std::vector<NodeId> list(NodeId node, Toward toward, size_t limit = SIZE_MAX) const;
    /// The same with their positions.
    std::vector<std::pair<double, NodeId>> placed_ancestors(NodeId node, size_t limit = SIZE_MAX) const;
    bool has_descendants(NodeId node) const;

    // These hold a copy of this.

    auto expander(Toward toward) const {
        return [*this, toward](NodeId node, std::vector<NodeId>& out, size_t limit = SIZE_MAX) {
            append(node, toward, out, limit);
        };
    }
    Expand descendants_without(std::function<bool(NodeId)> is_left_out) const;

private:
    Iterator iterator_;
};

void require_ancestor_count(NodeTraits traits, size_t count);

/// The parts of a DAG, as one transaction sees them. Each is opened when it is needed.
class DagParts {
public:
    DagParts(Transaction transaction, std::string_view name, const DagValues& values)
        : type(values), space_(std::move(transaction), owner, name) {}

    const Transaction& transaction() const noexcept { return space_.transaction(); }
    bool exists() const { return space_.contains(""); }
    void create();

    /// An edge leads from an ancestor to its descendant, and its weight is the ancestor's position.
    Graph& graph();
    RawTable& values();
    bool contains(NodeId node);
    /// Throws if it is missing.
    void require(NodeId node);

    std::vector<NodeId> nodes();
    HeldValue hold_value(NodeId node);

    Table<uint8_t>& mark_table();
    NodeMarks marks(NodeId node);
    void set_marks(NodeId node, NodeMarks marks);
    Updatability kind_of(NodeId node);

    std::optional<NodeId> find(std::string_view key) const;
    /// Empty if it has none.
    std::string key_of(NodeId node) const;
    /// No other node has that key.
    void set_key(NodeId node, std::string_view key);

    /// Of a part that is made when it is first needed.
    template <class T>
    std::optional<Table<T>> table_if_any(std::string_view part) const {
        return space_.contains(part) ? std::optional(space_.table<T>(part)) : std::nullopt;
    }
    template <class T>
    Table<T> table_to_write(std::string_view part) {
        return space_.contains(part) ? space_.table<T>(part) : space_.create_table<T>(part);
    }
    /// (0, node) has its key, and (an odd hash of the key, node) is there too.
    std::optional<Table<std::string>> key_table() const { return table_if_any<std::string>("keys"); }

    /// Throws unless a node of its kind and type can have so many.
    void require_ancestor_count(NodeId node, size_t count);

    std::shared_ptr<Lineage> lineage();
    /// Every edit writes this first, so that editors conflict at once.
    void set_lineage(std::shared_ptr<Lineage> lineage);

    /// All but the lineage and the history.
    void revert_to(DagParts older);

    const DagValues& type;

private:
    static constexpr std::string_view owner = "DAG";

    void copy_from(DagParts& other);
    Table<DagHead>& head_table();

    layer::Space space_;
    std::optional<Graph> graph_;
    std::optional<RawTable> values_;
    std::optional<Table<uint8_t>> marks_;
    std::optional<Table<DagHead>> head_;
};

/// As Dag::changed_nodes(), for two that exist and are read-only. `equal` compares two values by their payloads.
std::vector<NodeId> differences(DagParts one, DagParts other, bool (*equal)(uint64_t, uint64_t));

}  // namespace teseo::detail
