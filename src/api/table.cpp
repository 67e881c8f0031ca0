#include "teseo/table.hpp"

#include <utility>

#include "memstore/refusals.hpp"
#include "transaction/table_view.hpp"
#include "transaction/transaction_state.hpp"

namespace teseo::detail {
namespace {

static_assert(RawTable::Scan::capacity >= Segment<uint64_t>::fullest_rows);

Key key_of(TableKey key) noexcept { return {key.first, key.second}; }

}  // namespace

template <class Action>
decltype(auto) RawTable::read(Action&& action) const {
    TransactionState& transaction = handle_.transaction();
    return view_ != nullptr ? transaction.read(*view_, action) : transaction.read(action);
}

template <class Note>
void RawTable::note(Note&& note) const {
    if (view_ != nullptr) handle_.transaction().note(*view_, note);
}

TableView& RawTable::view() const {
    handle_.transaction().require_writable();
    return *view_;
}

void RawTable::put(TableKey key, uint64_t payload) {
    TransactionState& transaction = handle_.transaction();
    std::string bytes;
    if (transaction.engine().persistence() != nullptr)
        bytes = read([&](Viewpoint) { return table_->type().encode; })(payload);  // with no latch held
    transaction.write(view(), writable_, [&](Edit& writer) {
        // First: once the row is written, the payload is no longer the caller's.
        if (writer.records != nullptr) writer.records->put_row(view_->number, key_of(key), bytes);
        table_->count_stored_value(bytes.size());
        Hint hint{last_.load()};
        if (view_->write(writer, key_of(key), Expect::anything, payload, hint) != Outcome::written) {
            refuse::contested_key(key_of(key));
        }
        last_.store(static_cast<uint32_t>(hint));
    });
}

bool RawTable::erase(TableKey key) {
    return handle_.transaction().write(view(), writable_, [&](Edit& writer) {
        note([&](Reads& reads) { reads.note_row(key_of(key), Wanted::presence); });
        Hint hint{last_.load()};
        const Outcome outcome = view_->write(writer, key_of(key), Expect::present, std::nullopt, hint);
        if (outcome == Outcome::conflict) refuse::contested_key(key_of(key));
        last_.store(static_cast<uint32_t>(hint));
        if (outcome != Outcome::written) return false;
        if (writer.records != nullptr) writer.records->erase_row(view_->number, key_of(key));
        return true;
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

uint64_t RawTable::size() const {
    return read([&](Viewpoint viewpoint) {
        note([](Reads& reads) { reads.note_row_count(); });
        return view_ != nullptr ? view_->entries(viewpoint)
                                : static_cast<uint64_t>(table_->census.at(viewpoint.time).entries);
    });
}

void RawTable::require_open() const {
    read([](Viewpoint) {});
}

std::optional<TableKey> RawTable::first_contested(TableKey from, TableKey last) const {
    return handle_.transaction().read(view(), [&](Viewpoint viewpoint) {
        const TableTree& tree = table_->tree();
        const KeyRange range{key_of(from), key_of(last)};
        const Hint hint = tree.directory().guess(range.low, Hint{last_.load()}).hint;
        last_.store(static_cast<uint32_t>(hint));
        std::optional<TableKey> first;
        tree.for_each_locked(range, hint, [&](const Segment<uint64_t>& segment) {
            for_each_unseen_row(segment, viewpoint, [&](size_t row) {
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

RawTable::Scan::Scan(RawTable table, TableKey from, TableKey last)
    : table_(std::move(table)),
      first_(from),
      from_(from),
      last_(last),
      writes_(&table_.handle_.transaction().writes()) {
    table_.handle_.transaction().open_iterator(table_.handle_.lease());
}

RawTable::Scan::~Scan() {
    if (is_noted_) note_end();
    --table_.handle_.lease().iterators;
}

void RawTable::Scan::note_end() const noexcept try {
    const Key last = visited_ != 0 ? Key{rows_[visited_ - 1].first, rows_[visited_ - 1].second} : key_of(last_);
    table_.handle_.transaction().read(
        [&](Viewpoint) { table_.view_->reads->note_rows({key_of(first_), last}, Wanted::payload); });
} catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the transaction has been abandoned
}

void RawTable::Scan::load() {
    if (visited_ != 0 && writes_->load() != writes_seen_) {
        const Key visited{rows_[visited_ - 1].first, rows_[visited_ - 1].second};
        from_ = {visited.next().first, visited.next().second};
        done_ = visited == key_of(last_);
    }
    visited_ = size_ = 0;
    if (done_) return;
    table_.read([&](Viewpoint viewpoint) {
        table_.note([&](Reads&) { is_noted_ = true; });
        const TableTree& tree = table_.table_->tree();
        ScanPosition position{{key_of(from_), key_of(last_)}, Hint{table_.last_.load()}};
        const auto copy = [&](uint64_t first, uint64_t second, uint64_t payload) {
            rows_[size_++] = {first, second, payload};
        };
        while (size_ == 0 && !position.done) tree.scan_rows(position, viewpoint, copy);
        from_ = {position.rest.low.first, position.rest.low.second};
        done_ = position.done;
        table_.last_.store(static_cast<uint32_t>(position.hint));
        writes_seen_ = writes_->load();
    });
}

}  // namespace teseo::detail
