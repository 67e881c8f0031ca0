#include "replica/journal.hpp"

#include <algorithm>

namespace teseo::detail {

void Journal::create(layer::Space& space) {
    space.create_table<uint64_t>("journal");
    space.create_table<std::vector<uint64_t>>("marks");
    space.create_table<JournalTurn>("turn").put({0}, {});
}

Journal::Journal(const layer::Space& space)
    : transaction_(space.transaction()),
      entries_(space.table<uint64_t>("journal")),
      marks_(space.table<std::vector<uint64_t>>("marks")),
      turn_(space.table<JournalTurn>("turn").get({0}).value()) {}

Journal::Progress Journal::progress() const {
    Progress progress;
    marks_.scan([&](TableKey, const std::vector<uint64_t>& mark) {
        progress = {std::max(progress.cursor, mark.at(0)), std::max(progress.clock, mark.at(1))};
    });
    return progress;
}

std::vector<ElementId> Journal::since(uint64_t cursor) const {
    std::vector<ElementId> ids;
    entries_.scan({cursor + 1, 0}, {UINT64_MAX, 0},
                  [&](TableKey key, uint64_t destination) { ids.push_back({key.second, destination}); });
    return ids;
}

uint64_t Journal::add(ElementId id) {
    const std::scoped_lock in_order(*turn_.mutex);
    const uint64_t serial = layer::new_id(transaction_);
    entries_.put({serial, id.source}, id.destination);
    return serial;
}

void Journal::remove(uint64_t serial, ElementId id) { entries_.erase({serial, id.source}); }

void Journal::advance(uint64_t serial, uint64_t time) {
    const Bookkeeping bookkeeping(transaction_);
    const Progress seen = progress();
    const std::optional<TableKey> open = layer::first_contested(entries_, {seen.cursor + 1, 0}, {serial, 0});
    TableKey own{0, serial};
    marks_.scan([&](TableKey key, const std::vector<uint64_t>&) {
        try {
            if (!layer::first_contested(marks_, key, key) && marks_.erase(key)) own = key;
        } catch (const TransactionConflict&) {  // NOLINT(bugprone-empty-catch): another writer has just taken it
        }
    });
    marks_.put(own, {open ? open->first - 1 : serial, std::max(seen.clock, time)});
}

}  // namespace teseo::detail
