#pragma once

#include <cstdint>

namespace teseo {

/// Ordered by `first`, then by `second`. Rows that share `first` take less memory.
struct TableKey {
    uint64_t first;
    uint64_t second = 0;

    friend constexpr bool operator==(TableKey a, TableKey b) noexcept {
        return a.first == b.first && a.second == b.second;
    }
    friend constexpr bool operator!=(TableKey a, TableKey b) noexcept { return !(a == b); }
    friend constexpr bool operator<(TableKey a, TableKey b) noexcept {
        return a.first != b.first ? a.first < b.first : a.second < b.second;
    }
    friend constexpr bool operator>(TableKey a, TableKey b) noexcept { return b < a; }
    friend constexpr bool operator<=(TableKey a, TableKey b) noexcept { return !(b < a); }
    friend constexpr bool operator>=(TableKey a, TableKey b) noexcept { return !(a < b); }
};

}  // namespace teseo
