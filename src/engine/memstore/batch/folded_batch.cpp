#include "engine/memstore/batch/folded_batch.hpp"

#include <algorithm>
#include <bit>
#include <optional>
#include <string>

#include "engine/base/folding.hpp"
#include "engine/base/item_conflict.hpp"
#include "engine/memstore/batch/bulk.hpp"
#include "engine/memstore/batch/edge_batch.hpp"
#include "engine/memstore/graph/key_scan.hpp"

namespace teseo::detail {
namespace {

bool is_same(double one, double other) noexcept {
    return std::bit_cast<uint64_t>(one) == std::bit_cast<uint64_t>(other);
}

}  // namespace

/// What one thread has found.
struct FoldedBatch::Tally {
    struct Repeat {
        size_t row;
        std::optional<size_t> earlier;  // nothing if that is the graph's edge
        Key key;
    };

    void note(const Repeat& repeat) noexcept {
        if (!first_repeat || repeat.row < first_repeat->row) first_repeat = repeat;
    }

    size_t added = 0;
    size_t overwritten = 0;
    size_t reweighted = 0;  // of those
    bool repeats_differ = false;
    std::optional<Repeat> first_repeat;
};

std::vector<WeightedEdge> FoldedBatch::loops_among(std::span<const WeightedEdge> edges, SelfLoop loop) {
    std::vector<WeightedEdge> loops;
    if (loop == SelfLoop::its_vertex)
        std::ranges::copy_if(edges, std::back_inserter(loops),
                             [](const WeightedEdge& edge) { return edge.source == edge.destination; });
    return loops;
}

FoldedBatch::FoldedBatch(const BatchTarget& target, std::vector<WeightedEdge> edges, Repeated rule, SelfLoop loop,
                         const Differ& differ)
    : target_(target),
      loops_(loops_among(edges, loop)),
      order_(target, edges, loop),
      fates_(order_.entries().size()),
      weights_(large_array<double>(fates_.size())) {
    const std::span<const BatchOrder::Entry> entries = order_.entries();
    const size_t threads = std::min(target.threads, 1 + entries.size() / (geometry::tiny ? 8 : 256));
    std::vector<Tally> tallies(std::max(threads, entries.size() / (geometry::tiny ? 32 : 16384)));
    const auto start_of = [&](size_t part) {
        size_t at = entries.size() * part / tallies.size();
        while (at != 0 && at < entries.size() && entries[at].key == entries[at - 1].key) ++at;
        return at;
    };
    target.meter.stage(0.35, tallies.size());
    for_each_task(tallies.size(), threads, [&](size_t part) {
        Tally tally;
        fold_part(start_of(part), start_of(part + 1), edges, rule, differ, tally);
        tallies[part] = tally;
        target.meter.count(1);
    });

    Tally all;
    for (const Tally& tally : tallies) {
        added_ += tally.added;
        overwritten_ += tally.overwritten;
        reweighted_ += tally.reweighted;
        repeats_differ_ |= tally.repeats_differ;
        if (tally.first_repeat) all.note(*tally.first_repeat);
    }
    if (!all.first_repeat) return;
    const auto [row, earlier, key] = *all.first_repeat;
    throw EdgeError(key.first, key.second,
                    "row " + std::to_string(row) + " repeats " + Item{Item::Kind::edge, key.first, key.second}.spell() +
                        ", which " + (earlier ? "row " + std::to_string(*earlier) : "the graph") + " has already");
}

void FoldedBatch::find_old_weights(size_t begin, size_t end) {
    const std::span<const BatchOrder::Entry> entries = order_.entries();
    find_weights(
        target_.store, target_.writer.viewpoint, is_worth_a_pass(entries.size(), target_.size), end - begin,
        [&](size_t at) { return order_.key_of(entries[begin + at]); },
        [&](size_t at, uint64_t weight) {
            fates_[begin + at] = Fate::overwritten;
            weights_[begin + at] = std::bit_cast<double>(weight);
        });
}

void FoldedBatch::fold_part(size_t begin, size_t end, std::span<const WeightedEdge> edges, Repeated rule,
                            const Differ& differ, Tally& tally) {
    constexpr size_t ahead = 16;
    const std::span<const BatchOrder::Entry> entries = order_.entries();
    if (const bool is_empty = edges.size() >= BatchTarget::small && target_.size == 0; !is_empty)
        find_old_weights(begin, end);
    for (size_t first = begin, at = begin; first < end; first = at) {
        const bool is_old = fates_[first] != Fate::nothing;
        const size_t first_row = entries[first].payload;
        const double earliest = is_old ? weights_[first] : edges[first_row].weight;
        double weight = earliest;
        std::optional<size_t> winner;
        for (; at < end && entries[at].key == entries[first].key; ++at) {
            prefetch(&edges[entries[std::min(at + ahead, end - 1)].payload].weight);
            const size_t row = entries[at].payload;
            const bool is_repeat = is_old || at != first;
            fates_[at] = Fate::nothing;
            if (!is_repeat || fold(rule, weight, edges[row].weight)) winner = at;
            if (is_repeat && rule == Repeated::error)
                tally.note({row, is_old ? std::nullopt : std::optional(first_row), order_.key_of(entries[at])});
            if (at != first && rule == Repeated::first && !tally.repeats_differ)
                tally.repeats_differ = !is_same(edges[row].weight, edges[first_row].weight) || differ(row, first_row);
        }
        if (!winner) continue;
        fates_[*winner] = is_old ? Fate::overwritten : Fate::added;
        weights_[*winner] = weight;
        ++(is_old ? tally.overwritten : tally.added);
        tally.reweighted += is_old && !is_same(weight, earliest) ? 1U : 0U;
    }
}

std::vector<WeightedEdge> FoldedBatch::list(Fate fate, size_t count) const {
    std::vector<WeightedEdge> edges;
    reserve_large(edges, count + loops_.size());
    for (size_t at = 0; edges.size() < count; ++at) {
        if (fates_[at] != fate) continue;
        const Key key = order_.key_of(order_.entries()[at]);
        edges.push_back({key.first, key.second, weights_[at]});
    }
    return edges;
}

BulkCounts FoldedBatch::add_in_bulk() const {
    const std::span<const BatchOrder::Entry> entries = order_.entries();
    const size_t blocks = bulk_blocks(entries.size(), bulk_threads(entries.size(), target_.threads));
    const auto read = [&](size_t block, std::vector<WeightedEdge>& buffer) {
        const auto own = share_of(entries, block, blocks);
        buffer.resize(own.size());
        size_t size = 0;
        for (auto at = static_cast<size_t>(own.data() - entries.data()); const BatchOrder::Entry& entry : own) {
            if (fates_[at] == Fate::added)
                buffer[size++] = {order_.first_of(entry), order_.second_of(entry), weights_[at]};
            ++at;
        }
        return std::span<const WeightedEdge>(buffer).first(size);
    };
    return bulk_load(target_, {order_.ids().begin(), order_.ids().end()}, {added_, blocks, read, true});
}

BulkCounts FoldedBatch::write() const {
    if (overwritten_ != 0) reweight_batch(target_, list(Fate::overwritten, overwritten_));
    BulkCounts counts;
    if (order_.has_ranks() && is_bulk_load(target_, added_)) {
        counts = add_in_bulk();
    } else if (added_ + loops_.size() != 0) {
        std::vector<WeightedEdge> edges = list(Fate::added, added_);
        edges.insert(edges.end(), loops_.begin(), loops_.end());
        counts = insert_batch(target_, std::move(edges),
                              loops_.empty() ? std::nullopt : std::optional(SelfLoop::its_vertex));
    }
    counts.repeats_differ = repeats_differ_;
    counts.reweighted = reweighted_;
    return counts;
}

}  // namespace teseo::detail
