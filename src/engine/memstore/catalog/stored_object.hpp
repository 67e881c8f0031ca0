#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <iosfwd>
#include <memory>
#include <string>

#include "engine/base/scope.hpp"
#include "engine/memstore/ranks/shared_cache.hpp"
#include "engine/memstore/tree/tree_care.hpp"
#include "engine/mvcc/census.hpp"
#include "engine/mvcc/journal.hpp"
#include "teseo/statistics.hpp"

namespace teseo::detail {

class StoredGraph;

/// What a graph or table is called.
struct Label {
    std::string name;
    std::string part;   ///< empty, but for what a layer keeps beside the main part of its name
    std::string owner;  ///< the layer, or empty
};

/// A graph or a table, as a database owns it.
///
/// It is there for as long as a version of the catalog lists it, and until no list of writes refers to it. So a
/// transaction may use what it has found until it ends, and no longer.
class StoredObject : Immovable {
public:
    StoredObject(uint64_t number, Label label) : number(number), label(std::move(label)) {}
    virtual ~StoredObject() = default;

    /// Null if it is a table.
    virtual const StoredGraph* as_graph() const noexcept { return nullptr; }

    /// Asks for maintenance's attention. While it has that, this only reads a flag.
    void touch() noexcept {
        if (!touched_.load()) touched_.store(true);
    }

    // For maintenance, which holds its worker's latch.

    /// Returns whether the next round has work to do. An object with nothing to do costs two loads.
    bool tend(const Round& round) {
        if (!touched_.load() && !leftover_.again && leftover_.newest_kept <= round.released) return false;
        touched_.store(false);
        leftover_.again = true;  // should it throw
        Leftover leftover = tend_store(round);
        leftover_ = leftover |= {false, census.prune(round.worker.horizon())};
        return leftover_.again;
    }
    virtual void evacuate(Worker& worker) = 0;
    /// Returns when to call again.
    virtual Deadline expire_caches(Deadline /*now*/) noexcept { return Deadline::max(); }

    // For any thread.

    /// Verifies the structures, and what a snapshot sees.
    virtual void check(Viewpoint viewpoint) const = 0;
    virtual void measure(Statistics& statistics) const = 0;
    virtual void dump(std::ostream& out) const = 0;
    /// Roughly what it takes up in a database's files.
    virtual uint64_t stored_bytes() const noexcept = 0;
    /// The same for what the older of two snapshots has and the newer has not. It asks the journals.
    virtual uint64_t replaced_bytes(Timestamp older, Timestamp newer) const noexcept = 0;
    /// For the times of two open snapshots.
    bool is_written_between(Timestamp one, Timestamp other) const noexcept {
        return census.at(one).changed != census.at(other).changed;
    }

    const uint64_t number;  ///< never used again in the database
    const Label label;
    CensusHistory census;
    std::atomic<bool> ever_dropped{false};  ///< a transaction has tried, so a writer has to ask the catalog
    std::atomic<bool> unlisted{false};      ///< no version of the catalog is left that lists it

protected:
    /// A guess at how many of the older snapshot's edges or rows have been removed or written anew.
    uint64_t replaced_entries(const Journal& journal, Timestamp older, Timestamp newer) const noexcept {
        const int64_t had = census.at(older).entries;
        const int64_t growth = census.at(newer).entries - had;
        const size_t writes = journal.count(older, newer);
        const int64_t guess = writes == SIZE_MAX ? had / 4 : (static_cast<int64_t>(writes) - growth) / 2;
        return static_cast<uint64_t>(std::clamp<int64_t>(std::max(guess, -growth), 0, had));
    }

private:
    virtual Leftover tend_store(const Round& round) = 0;

    std::atomic<bool> touched_{false};
    Leftover leftover_;
};

/// A store that is made when it is first written to, so that an empty object takes no blocks. Until then readers get
/// an empty one that all share.
template <class Store>
class LazyStore : Immovable {
public:
    explicit LazyStore(Store& empty) noexcept : empty_(empty), current_(&empty) {}
    ~LazyStore() { delete own(); }

    const Store& read() const noexcept { return *current_.load(); }

    /// Null if it has not been made.
    Store* own() const noexcept {
        Store* store = current_.load();
        return store != &empty_ ? store : nullptr;
    }

    template <class... Arguments>
    Store& write(Arguments&&... arguments) {
        Store* store = current_.load();
        if (store != &empty_) [[likely]]
            return *store;
        auto made = std::make_unique<Store>(std::forward<Arguments>(arguments)...);
        return current_.compare_exchange_strong(store, made.get()) ? *made.release() : *store;
    }

    /// For a store that nobody has asked to write.
    void adopt(std::unique_ptr<Store> store) noexcept { current_.store(store.release()); }

private:
    Store& empty_;
    std::atomic<Store*> current_;
};

}  // namespace teseo::detail
