#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <string_view>

#include "engine/base/scope.hpp"
#include "engine/database/engine.hpp"
#include "engine/transaction/labels.hpp"
#include "teseo/transaction.hpp"

namespace teseo::detail {

/// A transaction in which a database takes in what its files say. Unless it is committed, it
/// leaves no trace. No table wakes while it lives, and there is no other writer.
class Intake : Immovable {
public:
    explicit Intake(Engine& engine) : engine_(engine), lock_(engine.intake_mutex()) {}
    ~Intake();

    Engine& engine() const noexcept { return engine_; }
    /// It begins with the first call, so call it only to write.
    Transaction& transaction();

    StoredTable& create_table(const Label& label, std::string_view type_name);
    /// Makes the label stand for what it does at the time of an open snapshot, or for nothing. The intake must not
    /// go on to use that.
    void relist(const Label& label, std::optional<Timestamp> time);
    /// With no value, it erases the row.
    void write_row(StoredTable& table, Key key, std::optional<std::string_view> value);

    /// Makes commit() take a time even if nothing else is written.
    void count_as_commit();
    void commit();

private:
    void write_dormant(StoredTable& table, Key key, std::optional<std::string_view> value);

    Engine& engine_;
    const std::scoped_lock<RestartableMutex> lock_;
    const Timestamp time_{static_cast<uint64_t>(engine_.timeline().now()) + 1};  // that the commit will take
    std::optional<Transaction> transaction_;
    std::map<const StoredTable*, RawTable> awake_;  // the tables that have been written to
    std::set<StoredTable*> dormant_;
    Horizon horizon_;  // once there is one of those
};

}  // namespace teseo::detail
