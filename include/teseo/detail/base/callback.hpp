// Not part of the API: the forms that a user's callback may have.
#pragma once

#include <cstddef>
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

/// Whether a graph asks a visitor if it takes an edge's label, and saves reading that if not. It asks for its limit
/// too.
template <class G>
inline constexpr bool reads_labels_on_demand = false;

/// The base of a visitor that needs no more than so many edges.
struct LimitedVisitor {
    size_t limit;
};

template <class Visit>
size_t limit_of([[maybe_unused]] const Visit& visit) noexcept {
    if constexpr (std::is_base_of_v<LimitedVisitor, Visit>) {
        return visit.limit;
    } else {
        return SIZE_MAX;
    }
}

}  // namespace teseo::detail
