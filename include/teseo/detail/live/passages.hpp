// Not part of the API: what the merges and splits of live components are made from.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace teseo::live {
class Wcc;
}  // namespace teseo::live

namespace teseo::detail {

/// Some vertex that had the one label before an advance has the other after it.
struct Passage {
    uint64_t earlier;
    uint64_t later;

    /// Those of the last advance, some several times. It may leave out a component that has neither gained nor lost a
    /// vertex.
    static std::vector<Passage> of(const live::Wcc& components);
};

/// For each value of `common` that goes with several of `listed`: those, ascending. The lists ascend too.
inline std::vector<std::vector<uint64_t>> groups_in(std::vector<Passage> passages, uint64_t Passage::* common,
                                                    uint64_t Passage::* listed) {
    std::ranges::sort(passages, {}, [&](const Passage& one) { return std::pair(one.*common, one.*listed); });
    std::vector<std::vector<uint64_t>> groups;
    std::vector<uint64_t> group;
    for (auto next = passages.begin(); next != passages.end(); group.clear()) {
        for (const Passage first = *next; next != passages.end() && (*next).*common == first.*common; ++next) {
            if (group.empty() || group.back() != (*next).*listed) group.push_back((*next).*listed);
        }
        if (group.size() > 1) groups.push_back(group);
    }
    std::ranges::sort(groups);
    return groups;
}

inline std::vector<std::vector<uint64_t>> merges_in(std::vector<Passage> passages) {
    return groups_in(std::move(passages), &Passage::later, &Passage::earlier);
}

inline std::vector<std::vector<uint64_t>> splits_in(std::vector<Passage> passages) {
    return groups_in(std::move(passages), &Passage::earlier, &Passage::later);
}

}  // namespace teseo::detail
