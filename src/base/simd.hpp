// The search for a value in an unsorted column: the inner loop of every edge look-up.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace teseo::detail::simd {

/// The first index in [from, to) that holds `wanted`, or `to`.
template <class T>
size_t find_portable(const T* values, size_t from, size_t to, T wanted) noexcept {
    while (from < to && values[from] != wanted) ++from;
    return from;
}

#ifdef __x86_64__

inline bool has_avx2() noexcept {
#ifdef __AVX2__
    return true;
#else
    return __builtin_cpu_supports("avx2");
#endif
}

/// Reads nothing outside [from, to): a writer may be appending just behind it.
template <class T>
    requires(sizeof(T) == sizeof(int32_t))
[[gnu::target("avx2")]] size_t find_avx2(const T* values, size_t from, size_t to, T wanted) noexcept {
    constexpr size_t lanes = 8;
    const __m256i needle = _mm256_set1_epi32(std::bit_cast<int32_t>(wanted));
    for (; from + 2 * lanes <= to; from += 2 * lanes) {
        const auto* pair = reinterpret_cast<const __m256i*>(values + from);
        const __m256i either = _mm256_or_si256(_mm256_cmpeq_epi32(_mm256_loadu_si256(pair), needle),
                                               _mm256_cmpeq_epi32(_mm256_loadu_si256(pair + 1), needle));
        if (_mm256_movemask_epi8(either) != 0) break;
    }
    for (; from < to; from += lanes) {
        const __m256i inside = _mm256_cmpgt_epi32(_mm256_set1_epi32(static_cast<int32_t>(to - from)),
                                                  _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
        const __m256i loaded = _mm256_maskload_epi32(reinterpret_cast<const int32_t*>(values + from), inside);
        const __m256i equal = _mm256_and_si256(_mm256_cmpeq_epi32(loaded, needle), inside);
        const auto hits = static_cast<unsigned>(_mm256_movemask_ps(_mm256_castsi256_ps(equal)));
        if (hits != 0) return from + static_cast<size_t>(std::countr_zero(hits));
    }
    return to;
}

#endif

/// As find_portable, with the best instructions that this processor has.
template <class T>
size_t find(const T* values, size_t from, size_t to, T wanted) noexcept {
#ifdef __x86_64__
    if constexpr (sizeof(T) == sizeof(int32_t)) {
        if (has_avx2()) return find_avx2(values, from, to, wanted);
    }
#endif
    return find_portable(values, from, to, wanted);
}

}  // namespace teseo::detail::simd
