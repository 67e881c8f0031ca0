#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "teseo/table.hpp"

namespace teseo::detail {

/// The way from a name to its id: a hash table with linear probing, whose places are the keys of a Table.
class NameIndex {
public:
    struct Place {
        TableKey key;
        std::optional<uint64_t> id;  ///< nothing if the key is free
    };

    NameIndex(const Table<std::string>& names, Table<uint64_t>& index) noexcept : names_(names), index_(index) {}

    /// Where the name is, or would go.
    Place find(std::string_view name) const;
    /// The same for many, with their cache misses overlapped.
    std::vector<Place> find_each(std::span<const std::string_view> names) const;
    /// The id that a missing name has in a snapshot that is still open.
    std::optional<uint64_t> find_former(std::string_view name) const;

    /// Starts loading what adding or erasing these will touch.
    void prefetch(std::span<const std::string_view> names) const;

    /// Both take what find() has given, and may leave a part of their writes behind if they throw.
    void add(std::string_view name, TableKey free, uint64_t id);
    void erase(TableKey taken);

private:
    const Table<std::string>& names_;
    Table<uint64_t>& index_;
};

}  // namespace teseo::detail
