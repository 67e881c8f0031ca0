#pragma once

#include <cstddef>
#include <functional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "teseo/detail/paths/walks.hpp"

namespace teseo::detail {

/// Tells which nodes lie on a cycle, by Tarjan's strongly connected components (SIAM Journal on Computing 1, 1972).
class CycleFinder {
public:
    /// It hears of each node once.
    explicit CycleFinder(std::function<void(NodeId node, bool cycled)> verdict) : verdict_(std::move(verdict)) {}

    /// Goes through what `root` leads to, as far as earlier calls have not.
    void search(NodeId root, const Expand& expand);

private:
    static constexpr size_t done = SIZE_MAX;

    struct Step {
        size_t position;  ///< of its node in `open_`
        size_t lowest;    ///< the lowest position that it leads back to
        size_t waiting;   ///< those after this many are its neighbours
    };

    void enter(NodeId node, const Expand& expand);
    void leave();

    std::function<void(NodeId, bool)> verdict_;
    std::unordered_map<NodeId, size_t> positions_;
    std::vector<NodeId> open_;  // their component is not complete yet
    std::vector<Step> path_;
    std::vector<NodeId> waiting_;
};

}  // namespace teseo::detail
