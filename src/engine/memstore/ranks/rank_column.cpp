#include "engine/memstore/ranks/rank_column.hpp"

#include <algorithm>
#include <cassert>
#include <new>

#include "engine/base/crew.hpp"

namespace teseo::detail {
namespace {

constexpr size_t group_size = RankGroup::size;

/// A group is translated at this request, or at its first if the group before it has been. So a few scattered scans
/// translate nothing, and a pass over the graph translates all.
constexpr uint32_t requests_to_translate = 3;
constexpr uint32_t requests_to_copy_weights = geometry::tiny ? 2 : 8;

/// Not inlined: among its caller's many variables, the compiler keeps the three pointers in vector registers.
[[gnu::noinline]] void map_slots(std::span<const Slot> slots, const Rank* by_slot, Rank* out) noexcept {
#pragma GCC unroll 4
    for (const Slot slot : slots) *out++ = by_slot[static_cast<size_t>(slot)];
}

}  // namespace

RankColumn::RankColumn(std::shared_ptr<const VertexRanks> ranks, size_t rows, std::shared_ptr<ColumnMemory> memory)
    : ranks_(std::move(ranks)),
      rows_(rows),
      memory_(std::move(memory)),
      groups_((ranks_->ids().size() + group_size - 1) / group_size),
      weights_(groups_.size()),
      holdings_(groups_.size()),
      runs_{ranks_->ids().size(), groups_.data(), weights_.data(), &weights_read_} {}

RankColumn::~RankColumn() {
    const EpochGuard guard;
    holdings_.clear();
}

size_t RankColumn::bytes() const noexcept {
    size_t bytes = groups_.size() * (sizeof(Holding) + 2 * sizeof(void*));
    for (size_t group = 0; group < groups_.size(); ++group) {
        const RankGroup* translated = groups_[group].load();
        if (translated == nullptr) continue;
        const GroupWeights weights = weights_[group].load();
        const size_t row_bytes = sizeof(Rank) + (weights ? bytes_of(weights.start().width) : 0);
        bytes += sizeof(RankGroup) + translated->rows() * row_bytes;
    }
    return bytes;
}

RankColumn::Block RankColumn::allocate_group(size_t rows) const {
    if (rows > UINT32_MAX) throw std::bad_alloc();
    const size_t expected = groups_.size() * (sizeof(RankGroup) + 2 * geometry::cache_line) + rows_ * sizeof(Rank);
    return memory_->ranks->allocate(sizeof(RankGroup) + rows * sizeof(Rank), expected);
}

RankColumn::Block RankColumn::allocate_weights(size_t rows, WeightFormat format) const {
    const size_t width = bytes_of(format.width);
    Block block = memory_->weights->allocate(std::max(rows * width, sizeof(uint64_t)),
                                             groups_.size() * geometry::cache_line + rows_ * width);
    if (format.width == Width::none) new (block.get()) uint64_t(format.common);
    return block;
}

void RankColumn::set_group(size_t group, Block block) noexcept {
    Holding& holding = holdings_[group];
    holding.ranks = std::move(block);
    // Relaxed: the group is this thread's already. Release: pairs with RankRuns::group_of().
    holding.requests.store(claimed, std::memory_order_relaxed);
    groups_[group].store(reinterpret_cast<const RankGroup*>(holding.ranks.get()), std::memory_order_release);
}

void RankColumn::set_weights(size_t group, Block block, Width width) noexcept {
    Holding& holding = holdings_[group];
    holding.weights = std::move(block);
    // The same, with RankRuns::find_weights().
    holding.weight_requests.store(requests_to_copy_weights, std::memory_order_relaxed);
    weights_[group].store(GroupWeights({holding.weights.get(), width}), std::memory_order_release);
}

std::span<const uint64_t> RankColumn::ids_in(size_t group) const noexcept {
    const std::span<const uint64_t> rest = ranks_->ids().subspan(group * group_size);
    return rest.first(std::min(group_size, rest.size()));
}

void RankColumn::request(uint64_t rank, const Source& source) noexcept {
    const size_t group = rank / group_size;
    const bool follows = group > 0 && holdings_[group - 1].requests.load() == claimed;
    std::atomic<uint32_t>& counter = holdings_[group].requests;
    uint32_t requests = counter.load();
    const bool due = follows || requests + 1 >= requests_to_translate;
    if (requests != claimed && counter.compare_exchange_strong(requests, due ? claimed : requests + 1) && due)
        translate(group, source);
}

void RankColumn::fill(const Source& source, size_t threads) {
    std::vector<size_t> missing;
    for (size_t group = 0; group < groups_.size(); ++group) {
        if (holdings_[group].requests.load() != claimed) missing.push_back(group);
    }
    for_each_task(missing.size(), std::min(threads, missing.size() / 8 + 1), [&](size_t task) {
        if (holdings_[missing[task]].requests.exchange(claimed) != claimed) translate(missing[task], source);
    });
}

void RankColumn::request_weights(uint64_t rank, const Source& source) noexcept try {
    const size_t group = rank / group_size;
    const RankGroup* const translated = groups_[group].load();
    if (translated == nullptr) return;
    const EdgeTree& edges = source.store.edges(source.side);
    const auto ids = ids_in(group);
    uint32_t urgency = 1;
    if (translated->starts[rank % group_size] == 0) {
        // A pass in rank order asks once at the start of each group. It gains little from a copy, so that must be
        // small.
        const Place first = edges.directory().find({ids.front(), 0}, Hint::none);
        if (EdgeTree::segment_at(first).width() > Width::two_bytes) return;
        urgency = requests_to_copy_weights / 2;
    }
    const uint32_t before = holdings_[group].weight_requests.fetch_add(urgency);
    if (before >= requests_to_copy_weights || before + urgency < requests_to_copy_weights) return;

    std::vector<uint64_t> weights;
    weights.reserve(translated->rows());
    Payloads payloads;
    for (ScanPosition position{KeyRange::of_firsts(ids.front(), ids.back())}; !position.done;) {
        edges.scan_segment(position, source.viewpoint, &payloads, [&](const auto& reader, const KeyRange& range) {
            if (const auto* next = edges.upcoming(position, reader.segment())) prefetch(next, geometry::segment_bytes);
            reader.for_each(range, ranks_->order(), [&](uint64_t /*source*/, Interval rows) {
                weights.insert(weights.end(), payloads.data() + rows.begin, payloads.data() + rows.end);
            });
        });
    }
    const WeightFormat format = WeightFormat::of(weights);
    Block block = allocate_weights(weights.size(), format);
    format.pack(weights, block.get());
    set_weights(group, std::move(block), format.width);
} catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): scans work without, only slower
}

