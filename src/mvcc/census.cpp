#include "mvcc/census.hpp"

#include <algorithm>
#include <iterator>
#include <memory>

namespace teseo::detail {

CensusLog::Entry::Entry(Stripe& stripe) noexcept : stripe_(&stripe), lock_(stripe.latch) {}

void CensusLog::Entry::record(Timestamp time, const CensusChange& change) noexcept {
    std::vector<Census>& totals = stripe_->totals;
    const Census last = totals.empty() ? Census{} : totals.back();
    totals.push_back({.vertices = last.vertices + change.vertices,
                      .edges = last.edges + change.edges,
                      .changed = time,
                      .vertices_changed = change.wrote_vertices ? time : last.vertices_changed});
}

CensusLog::~CensusLog() {
    for (const std::atomic<Stripe*>& stripe : stripes_) delete stripe.load();
}

Census CensusLog::at(Timestamp time) const noexcept {
    Census sum;
    for (const std::atomic<Stripe*>& pointer : stripes_) {
        Stripe* stripe = pointer.load();
        if (stripe == nullptr) continue;
        const std::scoped_lock lock(stripe->latch);
        const auto after = std::ranges::upper_bound(stripe->totals, time, {}, &Census::changed);
        if (after == stripe->totals.begin()) continue;
        const Census& total = *std::prev(after);
        sum.vertices += total.vertices;
        sum.edges += total.edges;
        sum.changed = std::max(sum.changed, total.changed);
        sum.vertices_changed = std::max(sum.vertices_changed, total.vertices_changed);
    }
    return sum;
}

CensusLog::Entry CensusLog::prepare(ThreadIndex thread, const Horizon& horizon) {
    std::atomic<Stripe*>& pointer = stripes_[static_cast<size_t>(thread) % stripes_.size()];
    Stripe* stripe = pointer.load();
    if (stripe == nullptr) {
        auto fresh = std::make_unique<Stripe>();
        if (pointer.compare_exchange_strong(stripe, fresh.get())) stripe = fresh.release();
    }
    Entry entry(*stripe);
    if (std::vector<Census>& totals = stripe->totals; totals.size() == totals.capacity()) {
        stripe->prune(horizon);
        totals.reserve(2 * totals.size() + 2);
    }
    return entry;
}

void CensusLog::prune(const Horizon& horizon) {
    for (const std::atomic<Stripe*>& pointer : stripes_) {
        Stripe* stripe = pointer.load();
        if (stripe == nullptr) continue;
        const std::scoped_lock lock(stripe->latch);
        stripe->prune(horizon);
        if (stripe->totals.capacity() > 4 * (stripe->totals.size() + geometry::prune_batch)) {
            stripe->totals.shrink_to_fit();
        }
    }
}

void CensusLog::Stripe::prune(const Horizon& horizon) noexcept {
    size_t kept = 0;
    for (size_t i = 0; i < totals.size(); ++i) {
        const bool newest = i + 1 == totals.size();
        if (newest || horizon.needs(totals[i].changed, totals[i + 1].changed)) totals[kept++] = totals[i];
    }
    totals.resize(kept);
}

}  // namespace teseo::detail
