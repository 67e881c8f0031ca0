// Not part of the API: vectors on huge pages. Faulting a large array in by 4 KB takes longer than most uses of it.
#pragma once

#include <cstddef>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

namespace teseo::detail {

/// Asks for huge pages for those that lie wholly in the range.
void advise_huge_pages(void* memory, size_t bytes) noexcept;

template <class T>
void reserve_large(std::vector<T>& vector, size_t capacity) {
    if (capacity <= vector.capacity()) return;
    std::vector<T> grown;
    grown.reserve(capacity);
    advise_huge_pages(grown.data(), capacity * sizeof(T));
    if constexpr (std::is_trivially_copy_assignable_v<T>) {
        grown.assign(vector.begin(), vector.end());
    } else {
        for (const T& element : vector) grown.push_back(element);
    }
    vector = std::move(grown);
}

template <class T>
std::vector<T> large_vector(size_t size, const T& value = {}) {
    std::vector<T> vector;
    reserve_large(vector, size);
    vector.resize(size, value);
    return vector;
}

template <class T>
using LargeArray = std::unique_ptr<T[]>;  // NOLINT(modernize-avoid-c-arrays)

/// Not initialised, so that only the pages that are used take memory.
template <class T>
LargeArray<T> large_array(size_t size) {
    LargeArray<T> array(new T[size]);
    advise_huge_pages(array.get(), size * sizeof(T));
    return array;
}

}  // namespace teseo::detail
