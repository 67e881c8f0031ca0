#include "teseo/table.hpp"

#include <algorithm>
#include <utility>

#include "engine/memstore/refusals.hpp"
#include "engine/memstore/tree/many_rows.hpp"
#include "engine/opened/open_table.hpp"
#include "engine/transaction/transaction_state.hpp"

namespace teseo::detail {
namespace {

static_assert(RawTable::Scan::capacity >= Segment<uint64_t>::fullest_rows(TableLayout::widest));

Key key_of(TableKey key) noexcept { return {key.first, key.second}; }
TableKey table_key_of(Key key) noexcept { return {key.first, key.second}; }
KeyRange range_between(Key one, Key other) noexcept { return {std::min(one, other), std::max(one, other)}; }

}  // namespace

template <class Action>
decltype(auto) RawTable::read(Action&& action) const {
    TransactionState& transaction = handle_.transaction();
    return opened_ != nullptr ? transaction.read(*opened_, action) : transaction.read(action);
}

template <class Note>
void RawTable::note(Note&& note) const {
    if (opened_ != nullptr) handle_.transaction().note(*opened_, note);
}

OpenTable& RawTable::opened() const {
    handle_.transaction().require_writable();
    return *opened_;
}

void RawTable::put(TableKey key, uint64_t payload) {
    TransactionState& transaction = handle_.transaction();
    std::string bytes;
    if (transaction.engine().persistence() != nullptr)
        bytes = read([&](Viewpoint) { return table_->type().encode; })(payload);  // with no latch held
    transaction.write(opened(), writable_, [&](Edit& writer) {
        // First: once the row is written, the payload is no longer the caller's.
        if (writer.records != nullptr) writer.records->put_row(opened_->number, key_of(key), bytes);
        table_->count_stored_value(bytes.size());
        Hint hint{last_.load()};
        if (opened_->write(writer, key_of(key), Expect::anything, payload, hint) != Outcome::written) {
            refuse::contested_key(key_of(key));
        }
        last_.store(static_cast<uint32_t>(hint));
    });
}

bool RawTable::erase(TableKey key) {
    return handle_.transaction().write(opened(), writable_, [&](Edit& writer) {
        note([&](Reads& reads) { reads.note_row(key_of(key), Wanted::presence); });
        Hint hint{last_.load()};
        const Outcome outcome = opened_->write(writer, key_of(key), Expect::present, std::nullopt, hint);
        if (outcome == Outcome::conflict) refuse::contested_key(key_of(key));
        last_.store(static_cast<uint32_t>(hint));
        if (outcome != Outcome::written) return false;
        if (writer.records != nullptr) writer.records->erase_row(opened_->number, key_of(key));
        return true;
    });
}

uint64_t RawTable::erase_range(TableKey from, TableKey to) {
    return atomically(handle_, [&] {
        handle_.transaction().write(opened(), writable_, [](Edit&) {});  // refused even if there is nothing to erase
        uint64_t erased = 0;
        // A few at a time, since a scan starts anew after each write.
        for (std::vector<TableKey> keys; from < to; from = keys.back(), keys.clear()) {
            for (Scan scan(*this, from, key_before(to)); keys.size() < 4 * Scan::capacity;) {
                const Scan::Row* row = scan.next();
                if (row == nullptr) break;
                keys.push_back({row->first, row->second});
            }
            if (keys.empty()) break;
            for (const TableKey key : keys) erase(key);
            erased += keys.size();
        }
        return erased;
    });
}

bool RawTable::find(TableKey key, uint64_t* payload) const {
    return read([&](Viewpoint viewpoint) {
        note([&](Reads& reads) {
            reads.note_row(key_of(key), payload != nullptr ? Wanted::payload : Wanted::presence);
        });
        const TableTree& tree = table_->tree();
        const TableTree::Target target = tree.aim(key_of(key), key.second, Hint{last_.load()});
        if (target.place.hint != Hint{last_.load()}) last_.store(static_cast<uint32_t>(target.place.hint));
        const RowState state = tree.read(target, viewpoint).state;
        if (!state || payload == nullptr) return state.has_value();
        if (tree.layout().boxed) Box::of(*state).acquire();
        *payload = *state;
        return true;
    });
}

void RawTable::find_each(const std::vector<TableKey>& keys, const std::function<void(size_t, uint64_t)>& visit) const {
    constexpr size_t keys_per_guard = 4096;
    std::vector<RowState> states;
    for (size_t first = 0; first < keys.size(); first += keys_per_guard) {
        const std::span<const TableKey> some =
            std::span(keys).subspan(first, std::min(keys_per_guard, keys.size() - first));
        read([&](Viewpoint viewpoint) {
            note([&](Reads& reads) {
                for (const TableKey key : some) reads.note_row(key_of(key), Wanted::payload);
            });
            const TableTree& tree = table_->tree();
            const auto take = [&](size_t begin, std::span<TableTree::Target> group) {
                states.resize(group.size());
                for (size_t at = 0; at < group.size(); ++at) {
                    states[at] = tree.read(group[at], viewpoint).state;
                    if (states[at] && tree.layout().boxed) detail::prefetch<2>(&Box::of(*states[at]));
                }
                for (size_t at = 0; at < group.size(); ++at) {
                    if (states[at]) visit(first + begin + at, *states[at]);
                }
            };
            aim_at_rows<Intent::read>(tree, some.size(), [&](size_t at) { return key_of(some[at]); }, take);
        });
    }
}

std::vector<uint64_t> RawTable::payloads_seen(TableKey key) const {
    return read([&](Viewpoint viewpoint) {
        const TableTree& tree = table_->tree();
        const Hint hint{last_.load()};
        std::vector<uint64_t> payloads;
        const Sighting first = table_->read(key_of(key), {Timestamp::origin}, hint);
        if (!first.state && !first.contested) return payloads;
        Horizon horizon;
        handle_.transaction().engine().timeline().collect(horizon);
        payloads.reserve(horizon.open.size());
        // Under the latch, since those snapshots may close at any time.
        tree.for_each_locked({key_of(key), key_of(key)}, hint, [&](const Segment<uint64_t>& segment) {
            const size_t row = segment.find({key.first, key.second}, key.second);
            for (auto time = horizon.open.rbegin(); row != Segment<uint64_t>::no_row && time != horizon.open.rend();
                 ++time) {
                const RowState state =
                    *time <= viewpoint.time ? TableTree::state_for(segment, row, {*time}) : std::nullopt;
                if (!state || (!payloads.empty() && payloads.back() == *state)) continue;
                if (tree.layout().boxed) Box::of(*state).acquire();
                payloads.push_back(*state);
            }
        });
        return payloads;
    });
}

uint64_t RawTable::size() const {
    return read([&](Viewpoint viewpoint) {
        note([](Reads& reads) { reads.note_row_count(); });
        return opened_ != nullptr ? opened_->entries(viewpoint)
                                  : static_cast<uint64_t>(table_->census.at(viewpoint.time).entries);
    });
}

uint64_t RawTable::count_run(uint64_t first, Counted counted) const {
    return read([&](Viewpoint viewpoint) {
        const KeyRange run = KeyRange::of_firsts(first, first);
        note(
            [&](Reads& reads) { reads.note_rows(run, counted == Counted::rows ? Wanted::presence : Wanted::payload); });
        const ScanPosition start{run, Hint{last_.load()}};
        return opened_ != nullptr ? opened_->count_run(start, counted, viewpoint)
                                  : OpenTable::count_anew(table_->tree(), start, counted, viewpoint);
    });
}

void RawTable::append_runs(const std::vector<uint64_t>& firsts, std::vector<uint64_t>& payloads) const {
    read([&](Viewpoint viewpoint) {
        note([&](Reads& reads) {
            for (const uint64_t first : firsts) reads.note_rows(KeyRange::of_firsts(first, first), Wanted::payload);
        });
        append_payloads(table_->tree(), firsts, viewpoint, payloads);
    });
}

void RawTable::prefetch(const std::vector<TableKey>& keys) const {
    read([&](Viewpoint) {
        aim_at_rows<Intent::write>(
            table_->tree(), keys.size(), [&](size_t at) { return key_of(keys[at]); }, [](size_t, auto) {});
    });
}

uint64_t RawTable::writes() const { return handle_.transaction().writes().load(); }

void RawTable::require_open() const {
    read([](Viewpoint) {});
}

std::optional<TableKey> RawTable::first_contested(TableKey from, TableKey last) const {
    return handle_.transaction().read(opened(), [&](Viewpoint viewpoint) {
        const TableTree& tree = table_->tree();
        const KeyRange range{key_of(from), key_of(last)};
        const Hint hint = tree.directory().guess(range.low, Hint{last_.load()}).hint;
        last_.store(static_cast<uint32_t>(hint));
        std::optional<TableKey> first;
        tree.for_each_locked(range, hint, [&](const Segment<uint64_t>& segment) {
            segment.versions().for_each_unseen(viewpoint, [&](size_t row) {
                const TableKey key{segment.first_of(row), *segment.code_at(row)};
                if (range.contains(key_of(key)) && (!first || key < *first)) first = key;
            });
            return !first;
        });
        return first;
    });
}

void RawTable::require_uncontested(TableKey from, TableKey last) const {
    if (!first_contested(from, last)) return;
    ++handle_.transaction().engine().timeline().worker().conflicts;
    refuse::contested_name(table_->label.name);
}

std::vector<std::pair<TableKey, Box::Owner>> RawTable::contested_boxes() const {
    std::vector<std::pair<TableKey, Box::Owner>> boxes;  // outside, since a box must not go under a latch
    handle_.transaction().read(opened(), [&](Viewpoint viewpoint) {
        table_->tree().for_each_locked(KeyRange::all(), Hint::none, [&](const Segment<uint64_t>& segment) {
            segment.versions().for_each_unseen(viewpoint, [&](size_t row) {
                auto& [key, box] = boxes.emplace_back(TableKey{segment.first_of(row), *segment.code_at(row)}, nullptr);
                if (segment.is_absent(row)) return;
                box.reset(&Box::of(segment.payload(row)));
                box->acquire();
            });
        });
    });
    return boxes;
}

void RawTable::count_litter(uint64_t bytes) {
    handle_.transaction().write(opened(), writable_, [&](Edit& writer) {
        if (writer.records != nullptr) writer.records->dropped_bytes += bytes;
    });
}

RawTable::Scan::Scan(RawTable table, TableKey from, TableKey last, Way way)
    : table_(std::move(table)),
      descends_(way == Way::descending),
      start_(descends_ ? last : from),
      end_(descends_ ? from : last),
      next_(start_),
      writes_(&table_.handle_.transaction().writes()) {
    table_.handle_.transaction().open_iterator(table_.handle_.lease());
}

RawTable::Scan::~Scan() {
    if (is_noted_) note_end();
    --table_.handle_.lease().iterators;
}

void RawTable::Scan::note_end() const noexcept try {
    const Key last = visited_ != 0 ? Key{rows_[visited_ - 1].first, rows_[visited_ - 1].second} : key_of(end_);
    table_.handle_.transaction().read(
        [&](Viewpoint) { table_.opened_->reads->note_rows(range_between(key_of(start_), last), Wanted::payload); });
} catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the transaction has been abandoned
}

