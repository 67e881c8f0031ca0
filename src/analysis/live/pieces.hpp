#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>

#include "analysis/kernels/team.hpp"
#include "engine/base/crew.hpp"

namespace teseo::live {

/// How many threads for_pieces() takes.
inline size_t threads_for(size_t count, size_t piece) noexcept {
    return count < 2 * piece ? 1 : std::min(kernels::threads_of_openmp(), count / piece);
}

/// Calls `body(begin, end, seat)` for the pieces of [0, count), each but the last of `piece` elements. `seat` is below
/// threads_for(), and no other thread's. The first exception stops the work, and is thrown here; it throws none itself.
///
/// Unlike a kernel's Team, it builds no cache, and costs nothing for little work.
template <class Body>
void for_pieces(size_t count, size_t piece, const Body& body) {
    const size_t threads = threads_for(count, piece);
    if (threads == 1) {
        for (size_t begin = 0; begin < count; begin += piece) body(begin, std::min(count, begin + piece), size_t{0});
        return;
    }
    std::atomic<size_t> next{0};
    detail::Crew(threads).run([&](size_t seat) {
        try {
            for (size_t begin = 0; (begin = next.fetch_add(piece)) < count;)
                body(begin, std::min(count, begin + piece), seat);
        } catch (...) {
            next = count;
            throw;
        }
    });
}

}  // namespace teseo::live
