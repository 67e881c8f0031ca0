// A persistent directed acyclic graph, whose nodes have states that follow from their ancestors. C++20. See
// docs/using/dag.md.
//
// T must be copy-constructible. It, or each alternative of a std::variant, may have:
//
//     static constexpr Updatability updatability = ...;  // the kind of its nodes, where none is given
//     static constexpr size_t ancestor_count = ...;      // how many ancestors they must have
//     bool inspect_invariant() const;                    // called on any thread; must depend on the value alone
//     void set_DAG_node(NodeId);                         // called before the value is stored
//     T recompute(std::span<const T* const> ancestors) const;
//
// An inspect_invariant() or recompute() that is not const is called on a copy, and the latter may then return nothing.
// The ancestors may also be taken as any span or vector of pointers or values, and in a variant as the alternative's
// own type.
//
// Where a node has ancestors and recompute(), its value is what that gives whenever its state is uptodate. An edit
// calls it at most once for a node, after it has done so for the ancestors. It does not call it below a node that is
// not uptodate, nor, if T has ==, below a value that has stayed equal. If it throws, so does the edit.
#pragma once

#if __cplusplus < 202002L
#error "teseo/dag.hpp needs C++20: compile with -std=c++20"
#else

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "teseo/dag_kinds.hpp"
#include "teseo/database.hpp"
#include "teseo/detail/base/callback.hpp"
#include "teseo/detail/dag/dag_core.hpp"
#include "teseo/node.hpp"
#include "teseo/walk.hpp"

namespace teseo {

/// One version of a DAG: an immutable value that holds a snapshot. Copying it is cheap, and any thread may use it.
///
/// An edit commits a new version, which becomes the newest, and leaves this one as it is. It waits while another
/// transaction has edited the DAG and is still open: for ever, if that is the caller's own. An edit that throws changes
/// nothing.
///
/// A node that is missing is a LogicalError everywhere but in contains().
template <class T>
class Dag {
public:
    class Editor;
    class History;

    /// The newest version; empty if the name is new.
    static Dag open(Teseo& database, std::string_view name) { return at(database.start_transaction(true), name); }
    /// As it was committed in the snapshot of a transaction, which may end afterwards.
    static Dag at(const Transaction& snapshot, std::string_view name) {
        return Dag({snapshot, name, detail::dag_values<T>()});
    }

    // As those of Editor.

    [[nodiscard]] std::pair<Dag, NodeId> insert(T value, const std::vector<NodeId>& ancestors = {}) const {
        return insert_as(value, ancestors, std::nullopt);
    }
    [[nodiscard]] std::pair<Dag, NodeId> insert(T value, const std::vector<NodeId>& ancestors,
                                                Updatability kind) const {
        return insert_as(value, ancestors, kind);
    }
    [[nodiscard]] Dag replace(NodeId node, T value) const {
        return edit([&](Editor& editor) { editor.replace_with(node, value); });
    }
    [[nodiscard]] Dag set_ancestors(NodeId node, const std::vector<NodeId>& ancestors,
                                    OnCycle policy = OnCycle::refuse) const {
        return edit([&](Editor& editor) { editor.set_ancestors(node, ancestors, policy); });
    }
    [[nodiscard]] Dag add_ancestor(NodeId node, NodeId ancestor, OnCycle policy = OnCycle::refuse) const {
        return edit([&](Editor& editor) { editor.add_ancestor(node, ancestor, policy); });
    }
    [[nodiscard]] Dag remove_ancestor(NodeId node, NodeId ancestor) const {
        return edit([&](Editor& editor) { editor.remove_ancestor(node, ancestor); });
    }
    [[nodiscard]] Dag set_key(NodeId node, std::string_view key) const {
        return edit([&](Editor& editor) { editor.set_key(node, key); });
    }
    [[nodiscard]] Dag erase(NodeId node) const {
        return edit([&](Editor& editor) { editor.erase(node); });
    }
    [[nodiscard]] Dag erase_with_descendants(NodeId node) const {
        return edit([&](Editor& editor) { editor.erase_with_descendants(node); });
    }

    /// Many edits as one version. Calls `body(Editor&)` once; it must not edit a Dag value of the same name. Values are
    /// recomputed after it has returned.
    template <class Body>
    [[nodiscard]] Dag edit(Body&& body) const {
        return *edit_with(body, detail::DagValue::IfOlder::revert);
    }

    /// The same if this is still the newest version. If not, it does not call `body` and gives nothing, where edit()
    /// would take back what others have done since.
    template <class Body>
    [[nodiscard]] std::optional<Dag> edit_if_newest(Body&& body) const {
        return edit_with(body, detail::DagValue::IfOlder::give_up);
    }

    /// Makes this the version that open() finds.
    void make_newest() const {
        static_cast<void>(edit([](Editor&) {}));
    }

    /// A read-only transaction on the database as this version has left it. Its graph with the DAG's name is for the
    /// kernels.
    Transaction snapshot() const { return core_.snapshot(); }

