#include "data/windows/tallies.hpp"

#include <algorithm>
#include <bit>
#include <optional>
#include <set>

#include "data/windows/exact_sum.hpp"
#include "engine/base/flat_map.hpp"

namespace teseo::detail {
namespace {

[[noreturn]] void refuse_stranger() {
    throw LogicalError("a row leaves the view that never entered it: a predicate must go by its argument alone");
}

/// For Repeated::sum and Repeated::error. Most pairs have one row, whose weight is all that there is to keep.
class SumTally {
public:
    bool empty() const noexcept { return !many_ && !has_one_; }
    double weight() const noexcept {
        if (many_) return many_->sum.value();
        return std::isnan(weight_) ? NAN : weight_ + 0.0;  // as an ExactSum has NaN and minus zero
    }

    void enter(const CountedRow& row, Repeated rule) {
        if (empty()) {
            weight_ = row.weight;
            has_one_ = true;
            return;
        }
        if (rule == Repeated::error) throw Tallies::Repeat{row.pair};
        if (!many_) {
            many_ = std::make_unique<Many>();
            many_->sum.add(weight_);
            has_one_ = false;
        }
        many_->sum.add(row.weight);
        ++many_->rows;
    }

    void leave(const CountedRow& row, Repeated) {
        has_one_ = false;
        if (!many_) return;
        many_->sum.take_out(row.weight);
        has_one_ = --many_->rows == 1;
        if (has_one_) weight_ = std::exchange(many_, nullptr)->sum.value();
    }

private:
    struct Many {
        ExactSum sum;
        uint64_t rows = 1;
    };

    double weight_ = 0;
    std::unique_ptr<Many> many_;
    bool has_one_ = false;
};

/// For the rules that choose a row: the one that is chosen now, and the others in the order in which they would follow.
class ChoiceTally {
public:
    bool empty() const noexcept { return chosen_.moment.arrival == 0; }
    double weight() const noexcept { return chosen_.weight; }

    void enter(const CountedRow& row, Repeated rule) {
        Candidate candidate{row.weight, row.moment};
        if (empty() || Order{rule}(candidate, chosen_)) std::swap(candidate, chosen_);
        if (candidate.moment.arrival == 0) return;
        if (!others_) others_ = std::make_unique<std::set<Candidate, Order>>(Order{rule});
        others_->insert(rule == Repeated::last ? others_->begin() : others_->end(), candidate);
    }

    void leave(const CountedRow& row, Repeated) {
        if (row.moment == chosen_.moment) {
            chosen_ = others_ ? others_->extract(others_->begin()).value() : Candidate{};
        } else if (!others_ || others_->erase({row.weight, row.moment}) == 0) {
            refuse_stranger();
        }
        if (others_ && others_->empty()) others_.reset();
    }

private:
    struct Candidate {
        double weight;
        Moment moment;  // no row has the arrival 0
    };

    struct Order {
        bool operator()(const Candidate& one, const Candidate& other) const noexcept {
            return outranks(rule, one.weight, one.moment, other.weight, other.moment);
        }

        Repeated rule;
    };

    Candidate chosen_{};
    std::unique_ptr<std::set<Candidate, Order>> others_;
};

template <class Tally>
class TalliesOf final : public Tallies {
public:
    explicit TalliesOf(Repeated rule) noexcept : rule_(rule) {}

    void expect(size_t rows) override {
        // Many rows may be few pairs, so it grows by itself from some size on.
        pairs_.reserve(pairs_.size() + std::min<size_t>(rows, size_t{1} << 22U));
    }

    void leave(std::span<const CountedRow> rows) override {
        for_each_ahead(rows, [&](const CountedRow& row) {
            Entry* entry = pairs_.find(row.pair);
            if (entry == nullptr || entry->tally.empty()) refuse_stranger();
            touch(row.pair, *entry).leave(row, rule_);
        });
    }

    void enter(std::span<const CountedRow> rows) override {
        for_each_ahead(rows, [&](const CountedRow& row) { touch(row.pair, pairs_[row.pair]).enter(row, rule_); });
    }

    PairChanges settle() override {
        PairChanges changes;
        if (std::exchange(is_first_, false)) {
            reserve_large(changes.added, pairs_.size());
            pairs_.for_each([&](Key pair, const Entry& entry) {
                changes.added.push_back({pair.first, pair.second, entry.tally.weight()});
            });
        }
        for_each_ahead(std::span<const Touched>(touched_), [&](const Touched& touched) {
            const auto [source, destination] = touched.pair;
            Entry& entry = *pairs_.find(touched.pair);
            entry.is_touched = false;
            if (entry.tally.empty()) {
                changes.removed.emplace_back(source, destination);
                pairs_.erase(touched.pair);
            } else if (const double weight = entry.tally.weight(); touched.bits != std::bit_cast<uint64_t>(weight)) {
                (touched.bits ? changes.reweighted : changes.added).push_back({source, destination, weight});
            }
        });
        touched_ = {};
        pairs_.shrink();
        return changes;
    }

private:
    struct Entry {
        [[no_unique_address]] Tally tally;
        bool is_touched = false;
    };

    struct Touched {
        Key pair;
        std::optional<uint64_t> bits;  // of the weight before the move
    };

    template <class Item, class Visit>
    void for_each_ahead(std::span<const Item> items, Visit visit) {
        constexpr size_t ahead = 16;
        for (const Item& item : items.first(std::min(ahead, items.size()))) pairs_.prefetch(item.pair);
        for (size_t at = 0; at < items.size(); ++at) {
            if (at + ahead < items.size()) pairs_.prefetch(items[at + ahead].pair);
            visit(items[at]);
        }
    }

    Tally& touch(Key pair, Entry& entry) {
        if (is_first_ || std::exchange(entry.is_touched, true)) return entry.tally;
        touched_.push_back(
            {pair, entry.tally.empty() ? std::nullopt : std::optional(std::bit_cast<uint64_t>(entry.tally.weight()))});
        return entry.tally;
    }

    const Repeated rule_;
    FlatMap<Key, Entry> pairs_;
    std::vector<Touched> touched_;
    bool is_first_ = true;  // then all pairs are new
};

}  // namespace

std::unique_ptr<Tallies> Tallies::under(Repeated rule) {
    if (rule == Repeated::sum || rule == Repeated::error) return std::make_unique<TalliesOf<SumTally>>(rule);
    return std::make_unique<TalliesOf<ChoiceTally>>(rule);
}

}  // namespace teseo::detail
