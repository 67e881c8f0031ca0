#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/persist/records.hpp"
#include "teseo/detail/base/large_vector.hpp"

namespace teseo::detail {

/// A graph as the blocks of a checkpoint have it.
class WholeGraph {
public:
    /// A block of vertices or of edges.
    void add(const Record& record) {
        if (record.kind == RecordKind::vertex_block) {
            read_vertex_block(record.bytes, ids);
            return;
        }
        const std::string_view block = record.bytes;
        edges += record.key.first;
        if (block.empty()) return;
        if (chunks_.empty() || chunks_.back().capacity() - chunks_.back().size() < block.size()) {
            const size_t bytes = std::max(block.size(), size_t{4096} << std::min<size_t>(2 * chunks_.size(), 14));
            reserve_large(chunks_.emplace_back(), bytes);
        }
        std::vector<char>& chunk = chunks_.back();
        chunk.insert(chunk.end(), block.begin(), block.end());
        blocks.emplace_back(std::string_view(chunk.data() + chunk.size() - block.size(), block.size()), record.width);
    }

    std::vector<uint64_t> ids;
    std::vector<std::pair<std::string_view, Width>> blocks;  ///< of edges; none is empty
    size_t edges = 0;

private:
    std::vector<std::vector<char>> chunks_;  // hold the blocks, on huge pages
};

}  // namespace teseo::detail
