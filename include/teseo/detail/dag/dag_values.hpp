// Not part of the API: what the library needs of a DAG's T.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "teseo/dag_kinds.hpp"
#include "teseo/detail/dag/recompute_forms.hpp"
#include "teseo/detail/table/raw_table.hpp"
#include "teseo/detail/table/same_value.hpp"
#include "teseo/node.hpp"

namespace teseo::detail {

/// What a value's type says of its node.
struct NodeTraits {
    Updatability kind;
    std::optional<size_t> ancestors;
};

template <class T>
concept Inspectable = requires(T& value) { static_cast<bool>(value.inspect_invariant()); };
template <class T>
concept HasInvariant = Inspectable<const T> || Inspectable<T>;

template <class T>
NodeTraits traits_of(const T& value) {
    if constexpr (is_variant<T>) {
        return std::visit([](const auto& held) { return traits_of(held); }, value);
    } else {
        NodeTraits traits{HasInvariant<T> ? Updatability::invariant_updatable : Updatability::ancestor_updatable, {}};
        if constexpr (requires { Updatability{T::updatability}; }) traits.kind = T::updatability;
        if constexpr (requires { T::ancestor_count; }) traits.ancestors = static_cast<size_t>(T::ancestor_count);
        return traits;
    }
}

/// It may throw.
template <class T>
bool meets_invariant(const T& value) {
    if constexpr (is_variant<T>) {
        return std::visit([](const auto& held) { return meets_invariant(held); }, value);
    } else if constexpr (HasInvariant<T>) {
        // A stored value is shared, so an inspection that may change it gets a copy.
        std::conditional_t<Inspectable<const T>, const T&, T> inspected(value);
        return static_cast<bool>(inspected.inspect_invariant());
    } else {
        return true;
    }
}

template <class T>
void tell_node(T& value, NodeId node) {
    if constexpr (is_variant<T>) {
        std::visit([&](auto& held) { tell_node(held, node); }, value);
    } else if constexpr (requires { value.set_DAG_node(node); }) {
        value.set_DAG_node(node);
    } else if constexpr (requires { value.set_DAG_node(node.value); }) {
        value.set_DAG_node(node.value);
    }
}

/// The table of values, with its type erased.
struct DagValues {
    TableType type;
    NodeTraits (*traits)(const RawTable& table, NodeId node);
    bool (*is_sound)(const RawTable& table, NodeId node);  ///< throws what the invariant does
    /// Stores what the node's recompute() gives, and returns false if it has none. Null if no value of T has.
    bool (*recompute)(RawTable& table, NodeId node, const std::vector<NodeId>& ancestors) = nullptr;
    /// By ==, for a T that has that and recompute(); else null.
    bool (*are_equal)(uint64_t payload, uint64_t other) = nullptr;
};

[[noreturn]] void refuse_missing_node(NodeId node);

/// From the table of values. If that is a box, the caller has a share of it to give up.
inline uint64_t take_payload(const RawTable& table, NodeId node) {
    uint64_t payload = 0;
    if (!table.find({0, node.value}, &payload)) refuse_missing_node(node);
    return payload;
}

/// Returns `use(const T&)`.
template <class T, class Use>
decltype(auto) with_node_value(const RawTable& table, NodeId node, Use&& use) {
    const uint64_t payload = take_payload(table, node);
    const Box::Owner share = own_payload<T>(payload);
    return with_value<T>(payload, use);
}

/// The values of some nodes, for recompute().
template <class T>
class NodeValues {
public:
    NodeValues(const RawTable& table, const std::vector<NodeId>& nodes) {
        held_.reserve(nodes.size());
        pointers_.reserve(nodes.size());
        for (const NodeId node : nodes) {
            const uint64_t payload = take_payload(table, node);
            if constexpr (is_boxed<T>) {
                pointers_.push_back(&static_cast<const BoxOf<T>&>(*held_.emplace_back(&Box::of(payload))).value);
            } else {
                with_value<T>(payload, [&](const T& value) { pointers_.push_back(&held_.emplace_back(value)); });
            }
        }
    }

    std::span<const T* const> get() const noexcept { return pointers_; }

private:
    std::vector<std::conditional_t<is_boxed<T>, Box::Owner, T>> held_;
    std::vector<const T*> pointers_;
};

template <class T, class Held>
bool recompute_from(const Held& held, RawTable& table, NodeId node, const std::vector<NodeId>& ancestors) {
    if constexpr (is_variant<Held>) {
        return std::visit([&](const auto& inner) { return recompute_from<T>(inner, table, node, ancestors); }, held);
    } else if constexpr (may_recompute<Held, T>) {
        T value = call_recompute(held, NodeValues<T>(table, ancestors).get(), node, ancestors);
        tell_node(value, node);
        detail::put_value(table, {0, node.value}, value);
        return true;
    } else {
        return false;
    }
}

/// By == where T has that; else as changed_keys() does.
template <class T>
bool are_equal_nodes(uint64_t payload, uint64_t other) {
    if constexpr (Comparable<T>) {
        return are_equal<T>(payload, other);
    } else {
        return is_same_value<T>(payload, other);
    }
}

template <class T>
const DagValues& dag_values() {
    static const DagValues values = [] {
        DagValues made{
            table_type<T>(),
            [](const RawTable& table, NodeId node) { return with_node_value<T>(table, node, traits_of<T>); },
            [](const RawTable& table, NodeId node) { return with_node_value<T>(table, node, meets_invariant<T>); }};
        check_recompute<T>(std::type_identity<T>());
        if constexpr (may_recompute<T, T>) {
            made.recompute = [](RawTable& table, NodeId node, const std::vector<NodeId>& ancestors) {
                return with_node_value<T>(
                    table, node, [&](const T& value) { return recompute_from<T>(value, table, node, ancestors); });
            };
            if constexpr (Comparable<T>) made.are_equal = &are_equal<T>;
        }
        return made;
    }();
    return values;
}

}  // namespace teseo::detail
