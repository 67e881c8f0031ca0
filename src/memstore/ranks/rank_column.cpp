#include "memstore/ranks/rank_column.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <memory>
#include <mutex>
#include <new>

namespace teseo::detail {
namespace {

constexpr size_t group_size = RankRuns::group_size;

/// A group is translated at this request, or at its first if the group before it has been. So a few scattered scans
/// translate nothing, and a pass over the graph translates all.
constexpr uint32_t requests_to_translate = 3;
constexpr uint32_t claimed = UINT32_MAX;
constexpr uint32_t requests_to_copy_weights = geometry::tiny ? 2 : 8;

template <class T>
std::span<T> construct_array(void* memory, size_t size) noexcept {
    auto* array = static_cast<T*>(memory);
    std::uninitialized_value_construct_n(array, size);
    return {array, size};
}

std::span<const uint64_t> ids_in(size_t group, const VertexRanks& ranks) noexcept {
    const std::span<const uint64_t> rest = ranks.ids().subspan(group * group_size);
    return rest.first(std::min(group_size, rest.size()));
}

/// Not inlined: among its caller's many variables, the compiler keeps the three pointers in vector registers.
[[gnu::noinline]] void map_slots(std::span<const Slot> slots, const Rank* by_slot, Rank* out) noexcept {
#pragma GCC unroll 4
    for (const Slot slot : slots) *out++ = by_slot[static_cast<size_t>(slot)];
}

}  // namespace

RankColumn::RankColumn(size_t vertices, size_t rows, const std::shared_ptr<SparePages>& spare)
    : groups_((vertices + group_size - 1) / group_size),
      rows_(rows),
      pages_(spare, groups_ * ((group_size + 2) * sizeof(Rank*) + 2 * sizeof(uint32_t)) + rows * sizeof(Rank)),
      bounds_(construct_array<std::atomic<const Rank*>>(pages_.data(), groups_ * (group_size + 1))),
      weights_(construct_array<std::atomic<const uint64_t*>>(bounds_.data() + bounds_.size(), groups_)),
      requests_(construct_array<std::atomic<uint32_t>>(weights_.data() + groups_, groups_)),
      weight_requests_(construct_array<std::atomic<uint32_t>>(requests_.data() + groups_, groups_)),
      column_(reinterpret_cast<Rank*>(weight_requests_.data() + groups_)),
      runs_{vertices, bounds_.data(), column_, weights_.data()} {}

size_t RankColumn::bytes() const noexcept {
    return static_cast<size_t>(reinterpret_cast<std::byte*>(column_ + filled_.load()) - pages_.data()) +
           weights_filled_.load() * sizeof(uint64_t);
}

void RankColumn::request(uint64_t rank, const EdgeTree& edges, Viewpoint viewpoint, const VertexRanks& ranks) noexcept {
    const size_t group = rank / group_size;
    const bool follows = group > 0 && requests_[group - 1].load() == claimed;
    uint32_t requests = requests_[group].load();
    const bool due = follows || requests + 1 >= requests_to_translate;
    if (requests == claimed || !requests_[group].compare_exchange_strong(requests, due ? claimed : requests + 1))
        return;
    if (due) translate(group, edges, viewpoint, ranks);
}

void RankColumn::request_weights(uint64_t rank, const EdgeTree& edges, Viewpoint viewpoint,
                                 const VertexRanks& ranks) noexcept {
    const size_t group = rank / group_size;
    const Rank* const start = runs_.find(group * group_size).begin;
    // A pass in rank order asks once at the start of each group.
    if (start == nullptr || start == runs_.find(rank).begin) return;
    if (++weight_requests_[group] != requests_to_copy_weights) return;
    uint64_t* const column = weight_column();
    if (column == nullptr) return;

    const auto ids = ids_in(group, ranks);
    uint64_t* const begin = column + (start - column_);
    uint64_t* out = begin;
    Payloads payloads;
    for (ScanPosition position{KeyRange::of_firsts(ids.front(), ids.back())}; !position.done;) {
        edges.scan_segment(position, viewpoint, &payloads, [&](const auto& reader, const KeyRange& range) {
            if (const auto* next = edges.upcoming(position, reader.segment())) prefetch(next, geometry::segment_bytes);
            reader.for_each(range, [&](uint64_t /*source*/, Interval rows) {
                out = std::copy_n(&payloads[rows.begin], rows.size(), out);
            });
        });
    }
    weights_filled_ += static_cast<size_t>(out - begin);
    weights_[group].store(column, std::memory_order_release);  // pairs with RankRuns::find_weights()
}

/// Null if memory is short: scans work without, only slower.
uint64_t* RankColumn::weight_column() noexcept try {
    const std::scoped_lock lock(mapping_);
    if (weight_pages_.data() == nullptr) weight_pages_ = Pages(rows_ * sizeof(uint64_t), Pages::Kind::large);
    return reinterpret_cast<uint64_t*>(weight_pages_.data());
} catch (const std::bad_alloc&) {
    return nullptr;
}

void RankColumn::translate(size_t group, const EdgeTree& edges, Viewpoint viewpoint,
                           const VertexRanks& ranks) noexcept {
    const size_t first_rank = group * group_size;
    const auto ids = ids_in(group, ranks);
    ScanPosition position{KeyRange::of_firsts(ids.front(), ids.back())};
    position.hint = edges.directory().find(position.rest.low, Hint::none).hint;

    const size_t size = edges.count(position.rest, position.hint, viewpoint);
    Rank* out = column_ + filled_.fetch_add(size);
    [[maybe_unused]] const Rank* const end = out + size;

    std::array<const Rank*, group_size + 1> bounds;
    size_t begun = 0;  // how many of the vertices have their start in `bounds`
    const Rank* const by_slot = ranks.by_slot();
    while (!position.done) {
        edges.scan_segment(position, viewpoint, nullptr, [&](const auto& reader, const KeyRange& range) {
            if (const auto* next = edges.upcoming(position, reader.segment())) next->prefetch_keys();
            // Runs that follow each other in the segment are mapped in one loop, whose end is mispredicted only once.
            std::span<const Slot> waiting;
            reader.for_each(range, [&](uint64_t source, Interval rows) {
                while (begun < ids.size() && ids[begun] <= source) bounds[begun++] = out;
                const std::span<const Slot> codes = reader.codes(rows);
                if (codes.data() != waiting.data() + waiting.size()) {
                    map_slots(waiting, by_slot, out - waiting.size());
                    waiting = codes.first(0);
                }
                waiting = {waiting.data(), waiting.size() + codes.size()};
                out += codes.size();
                assert(out <= end);
            });
            map_slots(waiting, by_slot, out - waiting.size());
        });
    }
    assert(out == end);
    std::fill(bounds.begin() + static_cast<std::ptrdiff_t>(begun), bounds.end(), out);

    // Release, from the last to the first: pairs with RankRuns::find(), which takes a run's start for proof of its end.
    for (size_t i = ids.size() + 1; i-- > 0;) {
        bounds_[RankRuns::bound_index(first_rank) + i].store(bounds[i], std::memory_order_release);
    }
}

}  // namespace teseo::detail
