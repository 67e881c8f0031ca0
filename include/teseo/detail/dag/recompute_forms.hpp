// Not part of the API: the forms that a value's recompute() may have. Below, `Held` is a DAG's T, or one of its
// alternatives.
#pragma once

#include <concepts>
#include <span>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "teseo/detail/table/same_value.hpp"
#include "teseo/node.hpp"

namespace teseo::detail {

template <class Held, class... Arguments>
concept CanCallRecompute = requires(Held& held, Arguments&... arguments) { held.recompute(arguments...); };

/// Neither a template nor overloaded. Those may be the program's own, and not even compile for a list of ancestors.
template <class Held>
concept HasPlainRecompute = requires { &Held::recompute; };

template <class Held, class T, class List>
concept GivesValue = requires(Held& held, List& list) {
    { held.recompute(list) } -> std::convertible_to<T>;
};
template <class Held, class List>
concept ChangesItself = !CanCallRecompute<const Held, List> && requires(Held& held, List& list) {
    { held.recompute(list) } -> std::same_as<void>;
};

/// The usual form may be any member, and the others must be plain.
template <class Held, class T, class List>
concept RecomputesFrom = (std::same_as<List, std::span<const T* const>> && GivesValue<Held, T, List>) ||
                         (HasPlainRecompute<Held> && (GivesValue<Held, T, List> || ChangesItself<Held, List>));

/// The first of the lists that it takes, or void. The later ones are not even tried.
template <class Held, class T, class List = void, class... Others>
consteval auto first_list_for() {
    if constexpr (std::is_void_v<List>) {
        return std::type_identity<void>();
    } else if constexpr (RecomputesFrom<Held, T, List>) {
        return std::type_identity<List>();
    } else {
        return first_list_for<Held, T, Others...>();
    }
}

template <class Held, class T>
using AncestorList =
    decltype(first_list_for<Held, T, std::span<const T* const>, std::vector<const T*>, std::vector<const Held*>,
                            std::vector<T*>, std::vector<Held*>, std::vector<T>, std::vector<Held>>())::type;

template <class Held, class T>
inline constexpr bool may_recompute = !std::is_void_v<AncestorList<Held, T>>;
template <class... Held, class T>
inline constexpr bool may_recompute<std::variant<Held...>, T> = (may_recompute<Held, T> || ...);

template <class Held, class Item>
concept TakesList =
    CanCallRecompute<Held, std::vector<Item>> || requires(Held& held) { held.recompute(std::vector<Item>()); };

template <class Held>
[[deprecated("the DAG never calls this type's recompute(); write T recompute(std::span<const T* const>) const")]]
void recompute_is_ignored() noexcept {}

/// Warns of one that seems to be meant for the DAG, and fits no form. Any other member may have that name.
template <class T, class Held>
void check_recompute(std::type_identity<Held>) noexcept {
    if constexpr (HasPlainRecompute<Held> && !may_recompute<Held, T>) {
        if constexpr (TakesList<Held, const T*> || TakesList<Held, const Held*> || TakesList<Held, T> ||
                      TakesList<Held, Held> || CanCallRecompute<const Held, Held> ||
                      CanCallRecompute<const Held, Held, Held>)
            recompute_is_ignored<Held>();
    }
}
template <class T, class... Held>
void check_recompute(std::type_identity<std::variant<Held...>>) noexcept {
    (check_recompute<T>(std::type_identity<Held>()), ...);
}

/// Null if it holds another alternative.
template <class Wanted, class T>
const Wanted* find_alternative(const T& value) {
    if constexpr (std::is_same_v<Wanted, T>) {
        return &value;
    } else if constexpr (is_variant<T>) {
        return std::visit([](const auto& held) { return find_alternative<Wanted>(held); }, value);
    } else {
        return nullptr;
    }
}

[[noreturn]] void refuse_alternative(NodeId node, NodeId ancestor);

/// `values` are those of the ancestors. Whatever the call might change is a copy.
template <class Held, class T>
T call_recompute(const Held& held, std::span<const T* const> values, NodeId node,
                 const std::vector<NodeId>& ancestors) {
    using List = AncestorList<Held, T>;
    const auto call = [&](List& list) -> T {
        std::conditional_t<CanCallRecompute<const Held, List>, const Held&, Held> own(held);
        // NOLINTBEGIN(readability-static-accessed-through-instance): it may be static, or not
        if constexpr (std::is_void_v<decltype(own.recompute(list))>) {
            own.recompute(list);
            return own;
        } else {
            return own.recompute(list);
        }
        // NOLINTEND(readability-static-accessed-through-instance)
    };
    if constexpr (std::is_same_v<List, std::span<const T* const>>) {
        return call(values);
    } else {
        using Item = List::value_type;
        using Value = std::remove_cv_t<std::remove_pointer_t<Item>>;
        List list;
        list.reserve(values.size());
        std::vector<Value> copies;
        copies.reserve(std::is_same_v<Item, Value*> ? values.size() : 0);
        for (size_t at = 0; at < values.size(); ++at) {
            const auto* value = find_alternative<Value>(*values[at]);
            if (value == nullptr) refuse_alternative(node, ancestors[at]);
            if constexpr (std::is_same_v<Item, Value>) {
                list.push_back(*value);
            } else if constexpr (std::is_same_v<Item, Value*>) {
                list.push_back(&copies.emplace_back(*value));
            } else {
                list.push_back(value);
            }
        }
        return call(list);
    }
}

}  // namespace teseo::detail
