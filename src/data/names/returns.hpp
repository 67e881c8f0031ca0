#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "data/names/named_graph.hpp"
#include "teseo/attributes.hpp"
#include "teseo/changes.hpp"

namespace teseo::detail {

/// How the ids of two snapshots of a graph go together. A name that has gone and come back mostly has its id again,
/// but not if its writer had no snapshot with it, as when these two are another process's.
class Returns {
public:
    /// Nothing if the graph has been emptied in between, and has started anew with the other kind of vertex.
    static std::optional<Returns> between(const NamedGraph& from, const NamedGraph& to);
    /// The same, or a LogicalError.
    static Returns require_between(const NamedGraph& from, const NamedGraph& to);
    [[noreturn]] static void refuse();

    /// The id in the second snapshot for one of the first, and the other way round.
    uint64_t later(uint64_t id) const noexcept { return moved(later_, id); }
    uint64_t earlier(uint64_t id) const noexcept { return moved(earlier_, id); }
    /// From the later id to the earlier, for the names that have two.
    const std::unordered_map<uint64_t, uint64_t>& all() const noexcept { return earlier_; }

    /// The name that an id of the first snapshot had, if the second has lost it.
    const std::string* lost_name(uint64_t id) const noexcept {
        const auto found = lost_.find(id);
        return found != lost_.end() ? &found->second : nullptr;
    }
    /// False only if each of these ids means the same in both, and, if that is asked too, no name is new.
    bool may_affect(const std::unordered_set<uint64_t>& ids, bool any_new_name) const noexcept;

    /// Takes those names for the same vertices. What is removed keeps the ids of the first snapshot.
    void apply_to(GraphChanges& changes, Direction direction) const;
    void apply_to(AttributeChanges& changes, Direction direction) const;

private:
    static uint64_t moved(const std::unordered_map<uint64_t, uint64_t>& moves, uint64_t id) noexcept {
        const auto found = moves.find(id);
        return found != moves.end() ? found->second : id;
    }

    std::unordered_map<uint64_t, uint64_t> later_;
    std::unordered_map<uint64_t, uint64_t> earlier_;
    std::unordered_map<uint64_t, std::string> lost_;
    std::vector<uint64_t> come_;  // the ids of the new names
    bool has_empty_ = false;      // one of the two has no vertex, and then the names are not compared
};

}  // namespace teseo::detail
