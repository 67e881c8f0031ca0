// Not part of the API: the paths between two nodes that repeat none.
//
// A node from which no path was found stays blocked until one that it leads to is free again (Johnson, SIAM Journal on
// Computing 4, 1975), so a dead end is not searched once for each way into it.
#pragma once

#include <cstddef>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

namespace teseo::detail {

template <class Id>
class SimplePaths {
public:
    SimplePaths(const Id& from, Id to) : to_(std::move(to)), choices_(1) { choices_.front().steps.push_back(from); }

    const std::vector<Id>& path() const noexcept { return path_; }

    /// Moves on to the next path, if there is one. `expand(node, out)` appends the next nodes.
    template <class Expand>
    bool advance(const Expand& expand) {
        if (!path_.empty()) path_.pop_back();
        for (;;) {
            Choice& choice = choices_.back();
            if (choice.tried == choice.steps.size()) {
                if (path_.empty()) return false;
                retreat();
                continue;
            }
            const Id next = choice.steps[choice.tried++];
            if (next == to_) {
                choice.led_there = true;
                path_.push_back(next);
                return true;
            }
            if (!blocked_.insert(next).second) continue;
            path_.push_back(next);
            std::vector<Id>& steps = choices_.emplace_back().steps;
            expand(next, steps);
            std::unordered_set<Id> distinct;
            std::erase_if(steps, [&](const Id& step) { return !distinct.insert(step).second; });
        }
    }

private:
    struct Choice {
        std::vector<Id> steps;
        size_t tried = 0;
        bool led_there = false;
    };

    void retreat() {
        const Choice left = std::move(choices_.back());
        choices_.pop_back();
        choices_.back().led_there |= left.led_there;
        if (left.led_there) {
            unblock(path_.back());
        } else {
            for (const Id& step : left.steps) waiting_for_[step].insert(path_.back());
        }
        path_.pop_back();
    }

    void unblock(const Id& first) {
        for (std::vector<Id> open{first}; !open.empty();) {
            const Id node = open.back();
            open.pop_back();
            if (blocked_.erase(node) == 0) continue;
            if (const auto waiting = waiting_for_.extract(node))
                open.insert(open.end(), waiting.mapped().begin(), waiting.mapped().end());
        }
    }

    const Id to_;
    std::vector<Id> path_;
    std::vector<Choice> choices_;  // one before the path, and one after each of its nodes
    std::unordered_set<Id> blocked_;
    std::unordered_map<Id, std::unordered_set<Id>> waiting_for_;
};

}  // namespace teseo::detail