void RankColumn::translate(size_t group, const Source& source) noexcept try {
    const EdgeTree& edges = source.store.edges(source.side);
    const auto ids = ids_in(group);
    ScanPosition position{KeyRange::of_firsts(ids.front(), ids.back())};
    position.hint = edges.directory().find(position.rest.low, Hint::none).hint;

    const size_t size = edges.count(position.rest, position.hint, source.viewpoint);
    Block block = allocate_group(size);
    auto& made = *new (block.get()) RankGroup;
    auto* const ranks = reinterpret_cast<Rank*>(&made + 1);
    Rank* out = ranks;
    size_t begun = 0;  // how many of the vertices have their start
    const Rank* const by_slot = ranks_->by_slot();
    while (!position.done) {
        edges.scan_segment(position, source.viewpoint, nullptr, [&](const auto& reader, const KeyRange& range) {
            if (const auto* next = edges.upcoming(position, reader.segment())) next->prefetch_all_keys();
            // Runs that follow each other in the segment are mapped in one loop, whose end is mispredicted only once.
            std::span<const Slot> waiting;
            reader.for_each(range, ranks_->order(), [&](uint64_t first, Interval rows) {
                while (begun < ids.size() && ids[begun] <= first)
                    made.starts[begun++] = static_cast<uint32_t>(out - ranks);
                const std::span<const Slot> codes = reader.codes(rows);
                if (codes.data() != waiting.data() + waiting.size()) {
                    map_slots(waiting, by_slot, out - waiting.size());
                    waiting = codes.first(0);
                }
                waiting = {waiting.data(), waiting.size() + codes.size()};
                out += codes.size();
                assert(out <= ranks + size);
            });
            map_slots(waiting, by_slot, out - waiting.size());
        });
    }
    assert(out == ranks + size);
    std::ranges::fill(std::span(made.starts).subspan(begun), static_cast<uint32_t>(size));
    set_group(group, std::move(block));
} catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): as above
}

}  // namespace teseo::detail
