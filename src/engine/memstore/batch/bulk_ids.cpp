#include "engine/memstore/batch/bulk.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <memory>
#include <optional>

#include "engine/base/crew.hpp"
#include "engine/base/key.hpp"
#include "engine/base/latch.hpp"
#include "engine/base/pages.hpp"
#include "engine/base/prefetch.hpp"
#include "engine/base/radix_sort.hpp"
#include "engine/memstore/refusals.hpp"
#include "engine/memstore/vertices/slots.hpp"
#include "teseo/detail/base/large_vector.hpp"

namespace teseo::detail {
namespace {

/// How many edges a thread takes at once, and how many numbers.
constexpr size_t piece_edges = geometry::tiny ? 16 : 2048;
constexpr uint64_t numbers_at_once = geometry::tiny ? 4 : 256;

/// Gives each id a small number as it first appears. A hash table that threads fill together; it grows between rounds.
class Numbering {
public:
    /// One thread's numbers to give.
    struct Supply {
        uint64_t next = 0;
        uint64_t end = 0;
    };

    /// `slack` is how many ids may still be added once is_crowded() holds.
    explicit Numbering(size_t slack) { resize(std::bit_ceil(4 * slack)); }

    bool is_crowded() const noexcept { return bound() > entries_.size() / 2; }
    /// Every number is below this. Relaxed: between rounds the threads are joined, and within one it may lag.
    uint64_t bound() const noexcept { return bound_.load(std::memory_order_relaxed); }

    void grow() {
        const Pages old_pages = std::move(pages_);
        const std::span<Entry> old = entries_;
        resize(2 * old.size());
        for (const Entry& entry : old) {
            if (entry.id == vacant) continue;
            size_t at = home_of(entry.id);
            while (entries_[at].id != vacant) at = (at + 1) & (entries_.size() - 1);
            entries_[at] = entry;
        }
    }

    void prefetch(uint64_t id) const noexcept { detail::prefetch(&entries_[home_of(id)]); }

    /// Relaxed throughout: an id and its number are all that is passed on.
    uint64_t number_of(uint64_t id, Supply& supply) noexcept {
        for (size_t at = home_of(id);; at = (at + 1) & (entries_.size() - 1)) {
            const std::atomic_ref key(entries_[at].id);
            const std::atomic_ref number(entries_[at].number);
            uint64_t found = key.load(std::memory_order_relaxed);
            if (found == vacant && key.compare_exchange_strong(found, id, std::memory_order_relaxed)) {
                if (supply.next == supply.end)
                    supply.end = (supply.next = bound_.fetch_add(numbers_at_once)) + numbers_at_once;
                number.store(supply.next, std::memory_order_relaxed);
                return supply.next++;
            }
            if (found != id) continue;
            for (SpinWait spinner; number.load(std::memory_order_relaxed) == vacant;) spinner.pause();
            return number.load(std::memory_order_relaxed);
        }
    }

    /// The ids as keys, with their numbers.
    std::vector<SortRow> list() const {
        std::vector<SortRow> rows;
        reserve_large(rows, bound());
        for (const Entry& entry : entries_) {
            if (entry.id != vacant) rows.push_back({entry.id, entry.number});
        }
        return rows;
    }

private:
    static constexpr uint64_t vacant = max_word;

    struct Entry {
        uint64_t id;
        uint64_t number;
    };

    void resize(size_t size) {
        pages_ = Pages(size * sizeof(Entry), Pages::Kind::large);
        entries_ = {reinterpret_cast<Entry*>(pages_.data()), size};
        std::ranges::uninitialized_fill(entries_, Entry{vacant, vacant});
        shift_ = 64 - static_cast<unsigned>(std::countr_zero(size));
    }

    /// From the high bits, so that growing moves the entries in order.
    size_t home_of(uint64_t id) const noexcept { return mix(id ^ seed_) >> shift_; }

