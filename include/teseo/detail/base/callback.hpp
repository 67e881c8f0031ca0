// Not part of the API: the forms that a user's callback may have.
#pragma once

#include <cstdint>
#include <type_traits>

namespace teseo::detail {

template <class Callback>
inline constexpr bool takes_weight = std::is_invocable_v<Callback&, uint64_t, double>;

/// Returns false to stop.
template <class Callback, class... Arguments>
[[gnu::always_inline]] inline bool call(Callback& callback, Arguments... arguments) {
    if constexpr (std::is_void_v<decltype(callback(arguments...))>) {
        callback(arguments...);
        return true;
    } else {
        return static_cast<bool>(callback(arguments...));
    }
}

/// Whether a graph asks a visitor if it takes an edge's label, and saves reading that if not.
template <class G>
inline constexpr bool reads_labels_on_demand = false;

}  // namespace teseo::detail