void RawTable::Scan::load() {
    if (visited_ != 0 && writes_->load() != writes_seen_) {
        const Key visited{rows_[visited_ - 1].first, rows_[visited_ - 1].second};
        next_ = table_key_of(descends_ ? visited.previous() : visited.next());
        done_ = visited == key_of(end_);
    }
    visited_ = size_ = 0;
    if (done_) return;
    table_.read([&](Viewpoint viewpoint) {
        table_.note([&](Reads&) { is_noted_ = true; });
        const TableTree& tree = table_.table_->tree();
        ScanPosition position{range_between(key_of(next_), key_of(end_)), Hint{table_.last_.load()}};
        const auto copy = [&](uint64_t first, uint64_t second, uint64_t payload) {
            rows_[size_++] = {first, second, payload};
        };
        while (size_ == 0 && !position.done) {
            descends_ ? tree.scan_rows<Heading::down>(position, viewpoint, copy)
                      : tree.scan_rows(position, viewpoint, copy);
        }
        if (descends_) std::ranges::reverse(std::span(rows_).first(size_));
        next_ = table_key_of(descends_ ? position.rest.high : position.rest.low);
        done_ = position.done;
        table_.last_.store(static_cast<uint32_t>(position.hint));
        writes_seen_ = writes_->load();
    });
}

}  // namespace teseo::detail