    const uint64_t seed_ = reinterpret_cast<uintptr_t>(this);
    Pages pages_;
    std::span<Entry> entries_;
    unsigned shift_ = 0;
    alignas(geometry::cache_line) std::atomic<uint64_t> bound_{0};
};

void number_piece(std::span<WeightedEdge> edges, SelfLoop loop, Numbering& numbering, Numbering::Supply& supply) {
    constexpr size_t ahead = 12;
    for (size_t i = 0; i < edges.size(); ++i) {
        if (i + ahead < edges.size()) {
            numbering.prefetch(edges[i + ahead].source);
            numbering.prefetch(edges[i + ahead].destination);
        }
        WeightedEdge& edge = edges[i];
        if (std::max(edge.source, edge.destination) == max_word) refuse::reserved_id();
        if (edge.source == edge.destination && loop == SelfLoop::nothing) continue;
        edge.source = numbering.number_of(edge.source, supply);
        edge.destination = numbering.number_of(edge.destination, supply);
    }
}

/// Replaces the ends by numbers, and returns the ids with theirs and a bound on those.
std::pair<std::vector<SortRow>, size_t> number_ends(std::span<WeightedEdge> edges, SelfLoop loop, size_t threads,
                                                    Meter& meter) {
    Numbering numbering(2 * std::min(edges.size(), threads * piece_edges));
    std::vector<Numbering::Supply> supplies(threads);
    for (std::atomic<size_t> next{0};; numbering.grow()) {
        for_each_task(threads, threads, [&](size_t thread) {
            Numbering::Supply supply = supplies[thread];
            for (size_t begin = 0; !numbering.is_crowded() && (begin = next.fetch_add(piece_edges)) < edges.size();) {
                number_piece(edges.subspan(begin, std::min(piece_edges, edges.size() - begin)), loop, numbering,
                             supply);
                meter.count(piece_edges);
            }
            supplies[thread] = supply;
        });
        if (next >= edges.size()) return {numbering.list(), numbering.bound()};
    }
}

template <class Visit>
void for_each_end(std::span<WeightedEdge> edges, SelfLoop loop, size_t threads, Visit visit) {
    for_each_task(threads, threads, [&](size_t thread) {
        for (WeightedEdge& edge : share_of(edges, thread, threads)) {
            if (edge.source == edge.destination && loop == SelfLoop::nothing) continue;
            if (!visit(edge.source) || !visit(edge.destination)) return;
        }
    });
}

/// Most files number their vertices about densely, and then a bitmap in the cache ranks them. Nothing if an id is too
/// large for that.
std::optional<std::vector<uint64_t>> rank_dense_ends(std::span<WeightedEdge> edges, SelfLoop loop, size_t threads) {
    constexpr size_t word_bits = 64;
    const auto bit = [](uint64_t id) { return uint64_t{1} << id % word_bits; };
    std::vector<uint64_t> words(std::min<size_t>(edges.size() / 16 + 1, Slots::limit / word_bits));
    std::atomic<bool> sparse{false};
    for_each_end(edges, loop, threads, [&](uint64_t id) {
        if (id / word_bits >= words.size()) {
            sparse = true;
            return false;
        }
        const std::atomic_ref word(words[id / word_bits]);  // relaxed: joining the threads orders it
        if ((word.load(std::memory_order_relaxed) & bit(id)) == 0) word.fetch_or(bit(id), std::memory_order_relaxed);
        return true;
    });
    if (sparse) return std::nullopt;

    std::vector<uint32_t> before(words.size() + 1);
    for (size_t at = 0; at < words.size(); ++at)
        before[at + 1] = before[at] + static_cast<uint32_t>(std::popcount(words[at]));
    std::vector<uint64_t> ids;
    reserve_large(ids, before.back());
    for (size_t at = 0; at < words.size(); ++at) {
        for (uint64_t rest = words[at]; rest != 0; rest &= rest - 1)
            ids.push_back(at * word_bits + static_cast<size_t>(std::countr_zero(rest)));
    }
    if (ids.empty() || ids.back() == ids.size() - 1) return ids;
    for_each_end(edges, loop, threads, [&](uint64_t& id) {
        id = before[id / word_bits] + static_cast<uint64_t>(std::popcount(words[id / word_bits] & (bit(id) - 1)));
        return true;
    });
    return ids;
}

}  // namespace

std::vector<uint64_t> rank_ends(std::span<WeightedEdge> edges, SelfLoop loop, size_t threads, Meter& meter) {
    if (std::optional<std::vector<uint64_t>> dense = rank_dense_ends(edges, loop, threads)) return std::move(*dense);
    std::vector<uint64_t> ids;
    std::vector<uint32_t> rank_by_number;
    {
        auto [rows, bound] = number_ends(edges, loop, threads, meter);
        if (rows.empty()) return {};
        if (rows.size() > Slots::limit) refuse::too_many_vertices(rows.back().key);
        const auto bits = static_cast<unsigned>(std::bit_width(std::ranges::max(rows, {}, &SortRow::key).key));
        std::vector<SortRow> spare;
        reserve_large(ids, rows.size());
        rank_by_number = large_vector<uint32_t>(bound);
        for (const SortRow& row : radix_sort(rows, bits, spare)) {
            rank_by_number[row.payload] = static_cast<uint32_t>(ids.size());
            ids.push_back(row.key);
        }
    }
    for_each_end(edges, loop, threads, [&](uint64_t& end) {
        end = rank_by_number[end];
        return true;
    });
    return ids;
}

}  // namespace teseo::detail
