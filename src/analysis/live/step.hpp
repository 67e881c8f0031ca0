#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "analysis/live/budget.hpp"
#include "analysis/live/pieces.hpp"
#include "engine/base/geometry.hpp"
#include "engine/scan/slot_graph.hpp"

namespace teseo::live {

using detail::Side;
using detail::Slot;
using detail::SlotEdge;
using detail::SlotGraph;

constexpr size_t index_of(Slot slot) noexcept { return static_cast<size_t>(slot); }

/// One advance: the two snapshots, what differs between them, and the ways to read them on all threads.
///
/// A repair goes in rounds. In the first half of each, the threads read the graph and the answer, and *propose* edits.
/// In the second, the calling thread goes through the proposals and makes the edits. The reading waits for memory, and
/// takes nearly all the time. So there is no race to guard against, and since the proposals keep their order, the
/// number of threads changes nothing.
class Step {
public:
    // On one thread.

    static constexpr Work per_edit = 20;
    static constexpr Work per_look_up = 180;
    static constexpr Work per_scan = 220;
    static constexpr Work per_row = 2;
    static constexpr Work per_weighted_row = 4;

    Step(const SlotGraph& before, const SlotGraph& after, Weights weights, Budget& budget);

    /// As for_pieces(), where `body` returns its work.
    template <class Body>
    void share_out(size_t count, size_t piece, const Body& body) {
        const auto threads = static_cast<double>(threads_for(count, piece));
        if (threads == 1) {
            for_pieces(count, piece, [&](size_t begin, size_t end, size_t) { budget.spend(body(begin, end, 0)); });
            return;
        }
        const Work most = budget.left() * threads;
        std::atomic<uint64_t> done{0};
        for_pieces(count, piece, [&](size_t begin, size_t end, size_t seat) {
            const uint64_t so_far = done += static_cast<uint64_t>(body(begin, end, seat));
            if (static_cast<Work>(so_far) > most) throw OverBudget();
        });
        budget.spend(static_cast<Work>(done.load()) / threads);
    }

    /// The same with `body(begin, end, seat, proposals)`. Returns those of all pieces, in order.
    template <class Proposal, class Body>
    std::vector<Proposal> gather(size_t count, size_t piece, const Body& body) {
        std::vector<Proposal> all;
        if (count == 0) return all;
        if (threads_for(count, piece) == 1) {
            share_out(count, piece, [&](size_t begin, size_t end, size_t seat) { return body(begin, end, seat, all); });
        } else {
            std::vector<std::vector<Proposal>> parts((count + piece - 1) / piece);
            share_out(count, piece, [&](size_t begin, size_t end, size_t seat) {
                std::vector<Proposal> own;  // away from the cache lines of the others
                const Work work = body(begin, end, seat, own);
                parts[begin / piece] = std::move(own);
                return work;
            });
            size_t size = 0;
            for (const std::vector<Proposal>& part : parts) size += part.size();
            all.reserve(size);
            for (const std::vector<Proposal>& part : parts) all.insert(all.end(), part.begin(), part.end());
        }
        budget.spend(per_edit * static_cast<double>(all.size()));
        return all;
    }

    /// Calls `visit(index, neighbour, weight, proposals)` for the edges of `some[index]` in the new snapshot, until
    /// it returns false for that vertex. One thread has all calls for a vertex.
    template <class Proposal, Weights weights = Weights::ignored, class Visit>
    std::vector<Proposal> scan(std::span<const Slot> some, Side side, const Visit& visit) {
        constexpr bool weighted = weights == Weights::read;
        if (some.empty()) return {};
        budget.begin_round();
        const size_t piece = piece_of_scans(some.size());
        require_scans(some.size());
        const auto scan_piece = [&](size_t begin, size_t end, size_t, std::vector<Proposal>& proposals) {
            size_t rows = 0;
            after.scan(some.subspan(begin, end - begin), side, weighted,
                       [&](size_t index, std::span<const Slot> neighbours, const double* lengths) {
                           for (size_t at = 0; at < neighbours.size(); ++at) {
                               if (detail::call<const Visit, size_t, Slot, double, std::vector<Proposal>&>(
                                       visit, begin + index, neighbours[at], weighted ? lengths[at] : 1, proposals))
                                   continue;
                               rows += at;
                               return false;
                           }
                           rows += neighbours.size();
                           return true;
                       });
            return per_scan * static_cast<double>(end - begin) +
                   (weighted ? per_weighted_row : per_row) * static_cast<double>(rows);
        };
        return gather<Proposal>(some.size(), piece, scan_piece);
    }

    /// Calls `visit(index, proposals)` for each of some edges, once what `nodes` has for its ends is in the cache.
    template <class Proposal, class Nodes, class Visit>
    std::vector<Proposal> sift(std::span<const SlotEdge> some, const Nodes& nodes, const Visit& visit) {
        constexpr size_t ahead = 12;
        constexpr Work per_edge = 15;
        const auto sift_piece = [&](size_t begin, size_t end, size_t, std::vector<Proposal>& proposals) {
            for (size_t at = begin; at < end + ahead; ++at) {
                if (at < end) {
                    nodes.prefetch(some[at].source);
                    nodes.prefetch(some[at].destination);
                }
                if (at >= begin + ahead) visit(at - ahead, proposals);
            }
            return per_edge * static_cast<double>(end - begin);
        };
        return gather<Proposal>(
            some.size(), detail::geometry::tiny ? 4 : std::clamp<size_t>(some.size() / 16, 128, 1024), sift_piece);
    }

    /// As SlotGraph::weights().
    std::vector<std::optional<double>> weights(const SlotGraph& graph, std::span<const SlotEdge> some);

    /// Gives up at once if it could not pay for so many more scans.
    void require_scans(size_t count) {
        budget.require(per_scan * static_cast<double>(count) /
                       static_cast<double>(threads_for(count, piece_of_scans(count))));
    }

    const SlotGraph& before;
    const SlotGraph& after;
    Budget& budget;
    detail::VertexChanges vertices;
    detail::EdgeChanges edges;

private:
    static size_t piece_of_scans(size_t count) noexcept {
        return detail::geometry::tiny ? 2 : std::clamp<size_t>(count / 16, 8, 64);
    }
};

}  // namespace teseo::live
