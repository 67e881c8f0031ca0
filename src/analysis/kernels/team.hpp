// How the kernels spread work over threads, and how each thread reads the graph.
#pragma once

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "analysis/kernels/reader.hpp"
#include "engine/base/crew.hpp"
#include "engine/base/meter.hpp"
#include "teseo/graph.hpp"

namespace teseo::kernels {

/// How many vertices a thread takes at once: so many that threads seldom work on neighbours, and whole groups of those
/// in which a snapshot translates its edges.
constexpr size_t piece_of(size_t vertices) noexcept {
    return std::clamp<size_t>(std::bit_floor(vertices / 64), 1024, 16384);
}

/// As many as a parallel region would have here. The threads themselves are not OpenMP's: see Crew.
inline size_t threads_of_openmp() noexcept {
    const bool too_deep = omp_get_active_level() >= omp_get_max_active_levels();
    return static_cast<size_t>(too_deep ? 1 : std::min(omp_get_max_threads(), omp_get_thread_limit()));
}

/// The threads of one run of a kernel. While it lives, the transaction cannot end.
class Team {
public:
    explicit Team(const Graph& graph) : still_(graph), crew_(threads_of_openmp()) {
        readers_.reserve(crew_.size());
        for (size_t index = 0; index < crew_.size(); ++index) readers_.emplace_back(still_, index);
        shares_ = std::vector<Share>(crew_.size());
    }

    /// The one to ask from inside a parallel step.
    const Graph& graph() const noexcept { return still_.graph(); }
    /// The user ids, by rank.
    const uint64_t* ids() const { return still_.ids(); }

    size_t vertices() const { return graph().num_vertices(); }
    bool is_directed() const { return graph().direction() == Direction::directed; }

    /// Lets the next parallel step be a stage of the progress by itself, which ends at `end`. Other steps only check
    /// for a stop.
    void next_step_until(double end) noexcept {
        meter_.stage(end);
        step_is_stage_ = true;
    }
    /// For a stage of several steps, or of none.
    detail::Meter& meter() noexcept { return meter_; }
    /// For a body that takes long over one piece.
    void check(const Reader& reader) { reader.index() == 0 ? meter_.advance(0) : meter_.check(); }

    size_t size() const noexcept { return readers_.size(); }
    /// For the calling thread, between parallel steps.
    Reader& leader() noexcept { return readers_.front(); }

    /// Calls `body(reader, begin, end)` for the pieces of [0, count), in parallel. Each but the last has `piece`
    /// elements. The first exception stops the work, and is thrown here.
    ///
    /// Each thread starts on a share of its own, and so finds in its cache what it wrote in the pass before. Then it
    /// helps with the others.
    template <class Body>
    void for_pieces(size_t count, size_t piece, Body body) {
        const bool is_stage = std::exchange(step_is_stage_, false);
        meter_.advance(0);  // only this thread reports, and the others may leave it no piece
        if (count <= piece) {
            body(leader(), size_t{0}, count);
            return;
        }
        const size_t pieces = (count + piece - 1) / piece;
        for (size_t i = 0; i < size(); ++i) {
            // Relaxed: the start of the step orders it.
            shares_[i].next.store(i * pieces / size() * piece, std::memory_order_relaxed);
            shares_[i].end = std::min(count, (i + 1) * pieces / size() * piece);
        }
        crew_.run([&](size_t own) {
            try {
                size_t taken = 0;
                for (size_t i = 0; i < size(); ++i) {
                    Share& share = shares_[(own + i) % size()];
                    for (size_t begin = 0; (begin = share.next.fetch_add(piece)) < share.end;) {
                        // The leader's part of the pieces stands for all.
                        const double done =
                            is_stage ? static_cast<double>(taken++ * size()) / static_cast<double>(pieces) : 0;
                        own == 0 ? meter_.advance(done) : meter_.check();
                        body(readers_[own], begin, std::min(count, begin + piece));
                    }
                }
            } catch (...) {
                for (Share& share : shares_) share.next.store(count);
                throw;
            }
        });
    }

    /// Calls `body(reader, vertex)` for each vertex below `count`, in parallel.
    template <class Body>
    void for_each(size_t count, Body body) {
        for_pieces(count, piece_of(count), [&](Reader& reader, size_t begin, size_t end) {
            Body own = body;  // so that what it has captured can stay in registers
            for (size_t vertex = begin; vertex < end; ++vertex) own(reader, vertex);
        });
    }

    /// The sum of what `body(reader, begin, end)` returns. It is added up in order, so that a floating-point result
    /// does not depend on the number of threads.
    template <class T, class Body>
    T sum_pieces(size_t count, size_t piece, Body body) {
        std::vector<T> parts(count / piece + 1);
        for_pieces(count, piece,
                   [&](Reader& reader, size_t begin, size_t end) { parts[begin / piece] = body(reader, begin, end); });
        T sum{};
        for (const T& part : parts) sum += part;
        return sum;
    }

    /// The sum of `term(reader, vertex)` over all vertices, in the same way.
    template <class T, class Term>
    T sum(Term term) {
        return sum_pieces<T>(vertices(), piece_of(vertices()), [&](Reader& reader, size_t begin, size_t end) {
            T own{};
            for (size_t vertex = begin; vertex < end; ++vertex) own += term(reader, vertex);
            return own;
        });
    }

private:
    struct alignas(cache_line) Share {
        std::atomic<size_t> next{0};
        size_t end = 0;
    };

    detail::Meter meter_;
    bool step_is_stage_ = false;
    detail::StillGraph still_;
    detail::Crew crew_;
    std::vector<Reader> readers_;
    std::vector<Share> shares_;
};

/// Runs a kernel, as `work(team)`.
template <class Work>
auto with_team(const Graph& graph, Work work) {
    Team team(graph);
    auto result = work(team);
    team.meter().finish();
    return result;
}

/// The least size of a vector that one thread keeps writing to. A smaller one may share a cache line with another
/// thread's.
inline constexpr size_t least_scratch = 256;

/// A value for each thread of a team, on cache lines of its own.
template <class T>
class PerThread {
public:
    explicit PerThread(const Team& team) : cells_(team.size()) {}

    T& operator[](Reader& reader) noexcept { return cells_[reader.index()].value; }

    template <class Visit>
    void for_each(Visit visit) {
        for (Cell& cell : cells_) visit(cell.value);
    }

private:
    struct alignas(cache_line) Cell {
        T value{};
    };

    std::vector<Cell> cells_;
};

}  // namespace teseo::kernels
