#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>

#include "engine/memstore/ranks/graph_caches.hpp"
#include "engine/memstore/ranks/run_search.hpp"
#include "engine/opened/opener.hpp"

namespace teseo::detail {

class OpenGraph;

/// What one transaction holds to read one graph by logical ids: ranks, and once it has scanned for a while, columns. It
/// shares them with other snapshots, or patches its own writes into private ones. Under the rules of an OpenObject.
class LogicalIds {
public:
    LogicalIds(OpenGraph& opened, const Opener& transaction) noexcept : opened_(opened), transaction_(transaction) {}

    /// For about that many look-ups. Good until the transaction's next call.
    const Ranking& ranking(Viewpoint viewpoint, size_t lookups = 1) {
        const Ranking* ranking = ranking_.load();
        return ranking != nullptr && ranking->is_flat() ? *ranking : load_ranking(viewpoint, lookups);
    }
    /// Good until the next write.
    const std::shared_ptr<const VertexRanks>& ranks(Viewpoint viewpoint) { return ranking(viewpoint, SIZE_MAX).base(); }

    // For a read-only transaction.

    /// The translated run of a vertex, if it has been asked for enough to have one.
    RankRun request_run(Viewpoint viewpoint, uint64_t rank, Side side);
    /// For a run that has been translated.
    void request_weights(Viewpoint viewpoint, uint64_t rank, Side side);
    /// The whole graph is about to be scanned, so columns are worth having from the first request on.
    void expect_scans(Viewpoint viewpoint);
    /// As GraphCaches::column_backlog().
    std::optional<size_t> column_backlog(Viewpoint viewpoint) const;
    /// Before any other call: this transaction sees just what that of `writer` does, which stands still meanwhile.
    void stand_in_for(LogicalIds& writer) noexcept { writer_ = &writer; }

    /// Whether there is an edge, if scans have translated a run that tells. Like the inline paths, it may be called
    /// outside TransactionState::read().
    std::optional<bool> search_runs(const RunSource& source, uint64_t from, uint64_t to) const noexcept {
        const BySide<const RankRuns*> translated{source.runs.out.load(), source.runs.in.load()};
        if (translated.out == &no_runs) return std::nullopt;
        return detail::search_runs(translated, columns_.out.owned->ranks(), from, to);
    }

    /// After a search of the tree for an edge. After some such searches it looks for runs that another snapshot has
    /// translated: they are a shorter way, but no reason to translate or patch anything.
    void note_search(Viewpoint viewpoint) {
        // Relaxed: only a rough count, and no longer written once it is there.
        if (const uint32_t searches = searches_.load(std::memory_order_relaxed); searches <= least_requests) {
            searches_.store(searches + 1, std::memory_order_relaxed);
            if (searches == least_requests) adopt_column(viewpoint);
        }
    }

    // For a read-write transaction.

    /// As request_run(), with the requests since the last write. It holds until the next.
    RankRun request_own_run(Viewpoint viewpoint, uint64_t rank, Side side);
    void follow(uint64_t id, bool added) noexcept;
    /// After changes to the vertices that it has not followed.
    void release_ranks() noexcept;

    bool is_unused() const noexcept { return !is_used_; }
    /// For another transaction, if it is unused.
    void renew() noexcept {
        searches_.store(0, std::memory_order_relaxed);  // see note_search()
        writer_ = nullptr;
    }
    /// Shuts the inline paths. Another thread may still be on one, so the columns there stay until the last handle
    /// goes.
    [[gnu::noinline]] void close() noexcept;

private:
    /// A transaction makes at least this many logical reads without a column.
    static constexpr uint32_t least_requests = geometry::tiny ? 4 : 32;

    struct Column {
        std::shared_ptr<RankColumn> owned;
        std::atomic<RankColumn*> published{nullptr};
        uint64_t requests = 0;
        uint64_t writes = 0;  // of a read-write transaction, when the requests began
    };

    GraphCaches::Asker asker(Viewpoint viewpoint) const noexcept;
    Side stored(Side side) const noexcept;
    const Ranking& load_ranking(Viewpoint viewpoint, size_t lookups);
    Ranking first_ranking(Viewpoint viewpoint);
    std::shared_ptr<const VertexRanks> flatten(Viewpoint viewpoint, const Ranking& ranking);

    bool is_due(uint64_t requests, Viewpoint viewpoint, Side side) const;
    RankColumn* load_column(Viewpoint viewpoint, Side side);
    void adopt_column(Viewpoint viewpoint);
    Column& own_column(Side side) noexcept;
    std::shared_ptr<RankColumn> make_own_column(Viewpoint viewpoint, Side side, bool for_whole_scans);

    OpenGraph& opened_;
    const Opener& transaction_;
    LogicalIds* writer_ = nullptr;
    Latch loading_;  // guards what is loaded once, and then published through an atomic
    bool is_used_ = false;
    bool expects_scans_ = false;
    std::atomic<uint32_t> searches_{0};
    std::atomic<size_t> lookups_{0};  // in a ranking that is not flat
    // The first and its flat successor. Another thread may still be using the first.
    std::array<std::unique_ptr<Ranking>, 2> rankings_;
    std::atomic<Ranking*> ranking_{nullptr};
    BySide<Column> columns_;
};

}  // namespace teseo::detail
