// The first version of a view. Threads sift the source a part at a time, and the bulk path takes what is left, which is
// in order already. A small region is read vertex by vertex instead.
#include <algorithm>
#include <numeric>

#include "data/views/writing.hpp"
#include "engine/api/stored_values.hpp"
#include "engine/base/crew.hpp"
#include "engine/base/meter.hpp"
#include "engine/scan/still_graph.hpp"

namespace teseo::detail {
namespace {

/// Appends the self-loops that stand for the vertices.
void insert_with_vertices(Graph& view, std::vector<WeightedEdge> edges, std::span<const uint64_t> ids) {
    for (const uint64_t id : ids) edges.push_back({id, id, 0});
    Access::insert_edges(view, std::move(edges), SelfLoop::its_vertex);
}

class Filling {
public:
    /// `members` ascend, and are null for all.
    Filling(const Sieve& sieve, const Graph& still, const std::vector<uint64_t>* members)
        : sieve_(sieve), pass_(still), parts_(pass_.parts()) {
        const std::span<const uint64_t> all = pass_.ids();
        std::vector<uint8_t> kept(all.size(), 1);
        for (size_t rank = 0, next = 0; members != nullptr && rank < all.size(); ++rank) {
            kept[rank] = next < members->size() && (*members)[next] == all[rank] ? 1 : 0;
            next += kept[rank];
        }
        sieve.sift_vertices(all, kept);
        for (size_t rank = 0; rank < all.size(); ++rank) {
            if (kept[rank] != 0) ids_.push_back(all[rank]);
        }
        if (ids_.size() == all.size()) return;
        ranks_.resize(all.size());
        for (uint32_t rank = 0, next = 0; rank < all.size(); ++rank) ranks_[rank] = kept[rank] != 0 ? next++ : left_out;
    }

    void sift(size_t threads, Meter& meter) {
        meter.stage(0.3, parts_.size());
        std::atomic<size_t> next{0};
        for_each_task(threads, threads, [&](size_t) {
            std::vector<WeightedEdge> edges;
            for (size_t part = next++; part < parts_.size(); part = next++) {
                sift_part(part, edges);
                meter.count(1);
            }
        });
    }

    void write(Graph& view, Repeated repeated) {
        size_t size = 0;
        for (const std::vector<Edge>& part : parts_) size += part.size();
        if (sieve_.merges()) {
            merge(view, size, repeated);
            return;
        }
        const auto read = [&](size_t part, std::vector<WeightedEdge>& buffer) {
            buffer.resize(parts_[part].size());
            std::ranges::transform(parts_[part], buffer.begin(), [reverses = sieve_.reverses()](const Edge& edge) {
                return reverses ? WeightedEdge{edge.destination, edge.source, edge.weight}
                                : WeightedEdge{edge.source, edge.destination, edge.weight};
            });
            return std::span<const WeightedEdge>(buffer);
        };
        insert_ranked(view, std::move(ids_), {size, parts_.size(), read, true});
    }

private:
    static constexpr uint32_t left_out = UINT32_MAX;

    struct Edge {
        uint32_t source;
        uint32_t destination;
        double weight;
    };

    uint32_t rank_in_view(uint64_t rank) const noexcept {
        return ranks_.empty() ? static_cast<uint32_t>(rank) : ranks_[rank];
    }

    void sift_part(size_t part, std::vector<WeightedEdge>& edges) {
        pass_.read(part, edges);
        std::vector<uint8_t> kept(edges.size(), 1);
        for (size_t row = 0; !ranks_.empty() && row < edges.size(); ++row)
            kept[row] = std::max(ranks_[edges[row].source], ranks_[edges[row].destination]) != left_out ? 1 : 0;
        sieve_.sift_edges(edges, std::move(kept), &pass_);
        parts_[part].resize(edges.size());
        std::ranges::transform(edges, parts_[part].begin(), [&](const WeightedEdge& edge) {
            return Edge{rank_in_view(edge.source), rank_in_view(edge.destination), edge.weight};
        });
    }

    void merge(Graph& view, size_t size, Repeated repeated) {
        std::vector<WeightedEdge> edges;
        reserve_large(edges, size + ids_.size());
        for (std::vector<Edge>& part : parts_) {
            for (const Edge& edge : std::exchange(part, {}))
                edges.push_back({ids_[edge.source], ids_[edge.destination], edge.weight});
        }
        if (repeated == Repeated::error) sieve_.merge_opposites(edges);  // for its message
        for (const uint64_t id : ids_) edges.push_back({id, id, 0});
        stored::merge_edges(view, std::move(edges), repeated, SelfLoop::its_vertex, {});
    }

    const Sieve& sieve_;
    const EdgePass pass_;
    std::vector<uint64_t> ids_;    // of the view
    std::vector<uint32_t> ranks_;  // by those in the source, unless they are the same
    std::vector<std::vector<Edge>> parts_;
};

}  // namespace

void fill_view(Graph& view, const Sieve& sieve, const std::optional<Region>& region) {
    const Graph& source = sieve.source();
    const std::vector<uint64_t> members = region ? region->members(sieve) : std::vector<uint64_t>();
    if (region && members.size() <= source.num_vertices() / 16) {
        insert_with_vertices(view, edges_among(source, members), members);
        return;
    }
    // Only this thread can ask a transaction that writes for its names.
    const bool writes = !transaction_of(source).is_read_only();
    const std::optional<StillGraph> still = writes ? std::optional<StillGraph>(std::in_place, source) : std::nullopt;
    Meter meter;
    Filling filling(sieve, still ? still->graph() : source, region ? &members : nullptr);
    const bool is_serial = sieve.is_serial() || writes;
    filling.sift(is_serial ? 1 : std::min<size_t>(threads_of(source), 1 + source.num_edges() / 16384), meter);
    meter.stage(1);
    meter.within([&] { filling.write(view, sieve.repeated()); });
}

}  // namespace teseo::detail
