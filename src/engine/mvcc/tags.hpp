#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/base/fork.hpp"
#include "engine/mvcc/snapshots.hpp"

namespace teseo::detail {

/// A snapshot with a name, which stays open until the last list that has it goes.
struct Tag {
    Tag(std::string_view name, uint64_t made_at) : name(name), made_at(made_at) {}

    Timestamp time() const noexcept { return snapshot.time(); }

    const std::string name;
    const uint64_t made_at;  ///< in nanoseconds of Unix time
    Snapshot snapshot;
};

/// Oldest version first. That is the order of their times too, except in a reader, which may have to build an old
/// version after newer ones.
using TagList = std::vector<std::shared_ptr<const Tag>>;

inline TagList::const_iterator find_tag(const TagList& list, std::string_view name) noexcept {
    return std::ranges::find_if(list, [&](const auto& tag) { return tag->name == name; });
}

/// A database's tags, as a list that is replaced whole. Thread-safe.
class Tags {
public:
    using Shared = std::shared_ptr<const TagList>;

    Shared list() const noexcept {
        const GuardedLock lock(latch_);
        return list_;
    }
    void set(Shared list) noexcept {
        const GuardedLock lock(latch_);
        list_.swap(list);
    }

private:
    mutable Latch latch_;
    Shared list_ = std::make_shared<const TagList>();
};

}  // namespace teseo::detail
