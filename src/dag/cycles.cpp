#include "dag/cycles.hpp"

#include <algorithm>

namespace teseo::detail {

void CycleFinder::search(NodeId root, const Expand& expand) {
    for (enter(root, expand); !path_.empty();) {
        if (waiting_.size() == path_.back().waiting) {
            leave();
            continue;
        }
        const NodeId next = waiting_.back();
        waiting_.pop_back();
        enter(next, expand);
    }
}

void CycleFinder::enter(NodeId node, const Expand& expand) {
    const auto [known, is_new] = positions_.try_emplace(node, open_.size());
    if (is_new) {
        path_.push_back({open_.size(), open_.size(), waiting_.size()});
        open_.push_back(node);
        expand(node, waiting_);
    } else if (!path_.empty()) {
        path_.back().lowest = std::min(path_.back().lowest, known->second);
    }
}

void CycleFinder::leave() {
    const Step step = path_.back();
    path_.pop_back();
    if (step.lowest < step.position) {
        path_.back().lowest = std::min(path_.back().lowest, step.lowest);
        return;
    }
    for (const bool cycled = open_.size() - step.position > 1; open_.size() > step.position; open_.pop_back()) {
        positions_[open_.back()] = done;
        verdict_(open_.back(), cycled);
    }
}

}  // namespace teseo::detail
