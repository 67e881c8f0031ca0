// Not part of the API.
#pragma once

#include <bitset>
#include <cstdint>
#include <unordered_map>

#include "teseo/node.hpp"

namespace teseo::detail {

/// Ids are given in a row, so pages of bits hold many of them in little memory.
class NodeSet {
public:
    /// Returns whether it is new.
    bool insert(NodeId node) {
        auto bit = pages_[node.value / page_bits][node.value % page_bits];
        const bool is_new = !bit;
        bit = true;
        return is_new;
    }

    void erase(NodeId node) { pages_[node.value / page_bits].reset(node.value % page_bits); }

    bool contains(NodeId node) const {
        const auto page = pages_.find(node.value / page_bits);
        return page != pages_.end() && page->second[node.value % page_bits];
    }

private:
    static constexpr size_t page_bits = 1024;

    std::unordered_map<uint64_t, std::bitset<page_bits>> pages_;
};

}  // namespace teseo::detail
