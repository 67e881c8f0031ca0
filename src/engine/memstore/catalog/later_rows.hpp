#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/memstore/catalog/encoded_rows.hpp"
#include "engine/mvcc/horizon.hpp"

namespace teseo::detail {

/// Keys with their encoded values, or with none where they are missing.
using StoredRows = std::vector<std::pair<Key, std::optional<std::string>>>;

/// The writes to a table whose type is not known yet, with their times: those after a tag in the files, and those that
/// a read-only database has taken in. They lie over a *base*: the rows that every snapshot starts from.
class LaterRows {
public:
    /// With no value, it erases the row.
    struct Write {
        Key key;
        const std::optional<std::string>* value;
    };

    bool empty() const noexcept { return rows_.empty(); }

    /// No earlier write has a later time. Returns whether the row was there before.
    bool write(const EncodedRows& base, Key key, Timestamp time, std::optional<std::string_view> value,
               const Horizon& horizon);
    /// Those of the latest time.
    void take_back(Timestamp time) noexcept;

    /// The rows that a snapshot sees.
    std::shared_ptr<const EncodedRows> over(const EncodedRows& base, Timestamp time) const;
    /// The rows that have been written between two snapshots, as the one at `to` sees them. They ascend.
    StoredRows written(const EncodedRows& base, Timestamp from, Timestamp to) const;
    /// Once there have been enough writes to pay for it, moves what every snapshot sees into a new base.
    void fold_into(std::shared_ptr<const EncodedRows>& base, const Horizon& horizon);

    /// Good until the next change.
    std::map<Timestamp, std::vector<Write>> by_time() const;

private:
    struct Version {
        Timestamp time;
        std::optional<std::string> value;
    };

    std::map<Key, std::vector<Version>, std::less<>> rows_;  // each ascending by time
    size_t writes_since_fold_ = 0;
};

}  // namespace teseo::detail