    /// The nodes, by id, that only one of two versions has, or that differ in value, ancestors, kind, key or being
    /// deleted. The time follows what was written between them.
    std::vector<NodeId> changed_nodes(const Dag& other) const {
        return core_.changed_nodes(other.core_, detail::are_equal_nodes<T>);
    }

    /// The nodes, by id, that both versions have, in different states.
    std::vector<NodeId> changed_states(const Dag& other) const { return core_.changed_states(other.core_); }

    /// Deleted nodes that are still held count for these three.
    uint64_t size() const { return core_.size(); }
    bool contains(NodeId node) const { return core_.contains(node); }
    std::vector<NodeId> nodes() const { return core_.nodes(); }  ///< by id

    Updatability kind(NodeId node) const { return core_.kind(node); }

    /// The node with that key; and the key of a node, which is empty if it has none.
    std::optional<NodeId> find(std::string_view key) const { return core_.find(key); }
    std::string key(NodeId node) const { return core_.key(node); }

    /// A copy of a small T. For any other, a reference that is good while a copy of this Dag lives.
    std::conditional_t<detail::is_boxed<T>, const T&, T> value(NodeId node) const {
        using Result = std::conditional_t<detail::is_boxed<T>, const T&, T>;
        // NOLINTNEXTLINE(bugprone-return-const-ref-from-parameter): it is the stored value, which the snapshot holds
        const auto give = [](const T& stored) -> Result { return stored; };
        return detail::with_node_value<T>(core_.values_for(node), node, give);
    }

    /// The direct ones: ancestors in the order given, and descendants by id.
    std::vector<NodeId> ancestors(NodeId node) const { return core_.relatives(node, Toward::ancestors); }
    std::vector<NodeId> descendants(NodeId node) const { return core_.relatives(node, Toward::descendants); }

    /// Whether the states have been propagated. It never waits; the states and walks wait for that, or do it.
    bool settled() const noexcept { return core_.settled(); }

    NodeState state(NodeId node) const { return core_.state(node); }
    /// Whether every node is uptodate.
    bool valid() const { return core_.valid(); }
    /// By id. Only for `uptodate` does it go through all nodes.
    std::vector<NodeId> nodes_in(NodeState state) const { return core_.nodes_in(state); }
    /// The invalid, cycled and deleted nodes that the node's `ancestor_fail` comes from, by id. Else empty.
    std::vector<NodeId> root_causes(NodeId node) const { return core_.root_causes(node); }

    /// The message of what the node's invariant throws, or that it returns false. Empty if it holds, or does not count.
    std::string why_invalid(NodeId node) const { return core_.why_invalid(node); }

    // Both give each node once. They pass through cycled and deleted nodes, and leave them out.

    /// `start` comes first, unless it is one of those.
    Walk walk(NodeId start, Toward toward, Order order = Order::breadth_first) const {
        return core_.walk(start, toward, order);
    }
    /// Each node after its ancestors.
    Walk topological_order() const { return core_.topological_order(); }

    // For teseo/paths.hpp.

    template <class Visit>
    void for_each_successor(NodeId node, Visit&& visit) const {
        for (const NodeId next : core_.relatives(node, Toward::descendants, detail::limit_of(visit))) visit(next);
    }
    template <class Visit>
    void for_each_predecessor(NodeId node, Visit&& visit) const {
        for (const NodeId next : core_.relatives(node, Toward::ancestors, detail::limit_of(visit))) visit(next);
    }

private:
    explicit Dag(const detail::DagValue& core) noexcept : core_(core) {}

    template <class Body>
    std::optional<Dag> edit_with(Body& body, detail::DagValue::IfOlder policy) const {
        return typed(core_.edit(untyped(body), policy));
    }

    template <class Body>
    static auto untyped(Body& body) {
        return [&body](detail::DagEditor core) {
            Editor editor(std::move(core));
            body(editor);
        };
    }
    static std::optional<Dag> typed(const std::optional<detail::DagValue>& core) {
        return core ? std::optional(Dag(*core)) : std::nullopt;
    }

    std::pair<Dag, NodeId> insert_as(T& value, const std::vector<NodeId>& ancestors,
                                     std::optional<Updatability> kind) const {
        NodeId node{};
        const Dag next = edit([&](Editor& editor) { node = editor.insert_as(value, ancestors, kind); });
        return {next, node};
    }

    detail::DagValue core_;
};

template <class T>
inline constexpr bool detail::reads_labels_on_demand<Dag<T>> = true;

/// Edits the newest version in place, inside a transaction. Two transactions that edit one DAG conflict. In your own
/// transaction, each call is an edit of its own, and recomputes before it returns, unless it is inside edit().
///
/// These are LogicalErrors: ancestors for a kind that has none, or not as many as the type asks for; an ancestor that
/// is repeated, missing, the node itself, or deleted and new to the node; and an edit of a deleted node, but for
/// erase_with_descendants().
template <class T>
class Dag<T>::Editor {
public:
    /// Creates the DAG if the name is new.
    Editor(Transaction& transaction, std::string_view name) : core_(transaction, name, detail::dag_values<T>()) {}

