#include "io/sides.hpp"

#include <algorithm>
#include <array>
#include <unordered_map>
#include <utility>
#include <vector>

namespace teseo::io {

void separate_sides(GraphFile& file, const IdSpace& sources, const IdSpace& targets) {
    std::array<std::unordered_map<uint64_t, uint64_t>, 2> new_ids;  // by side
    for (const uint64_t vertex : file.vertices) new_ids[0].try_emplace(vertex);
    for (const WeightedEdge& edge : file.edges) {
        new_ids[0].try_emplace(edge.source);
        new_ids[1].try_emplace(edge.destination);
    }
    std::vector<std::pair<std::string, uint64_t*>> names;
    for (const size_t side : {0U, 1U}) {
        const IdSpace& space = side == 0 ? sources : targets;
        for (uint64_t vertex = 1; vertex <= space.declared; ++vertex) new_ids[side].try_emplace(vertex);
        for (auto& [id, new_id] : new_ids[side])
            names.emplace_back(space.label + ':' + (file.names.empty() ? std::to_string(id) : file.names[id]), &new_id);
    }
    std::ranges::sort(names);
    file.names.clear();
    file.vertices.clear();
    for (auto& [name, new_id] : names) {
        *new_id = file.vertices.emplace_back(file.names.size());
        file.names.push_back(std::move(name));
    }
    for (WeightedEdge& edge : file.edges) edge = {new_ids[0][edge.source], new_ids[1][edge.destination], edge.weight};
}

}  // namespace teseo::io
