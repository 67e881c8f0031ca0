// The inner loop of PageRank: each vertex adds up what its neighbours offer.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "analysis/kernels/reader.hpp"

namespace teseo::kernels {

/// Of some vertices, after a pass.
struct RankSums {
    double dangling = 0;  ///< the rank of those that have no edge to give it along
    double change = 0;    ///< how far a plain step moves their ranks

    RankSums& operator+=(const RankSums& other) noexcept {
        dangling += other.dangling;
        change += other.change;
        return *this;
    }
};

/// Sets `sums[i]` to the sum of the shares of `ranks[starts[i]]` up to `ranks[starts[i + 1]]`. There are `rows` ranks.
///
/// Four at a time, and the last few under a mask: the end of a loop by ones is mispredicted for most vertices. It is a
/// function of its own, without calls, so that all its variables stay in registers.
template <class Share>
[[gnu::noinline]] void add_up_runs(const Share* shares, const Rank* ranks, size_t rows, const uint32_t* starts,
                                   std::span<double> sums) noexcept {
    constexpr size_t step = 4;
    constexpr size_t ahead = 384;  // the processor's own prefetching falls behind among the other misses
    // By the number of ones.
    static constexpr std::array<std::array<double, step>, step + 1> masks{{{}, {1}, {1, 1}, {1, 1, 1}, {1, 1, 1, 1}}};
    const auto share = [&](size_t at) { return static_cast<double>(shares[ranks[at]]); };
    for (double& sum : sums) {
        size_t at = *starts;
        const size_t end = *++starts;
        double even = 0;
        double odd = 0;
        for (; at + step < end; at += step) {
            __builtin_prefetch(ranks + at + ahead);
            even += share(at) + share(at + 2);
            asm("");  // keeps the loads scalar: a vector gather is slower
            odd += share(at + 1) + share(at + 3);
        }
        __builtin_prefetch(ranks + at + ahead);
        if (at + step <= rows) [[likely]] {
            const std::array<double, step>& mask = masks[end - at];
            even += mask[0] * share(at) + mask[2] * share(at + 2);
            asm("");
            odd += mask[1] * share(at + 1) + mask[3] * share(at + 3);
        } else {
            // In the same order, so that the sum does not depend on what lies behind the run.
            std::array<double, step> last{};
            for (size_t lane = 0; at + lane < end; ++lane) last[lane] = share(at + lane);
            even += last[0] + last[2];
            odd += last[1] + last[3];
        }
        sum = even + odd;
    }
}

/// Calls `take(first, sums)` for some vertices at a time, from `first` on, with the sums of the shares at the other
/// ends of their incoming edges. What is done with those can so be a loop of vector instructions.
template <class Share, class Take>
void add_up(Reader& reader, size_t begin, size_t end, const Share* shares, Take take) {
    constexpr size_t most = detail::RankGroup::size;
    std::array<double, most> room;
    while (begin < end) {
        const std::span<double> sums(room.data(), std::min(end - begin, most - begin % most));
        const detail::RankGroup* group = nullptr;
        for (size_t at = 0; at < sums.size() && group == nullptr; ++at) {
            group = reader.incoming_group(begin + at);
            if (group != nullptr) {
                add_up_runs(shares, group->ranks(), group->rows(), &group->starts[(begin + at) % most],
                            sums.subspan(at));
            } else {
                const Neighbours own = reader.in(begin + at);
                const std::array<uint32_t, 2> starts{0, static_cast<uint32_t>(own.size())};
                sums[at] = 0;
                if (!own.empty()) add_up_runs(shares, own.data(), own.size(), starts.data(), sums.subspan(at, 1));
            }
        }
        take(begin, std::span<const double>(sums));
        begin += sums.size();
    }
}

}  // namespace teseo::kernels
