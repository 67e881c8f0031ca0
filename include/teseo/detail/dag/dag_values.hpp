// Not part of the API: what the library needs of a DAG's T.
#pragma once

#include <cstddef>
#include <optional>
#include <variant>

#include "teseo/dag_kinds.hpp"
#include "teseo/detail/table/raw_table.hpp"
#include "teseo/node.hpp"

namespace teseo::detail {

/// What a value's type says of its node.
struct NodeTraits {
    Updatability kind;
    std::optional<size_t> ancestors;
};

template <class T>
concept HasInvariant = requires(const T& value) { static_cast<bool>(value.inspect_invariant()); };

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

template <class T>
bool meets_invariant(const T& value) {
    if constexpr (is_variant<T>) {
        return std::visit([](const auto& held) { return meets_invariant(held); }, value);
    } else if constexpr (HasInvariant<T>) {
        try {
            return static_cast<bool>(value.inspect_invariant());
        } catch (...) {
            return false;
        }
    } else {
        static_assert(!requires(T& changing) { changing.inspect_invariant(); }, "inspect_invariant() must be const");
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
    bool (*is_sound)(const RawTable& table, NodeId node);
};

[[noreturn]] void refuse_missing_node(NodeId node);

/// Returns `use(const T&)`.
template <class T, class Use>
decltype(auto) with_node_value(const RawTable& table, NodeId node, Use&& use) {
    uint64_t payload = 0;
    if (!table.find({0, node.value}, &payload)) refuse_missing_node(node);
    const Box::Owner share = own_payload<T>(payload);
    return with_value<T>(payload, use);
}

template <class T>
const DagValues& dag_values() {
    static const DagValues values{
        table_type<T>(),
        [](const RawTable& table, NodeId node) { return with_node_value<T>(table, node, traits_of<T>); },
        [](const RawTable& table, NodeId node) { return with_node_value<T>(table, node, meets_invariant<T>); }};
    return values;
}

}  // namespace teseo::detail
