#include "engine/restore/intake.hpp"

#include "engine/transaction/transaction_state.hpp"

namespace teseo::detail {

/// The transaction still keeps the tables.
Intake::~Intake() {
    for (StoredTable* table : dormant_) table->take_back_dormant(time_);
}

Transaction& Intake::transaction() {
    if (!transaction_) transaction_ = Access::adopt(TransactionState::begin(engine_, false));
    return *transaction_;
}

StoredTable& Intake::create_table(const Label& label, std::string_view type_name) {
    return Access::create_dormant_table(transaction(), address_of(label), std::make_shared<EncodedRows>(type_name));
}

void Intake::relist(const Label& label, std::optional<Timestamp> time) {
    TransactionState& state = Access::handle<Graph>(transaction()).transaction();
    OpenTable& names = state.objects().of(engine_.catalog().names());
    const Key key = engine_.catalog().key_of(label.name, label.part);
    state.write(names, true, [&](Edit& writer) {
        names.write_shared(writer, key, time ? names.table().read(key, {*time}).state : std::nullopt);
    });
}

void Intake::write_row(StoredTable& table, Key key, std::optional<std::string_view> value) {
    if (table.is_dormant()) {
        write_dormant(table, key, value);
        return;
    }
    auto opened = awake_.find(&table);
    if (opened == awake_.end())
        opened = awake_.emplace(&table, Access::open_table(transaction(), address_of(table.label), table.type())).first;
    if (!value) {
        opened->second.erase({key.first, key.second});
        return;
    }
    const uint64_t payload = table.type().decode(*value);
    Box::Owner share(table.type().boxed ? &Box::of(payload) : nullptr);
    opened->second.put({key.first, key.second}, payload);
    [[maybe_unused]] const Box* stored = share.release();
}

void Intake::write_dormant(StoredTable& table, Key key, std::optional<std::string_view> value) {
    TransactionState& state = Access::handle<Graph>(transaction()).transaction();
    if (dormant_.empty()) engine_.timeline().collect(horizon_);
    dormant_.insert(&table);
    OpenObject& opened = state.objects().of(table);
    state.write(opened, true, [&](Edit&) {
        const bool was_present = table.write_dormant(key, time_, value, horizon_);
        opened.state.change.entries += (value ? 1 : 0) - (was_present ? 1 : 0);
    });
}

void Intake::count_as_commit() {
    TransactionState& state = Access::handle<Graph>(transaction()).transaction();
    state.write(state.objects().of(engine_.catalog().names()), true, [](Edit&) {});
}

void Intake::commit() {
    if (!transaction_) return;
    Access::handle<Graph>(*transaction_).transaction().end(TransactionState::Ending::forced_commit);
    dormant_.clear();
}

}  // namespace teseo::detail
