#include "mvcc/census.hpp"

#include <algorithm>
#include <iterator>
#include <mutex>

#include "base/epoch.hpp"

namespace teseo::detail {

void CensusLog::record(Entry entry, Timestamp time, const CensusChange& change) noexcept {
    std::vector<Census>& totals = entry->totals;
    const Census last = totals.empty() ? Census{} : totals.back();
    totals.push_back({.vertices = last.vertices + change.vertices,
                      .entries = last.entries + change.entries,
                      .changed = time,
                      .vertices_changed = change.vertex_writes != 0 ? time : last.vertices_changed});
}

CensusLog::~CensusLog() {
    for (const std::atomic<Stripe*>& stripe : stripes_) delete stripe.load();
}

Census CensusLog::at(Timestamp time) const noexcept {
    const EpochGuard guard;  // for a fork
    Census sum;
    for (const std::atomic<Stripe*>& pointer : stripes_) {
        Stripe* stripe = pointer.load();
        if (stripe == nullptr) continue;
        const std::scoped_lock lock(stripe->latch);
        const auto after = std::ranges::upper_bound(stripe->totals, time, {}, &Census::changed);
        if (after == stripe->totals.begin()) continue;
        const Census& total = *std::prev(after);
        sum.vertices += total.vertices;
        sum.entries += total.entries;
        sum.changed = std::max(sum.changed, total.changed);
        sum.vertices_changed = std::max(sum.vertices_changed, total.vertices_changed);
    }
    return sum;
}

CensusLog::Stripe& CensusLog::stripe_of(ThreadIndex thread) {
    std::atomic<Stripe*>& pointer = stripes_[static_cast<size_t>(thread) % stripes_.size()];
    Stripe* stripe = pointer.load();
    if (stripe == nullptr) {
        auto fresh = std::make_unique<Stripe>();
        if (pointer.compare_exchange_strong(stripe, fresh.get())) stripe = fresh.release();
    }
    return *stripe;
}

CensusLog::Ticket CensusLog::enter(ThreadIndex thread) {
    Stripe& stripe = stripe_of(thread);
    ++stripe.writers;
    return Ticket(&stripe);
}

uint64_t CensusLog::writers() const noexcept {
    uint64_t sum = 0;
    for (const std::atomic<Stripe*>& pointer : stripes_) {
        if (const Stripe* stripe = pointer.load()) sum += stripe->writers.load();
    }
    return sum;
}

CensusLog::Entry CensusLog::prepare(ThreadIndex thread, const Horizon& horizon) {
    Stripe* stripe = &stripe_of(thread);
    stripe->latch.lock();
    Entry entry(stripe);
    if (std::vector<Census>& totals = stripe->totals; totals.size() + stripe->reserved >= totals.capacity()) {
        stripe->prune(horizon);
        totals.reserve(2 * totals.size() + stripe->reserved + 2);
    }
    return entry;
}

CensusLog::Room CensusLog::reserve(ThreadIndex thread, const Horizon& horizon) {
    const Entry entry = prepare(thread, horizon);
    ++entry->reserved;
    return Room(entry.get());
}

CensusLog::Entry CensusLog::occupy(Room room) noexcept {
    room->latch.lock();
    Entry entry(room.get());
    room.reset();
    return entry;
}

Timestamp CensusLog::prune(const Horizon& horizon) {
    Timestamp newest = Timestamp::origin;
    for (const std::atomic<Stripe*>& pointer : stripes_) {
        Stripe* stripe = pointer.load();
        if (stripe == nullptr) continue;
        const std::scoped_lock lock(stripe->latch);
        stripe->prune(horizon);
        if (stripe->reserved == 0 && stripe->totals.capacity() > 4 * (stripe->totals.size() + geometry::prune_batch)) {
            stripe->totals.shrink_to_fit();
        }
        if (stripe->totals.size() > 1) newest = std::max(newest, stripe->totals.back().changed);
    }
    return newest;
}

void CensusLog::Stripe::prune(const Horizon& horizon) noexcept {
    size_t kept = 0;
    Horizon::Sweep sweep(horizon);
    for (size_t i = 0; i < totals.size(); ++i) {
        const bool newest = i + 1 == totals.size();
        if (newest || sweep.needs(totals[i].changed, totals[i + 1].changed)) totals[kept++] = totals[i];
    }
    totals.resize(kept);
}

}  // namespace teseo::detail
