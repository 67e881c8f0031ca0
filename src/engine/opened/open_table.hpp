#pragma once

#include <bit>
#include <map>

#include "engine/memstore/catalog/stored_table.hpp"
#include "engine/memstore/tree/run_length.hpp"
#include "engine/opened/open_object.hpp"

namespace teseo::detail {

/// The writes to a table, and the counts that follow them. Each call needs an EpochGuard.
class OpenTable final : public OpenObject {
public:
    explicit OpenTable(StoredTable& table) noexcept : OpenObject(table) {}

    StoredTable& table() const noexcept { return static_cast<StoredTable&>(object()); }

    /// Takes over a share of a boxed payload if the outcome is `written`. Brings `hint` up to date.
    Outcome write(Writer& writer, Key key, Expect expect, RowState after, Hint& hint) {
        TableTree& tree = table().tree_for(writer);
        const TableTree::Target target = tree.aim<Intent::write>(key, key.second, hint);
        const auto run = long_runs_.find(key.first);
        const RowState before = run != long_runs_.end() ? tree.read(target, writer.viewpoint).state : std::nullopt;
        const Written written =
            after ? tree.put(writer, target, expect, [&] { return *after; }) : tree.erase(writer, target, [] {});
        hint = written.hint;
        if (written.outcome != Outcome::written) return written.outcome;
        state.change.entries += (after ? 1 : 0) - (written.was_present ? 1 : 0);
        if (run != long_runs_.end())
            run->second.count += count_of(after, run->second.counted) - count_of(before, run->second.counted);
        return Outcome::written;
    }

    /// The same for a boxed payload that a snapshot holds, of which it takes a share of its own.
    Outcome write_shared(Writer& writer, Key key, RowState after) {
        Box::Owner share(after ? &Box::of(*after) : nullptr);
        if (share) share->acquire();
        Hint hint{0};
        const Outcome outcome = write(writer, key, after ? Expect::anything : Expect::present, after, hint);
        [[maybe_unused]] const Box* stored = outcome == Outcome::written ? share.release() : nullptr;
        return outcome;
    }

    /// As RawTable::count_run(), where `start` is a scan over the run.
    uint64_t count_run(const ScanPosition& start, Counted counted, Viewpoint viewpoint) {
        const uint64_t first = start.rest.low.first;
        if (const auto run = long_runs_.find(first); run != long_runs_.end() && run->second.counted == counted)
            return run->second.count;
        const uint64_t count = count_anew(table().tree(), start, counted, viewpoint);
        if (is_long(start)) long_runs_[first] = {counted, count};
        return count;
    }

    static uint64_t count_anew(const TableTree& tree, ScanPosition position, Counted counted, Viewpoint viewpoint) {
        if (counted == Counted::rows) return run_length(tree, position, viewpoint);
        uint64_t count = 0;
        while (!position.done) {
            tree.scan_rows(position, viewpoint,
                           [&](uint64_t, uint64_t, uint64_t payload) { count += count_of(payload, counted); });
        }
        return count;
    }

    void forget_counts() noexcept override { long_runs_.clear(); }

private:
    struct RunCount {
        Counted counted;
        uint64_t count;
    };

    /// Whether it fills a segment, be it with rows that have been erased.
    bool is_long(const ScanPosition& run) const noexcept {
        const Directory& directory = table().tree().directory();
        const Place first = directory.find(run.rest.low, run.hint);
        const Key end = first.segment->range().high;
        return end < run.rest.high && directory.find(end.next(), first.hint).segment->range().high < run.rest.high;
    }

    static uint64_t count_of(RowState row, Counted counted) noexcept {
        if (!row) return 0;
        return counted == Counted::rows ? 1 : static_cast<uint64_t>(std::popcount(*row));
    }

    // Tallies do not cover the transaction's own writes, so it would count those again each time.
    std::map<uint64_t, RunCount> long_runs_;
};

}  // namespace teseo::detail