    /// With no kind given, it is T::updatability; else invariant_updatable if T has an invariant; else
    /// ancestor_updatable.
    NodeId insert(T value, const std::vector<NodeId>& ancestors = {}) {
        return insert_as(value, ancestors, std::nullopt);
    }
    NodeId insert(T value, const std::vector<NodeId>& ancestors, Updatability kind) {
        return insert_as(value, ancestors, kind);
    }

    /// A kind that was given stays, and any other follows the new value.
    void replace(NodeId node, T value) { replace_with(node, value); }

    /// Throws a CycleError if a new ancestor would close a cycle, unless that is allowed.
    void set_ancestors(NodeId node, const std::vector<NodeId>& ancestors, OnCycle policy = OnCycle::refuse) {
        core_.set_ancestors(node, ancestors, policy);
    }

    /// These two take no longer where the node has many. The new one comes last.
    void add_ancestor(NodeId node, NodeId ancestor, OnCycle policy = OnCycle::refuse) {
        core_.add_ancestor(node, ancestor, policy);
    }
    void remove_ancestor(NodeId node, NodeId ancestor) { core_.remove_ancestor(node, ancestor); }

    /// Gives the node a text by which find() finds it, and which no other has. The empty one takes that away, and so
    /// does erasing the node.
    void set_key(NodeId node, std::string_view key) { core_.set_key(node, key); }

    /// A node with descendants becomes `deleted`, and vanishes once all below it are deleted or gone.
    void erase(NodeId node) { core_.erase(node); }
    void erase_with_descendants(NodeId node) { core_.erase_with_descendants(node); }

    /// Many edits with one recomputation, after `body(Editor&)` has returned. The body must edit through that editor.
    /// If anything throws, all of them are taken back.
    template <class Body>
    void edit(Body&& body) {
        core_.edit(untyped(body));
    }

    // As those of Dag, with the edits so far.

    uint64_t size() const { return core_.size(); }
    bool contains(NodeId node) const { return core_.contains(node); }
    Updatability kind(NodeId node) const { return core_.kind(node); }
    std::optional<NodeId> find(std::string_view key) const { return core_.find(key); }
    std::string key(NodeId node) const { return core_.key(node); }
    T value(NodeId node) const {
        return detail::with_node_value<T>(core_.values(), node, [](const T& stored) -> T { return stored; });
    }
    std::vector<NodeId> ancestors(NodeId node) const { return core_.relatives(node, Toward::ancestors); }
    std::vector<NodeId> descendants(NodeId node) const { return core_.relatives(node, Toward::descendants); }

private:
    friend class Dag;

    explicit Editor(detail::DagEditor core) noexcept : core_(std::move(core)) {}

    static detail::DagEditor::Store store(T& value) {
        return [&value](detail::RawTable& values, NodeId node) {
            detail::tell_node(value, node);
            detail::put_value(values, {0, node.value}, value);
        };
    }

    NodeId insert_as(T& value, const std::vector<NodeId>& ancestors, std::optional<Updatability> kind) {
        return core_.insert(detail::traits_of(value), kind, ancestors, store(value));
    }
    void replace_with(NodeId node, T& value) { core_.replace(node, detail::traits_of(value), store(value)); }

    detail::DagEditor core_;
};

/// Undo and redo that outlast the process. Each step is a tag called `NAME/step-NUMBER`, which keeps the whole database
/// as it was; a step changes only the DAG. Any number of these, in any threads, may be of one DAG.
template <class T>
class Dag<T>::History {
public:
    /// The database must outlive it. An edit forgets the oldest steps beyond `most_steps`.
    History(Teseo& database, std::string_view name, size_t most_steps = 100)
        : core_(database, name, detail::dag_values<T>(), most_steps) {}

    /// As Dag::open().
    Dag current() const { return Dag(core_.current()); }

    /// As Dag::edit() on the newest version, as one step. Nothing can be redone afterwards.
    template <class Body>
    Dag edit(Body&& body) {
        return Dag(core_.edit(untyped(body)));
    }

    /// Both make a version the newest, and return it; or nothing if there is no such step.
    std::optional<Dag> undo() { return typed(core_.go(Way::undo)); }
    std::optional<Dag> redo() { return typed(core_.go(Way::redo)); }

    size_t undo_steps() const { return core_.steps(Way::undo); }
    size_t redo_steps() const { return core_.steps(Way::redo); }

    /// Forgets all steps, also of a DAG that has been dropped.
    void clear() { core_.clear(); }

private:
    using Way = detail::DagHistory::Way;

    detail::DagHistory core_;
};

}  // namespace teseo

#endif
