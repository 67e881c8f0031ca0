// Not part of the API: the search for a path of fewest edges.
#pragma once

#include <algorithm>
#include <optional>
#include <type_traits>
#include <unordered_map>
#include <utility>
#include <vector>

namespace teseo::detail {

/// A breadth-first search, one level at a time.
template <class Id>
class SearchFront {
public:
    explicit SearchFront(const std::vector<Id>& starts) : level_(starts) {
        for (const Id& start : starts) reached_from_.emplace(start, start);
    }

    bool is_spent() const noexcept { return level_.empty(); }
    size_t size() const noexcept { return reached_from_.size(); }
    bool has_reached(const Id& node) const { return reached_from_.contains(node); }

    /// Stops at a node that `other` has reached, and returns it. `expand(node, out)` appends the next nodes.
    template <class Expand>
    std::optional<Id> advance(const Expand& expand, const SearchFront& other) {
        std::vector<Id> neighbours;
        for (const Id& node : std::exchange(level_, {})) {
            neighbours.clear();
            expand(node, neighbours);
            for (const Id& next : neighbours) {
                if (!reached_from_.try_emplace(next, node).second) continue;
                if (other.has_reached(next)) return next;
                level_.push_back(next);
            }
        }
        return std::nullopt;
    }

    /// Appends the way back to a start, without `node` itself.
    void trace_back(Id node, std::vector<Id>& path) const {
        for (; !(reached_from_.at(node) == node); path.push_back(node)) node = reached_from_.at(node);
    }

private:
    std::unordered_map<Id, Id> reached_from_;
    std::vector<Id> level_;
};

/// From `from` to any of `targets`. The smaller side goes on, so the search ends soon if either has few nodes to reach.
/// `backward` may be nullptr.
template <class Id, class Forward, class Backward>
std::optional<std::vector<Id>> search_both_ways(const Id& from, const std::vector<Id>& targets, const Forward& forward,
                                                const Backward& backward) {
    SearchFront<Id> ahead({from});
    SearchFront<Id> behind(targets);
    std::optional<Id> meeting = behind.has_reached(from) ? std::optional(from) : std::nullopt;
    while (!meeting) {
        if (ahead.is_spent() || behind.is_spent()) return std::nullopt;
        if constexpr (std::is_null_pointer_v<Backward>) {
            meeting = ahead.advance(forward, behind);
        } else {
            meeting = ahead.size() <= behind.size() ? ahead.advance(forward, behind) : behind.advance(backward, ahead);
        }
    }
    std::vector<Id> path{*meeting};
    ahead.trace_back(*meeting, path);
    std::ranges::reverse(path);
    behind.trace_back(*meeting, path);
    return path;
}

}  // namespace teseo::detail
