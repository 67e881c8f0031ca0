// Sparse storage: each side maps (node, edge) to the other end, and "ends" an edge to its source.
#include "typed/adjacency.hpp"

namespace teseo::detail {
namespace {

class Lists final : public Adjacency {
public:
    using Adjacency::Adjacency;

    void add(const Link& link) override {
        ends_.put({0, link.id.value}, link.source.value);
        out_.put({link.source.value, link.id.value}, link.target.value);
        in_.put({link.target.value, link.id.value}, link.source.value);
    }

    void remove(const Link& link) override {
        ends_.erase({0, link.id.value});
        out_.erase({link.source.value, link.id.value});
        in_.erase({link.target.value, link.id.value});
    }

    std::optional<Link> find(EdgeId edge) const override {
        const std::optional<uint64_t> source = ends_.get({0, edge.value});
        const std::optional<uint64_t> target = source ? out_.get({*source, edge.value}) : std::nullopt;
        return target ? std::optional(Link{edge, {*source}, {*target}}) : std::nullopt;
    }

    void list(NodeId node, Toward toward, size_t limit, std::vector<Link>& out) const override {
        scan_run(side(toward), node.value, [&](uint64_t edge, uint64_t other) {
            out.push_back(toward == Toward::descendants ? Link{{edge}, node, {other}} : Link{{edge}, {other}, node});
            return out.size() < limit;
        });
    }

    void list_neighbours(NodeId node, Toward toward, std::vector<NodeId>& out) const override {
        scan_run(side(toward), node.value, [&](uint64_t /*edge*/, uint64_t other) { out.push_back({other}); });
    }

    /// From the end with fewer edges, which is found by trying both with a growing limit.
    void list_between(NodeId source, NodeId target, std::vector<Link>& out) const override {
        std::vector<Link> links;
        for (size_t limit = 64; true; limit *= 4) {
            for (const Toward toward : {Toward::descendants, Toward::ancestors}) {
                links.clear();
                list(toward == Toward::descendants ? source : target, toward, limit, links);
                if (links.size() == limit) continue;
                std::erase_if(links, [&](const Link& link) { return link.source != source || link.target != target; });
                out.insert(out.end(), links.begin(), links.end());
                return;
            }
        }
    }

    std::vector<Link> list_all() const override {
        std::vector<Link> links;
        links.reserve(size());
        out_.scan([&](TableKey key, uint64_t target) { links.push_back({{key.second}, {key.first}, {target}}); });
        return links;
    }
};

}  // namespace

std::unique_ptr<Adjacency> open_lists(const layer::Space& space) { return std::make_unique<Lists>(space); }

}  // namespace teseo::detail
