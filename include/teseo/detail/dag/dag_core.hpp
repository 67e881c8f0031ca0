// Not part of the API: a DAG without its T.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "teseo/detail/dag/dag_values.hpp"
#include "teseo/transaction.hpp"
#include "teseo/walk.hpp"

namespace teseo::detail {

class DagParts;
class Recomputation;
struct DagVersion;

class DagEditor {
public:
    /// Stores the new value for a node.
    using Store = std::function<void(RawTable& values, NodeId node)>;

    DagEditor(const Transaction& transaction, std::string_view name, const DagValues& values);

    NodeId insert(NodeTraits traits, std::optional<Updatability> kind, const std::vector<NodeId>& ancestors,
                  const Store& store);
    void replace(NodeId node, NodeTraits traits, const Store& store);
    void set_ancestors(NodeId node, const std::vector<NodeId>& ancestors, OnCycle policy);
    void add_ancestor(NodeId node, NodeId ancestor, OnCycle policy);
    void remove_ancestor(NodeId node, NodeId ancestor);
    void set_key(NodeId node, std::string_view key);
    void erase(NodeId node);
    void erase_with_descendants(NodeId node);
    void edit(const std::function<void(DagEditor)>& body) const;

    uint64_t size() const;
    bool contains(NodeId node) const;
    Updatability kind(NodeId node) const;
    std::vector<NodeId> relatives(NodeId node, Toward toward) const;
    std::optional<NodeId> find(std::string_view key) const;
    std::string key(NodeId node) const;
    const RawTable& values() const;

private:
    friend class DagHistory;
    friend class DagValue;
    class Edit;

    std::shared_ptr<DagParts> parts_;
    std::shared_ptr<Recomputation> put_off_;  // null if each operation recomputes for itself
};

class DagValue {
public:
    DagValue(const Transaction& snapshot, std::string_view name, const DagValues& values);
    /// Moving copies, so that no value is ever empty.
    DagValue(const DagValue&) noexcept = default;
    DagValue& operator=(const DagValue&) noexcept = default;
    ~DagValue() = default;

    enum class IfOlder { revert, give_up };

    std::optional<DagValue> edit(const std::function<void(DagEditor)>& body, IfOlder policy) const;

    Transaction snapshot() const;
    /// `equal` compares two values by their payloads.
    std::vector<NodeId> changed_nodes(const DagValue& other, bool (*equal)(uint64_t, uint64_t)) const;

    uint64_t size() const;
    bool contains(NodeId node) const;
    std::vector<NodeId> nodes() const;
    Updatability kind(NodeId node) const;
    std::optional<NodeId> find(std::string_view key) const;
    std::string key(NodeId node) const;
    /// It may stop at `limit`.
    std::vector<NodeId> relatives(NodeId node, Toward toward, size_t limit = SIZE_MAX) const;
    /// Throws, for any node, if the DAG does not exist yet.
    RawTable values_for(NodeId node) const;

    NodeState state(NodeId node) const;
    bool valid() const;
    bool settled() const noexcept;
    std::vector<NodeId> nodes_in(NodeState state) const;
    std::vector<NodeId> root_causes(NodeId node) const;
    std::string why_invalid(NodeId node) const;
    std::vector<NodeId> changed_states(const DagValue& other) const;

    Walk walk(NodeId start, Toward toward, Order order) const;
    Walk topological_order() const;

private:
    explicit DagValue(std::shared_ptr<const DagVersion> version);

    std::shared_ptr<const DagVersion> version_;
};

class DagHistory {
public:
    /// The numbers are stored.
    enum class Way : uint8_t { undo = 0, redo = 1 };

    DagHistory(Teseo& database, std::string_view name, const DagValues& values, size_t most_steps)
        : database_(&database), name_(name), values_(&values), most_steps_(most_steps) {}

    DagValue current() const;
    DagValue edit(const std::function<void(DagEditor)>& body) const;
    std::optional<DagValue> go(Way way) const;
    size_t steps(Way way) const;
    void clear() const;

private:
    class Steps;

    Teseo* database_;
    std::string name_;
    const DagValues* values_;
    size_t most_steps_;
};

}  // namespace teseo::detail
