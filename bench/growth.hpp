// Whether a job takes ten times as long when it is ten times as large.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "benchmarks.hpp"

namespace teseo::bench {

/// One run of a job of size `n`, in a database of its own.
class Trial {
public:
    using Times = std::vector<std::pair<std::string, double>>;

    Trial(uint64_t n, bool holds_snapshot) : n(n), holds_snapshot_(holds_snapshot) {}

    /// Once the data is there, and before any is removed: here the old snapshot opens, if there is to be one.
    void filled() {
        if (holds_snapshot_) old_.emplace(database.start_transaction(true));
    }

    /// Each name is a row of the table.
    template <class Work>
    void time(std::string_view name, Work&& work) {
        times.emplace_back(name, seconds(work));
    }

    /// Times `step(open(transaction), i)` for each i below n, all in one transaction.
    template <class Open, class Step>
    void together(std::string_view name, Open open, Step step) {
        time(name, [&] {
            database.transact([&](Transaction& tx) {
                auto handle = open(tx);
                for (uint64_t i = 0; i < n; ++i) step(handle, i);
            });
        });
    }

    /// The same with a transaction for each.
    template <class Open, class Step>
    void apart(std::string_view name, Open open, Step step) {
        time(std::string(name).append(", a commit each"), [&] {
            for (uint64_t i = 0; i < n; ++i) {
                database.transact([&](Transaction& tx) {
                    auto handle = open(tx);
                    step(handle, i);
                });
            }
        });
    }

    const uint64_t n;
    Teseo database;
    Times times;

private:
    const bool holds_snapshot_;
    std::optional<Transaction> old_;
};

/// Reports how each time of `job` grows from n to 10 n, with an old snapshot held and without.
void report_growth(std::string_view subject, const std::function<void(Trial&)>& job);

}  // namespace teseo::bench
