#include "stress/subject.hpp"
#include "support/threads.hpp"
#include "teseo/layer.hpp"

namespace teseo::stress {
namespace {

/// Of every width, and the wider the rarer, so that segments keep changing theirs.
uint64_t any_weight(Random& random) {
    if (random.percent(60)) return 1;
    if (random.percent(60)) return random.below(256);
    const unsigned many_bits = random.percent(50) ? 24U : 50U;
    return random.below(uint64_t{1} << (random.percent(50) ? 15U : many_bits));
}

/// Undirected, it is the default graph.
class GraphSubject final : public Subject {
public:
    GraphSubject(uint64_t number, Direction direction) noexcept
        : Subject(number), directed_(direction == Direction::directed) {}

    void create(Transaction& transaction) const override {
        if (directed_) transaction.create_graph(name, Direction::directed);
    }

    Facts facts(const Transaction& transaction) const override { return facts_of(open(transaction)); }

    void read(Session& session, Random& random) const override {
        const Graph graph = open(session.transaction);
        const uint64_t a = any_vertex(random);
        const uint64_t b = any_vertex(random);
        if (random.percent(2)) {
            read_all(session);
        } else if (random.percent(5)) {
            session.counted({key(vertex), 2}, graph.num_vertices());
            session.counted({key(out), 2}, graph.num_edges() * (directed_ ? 1 : 2));
        } else if (random.percent(40)) {
            read_edge(session, graph, a, b);
        } else if (read_vertex(session, graph, a)) {
            scan(session, graph, a, random.percent(50) ? out : backward(), random.percent(20));
        }
    }

    void write(Session& session, Random& random, const Transaction& older) const override {
        Graph graph = open(session.transaction);
        const uint64_t a = any_vertex(random);
        if (random.below(500) == 0) {
            replace_all(session, graph, older, random);
        } else if (random.percent(2)) {
            insert_many(session, graph, random);
        } else if (random.percent(1)) {
            remove_many(session, graph, random);
        } else if (random.percent(3)) {
            put_edge(session, graph, a, any_vertex(random), random.below(1'000'000));
        } else if (!read_vertex(session, graph, a)) {
            graph.insert_vertex(a);
            session.wrote(key(vertex, a), 1);
        } else if (random.percent(3)) {
            reweigh_in_scan(session, graph, a, random);
        } else if (random.percent(4)) {
            remove_vertex(session, graph, a);
        } else {
            write_edge(session, graph, a, any_vertex(random), random);
        }
    }

private:
    static constexpr std::string_view name = "directed";

    /// A few hubs and many others, with ids that differ in every byte.
    static uint64_t any_vertex(Random& random) { return random.below(1 + random.below(150)) * 0x01B3'5713'9BDF'0247U; }

    Graph open(const Transaction& transaction) const {
        return directed_ ? transaction.graph(name) : static_cast<const Graph&>(transaction);
    }
    Kind backward() const noexcept { return directed_ ? in : out; }

    bool read_vertex(Session& session, const Graph& graph, uint64_t a) const {
        const bool found = graph.has_vertex(a);
        session.counted({key(vertex, a)}, found ? 1 : 0);
        return found;
    }

    bool read_edge(Session& session, const Graph& graph, uint64_t a, uint64_t b) const {
        const bool found = graph.has_edge(a, b);
        session.saw(key(out, a, b),
                    found ? std::optional(static_cast<uint64_t>(graph.get_weight(a, b))) : std::nullopt);
        return found;
    }

    Facts scan(Session& session, const Graph& graph, uint64_t a, Kind side, bool logical) const {
        Facts found;
        const auto note = [&](uint64_t other, double weight) {
            const Key edge = key(side, a, logical ? graph.vertex_id(other) : other);
            test::expect(found.empty() || found.rbegin()->first < edge, "a scan ascends");
            found[edge] = static_cast<uint64_t>(weight);
        };
        const uint64_t from = logical ? graph.logical_id(a) : a;
        const Iterator iterator = graph.iterator();
        side == out ? iterator.edges(from, logical, note) : iterator.in_edges(from, logical, note);
        session.saw({key(side, a), 3}, found);
        session.counted({key(side, a), 3}, side == out ? graph.degree(from, logical) : graph.in_degree(from, logical));
        return found;
    }

    void wrote_edge(Session& session, uint64_t a, uint64_t b, std::optional<uint64_t> weight) const {
        session.wrote(key(out, a, b), weight);
        session.wrote(key(backward(), b, a), weight);
    }

    void write_edge(Session& session, Graph& graph, uint64_t a, uint64_t b, Random& random) const {
        std::optional<uint64_t> weight = any_weight(random);
        if (!read_edge(session, graph, a, b)) {
            if (a == b || !read_vertex(session, graph, b)) return;
            graph.insert_edge(a, b, static_cast<double>(*weight));
        } else if (random.percent(30)) {
            graph.set_weight(a, b, static_cast<double>(*weight));
        } else {
            graph.remove_edge(a, b);
            weight.reset();
        }
        wrote_edge(session, a, b, weight);
    }

    void remove_vertex(Session& session, Graph& graph, uint64_t a) const {
        Facts edges = scan(session, graph, a, out, false);
        edges.merge(scan(session, graph, a, backward(), false));
        test::expect(graph.remove_vertex(a) == edges.size(), "remove_vertex() counts the edges that go");
        for (const auto& [edge, weight] : edges) {
            edge[1] == out ? wrote_edge(session, a, edge[3], std::nullopt)
                           : wrote_edge(session, edge[3], a, std::nullopt);
        }
        session.wrote(key(vertex, a), std::nullopt);
    }

    void reweigh_in_scan(Session& session, Graph& graph, uint64_t a, Random& random) const {
        const Facts before = scan(session, graph, a, out, false);
        size_t visited = 0;
        graph.iterator().edges(a, false, [&](uint64_t b) {
            test::expect(before.contains(key(out, a, b)), "a scan gives what is there");
            if (++visited % 3 == 0) write_edge(session, graph, a, b, random);
        });
        test::expect(visited == before.size(), "a scan goes on after a write");
    }

    void put_edge(Session& session, Graph& graph, uint64_t a, uint64_t b, uint64_t weight) const {
        if (a == b) return;
        const std::array had{read_vertex(session, graph, a), read_vertex(session, graph, b)};
        const bool is_new = !read_edge(session, graph, a, b);
        test::expect(graph.put_edge(a, b, static_cast<double>(weight)) == is_new, "put_edge() tells a new edge");
        if (!had[0]) session.wrote(key(vertex, a), 1);
        if (!had[1]) session.wrote(key(vertex, b), 1);
        wrote_edge(session, a, b, weight);
    }

    void remove_many(Session& session, Graph& graph, Random& random) const {
        std::vector<std::pair<uint64_t, uint64_t>> edges(random.below(random.percent(20) ? 100 : 20));
        Facts expected = read_all(session);
        uint64_t removed = 0;
        for (auto& [a, b] : edges) {
            a = any_vertex(random);
            const auto next = expected.lower_bound(key(out, a, any_vertex(random)));
            b = next != expected.end() && random.percent(70) ? next->first[3] : any_vertex(random);
            removed += expected.erase(key(out, a, b));
            expected.erase(key(backward(), b, a));
        }
        rewrite(session, [&](const Facts&) {
            test::expect(graph.remove_edges(edges) == removed && facts_of(graph) == expected,
                         "remove_edges() removes what is there");
        });
    }

    /// The sizes reach all three ways to write a batch: interleaved, on several threads, and sorted.
    void insert_many(Session& session, Graph& graph, Random& random) const {
        std::vector<WeightedEdge> edges(random.below(random.percent(10) ? 200 : 30));
        Facts expected = read_all(session);
        uint64_t added = 0;
        for (WeightedEdge& edge : edges) {
            const uint64_t a = any_vertex(random);
            const uint64_t b = any_vertex(random);
            const uint64_t weight = any_weight(random);
            edge = {a, b, static_cast<double>(weight)};
            if (a == b || !expected.emplace(key(out, a, b), weight).second) continue;
            expected.insert({{key(backward(), b, a), weight}, {key(vertex, a), 1}, {key(vertex, b), 1}});
            ++added;
        }
        rewrite(session, [&](const Facts&) {
            test::expect(graph.insert_edges(edges) == added && facts_of(graph) == expected,
                         "insert_edges() adds what is missing");
        });
    }

    void replace_all(Session& session, Graph& graph, const Transaction& older, Random& random) const {
        const auto revert = [&](const Facts&) {
            layer::revert(graph, older);
            test::expect(facts_of(graph) == facts(older), "revert() brings back what was");
        };
        const auto drop = [&](const Facts&) {
            layer::atomically(session.transaction, [&] {
                session.transaction.drop(name);
                create(session.transaction);
            });
        };
        if (!directed_) {
            rewrite(session, revert);
        } else {
            random.percent(50) ? attempt(session, revert) : rewrite(session, drop);  // no revert goes across a drop
        }
    }

    bool directed_;
};

}  // namespace

Facts Subject::facts_of(const Graph& graph) const {
    Facts all;
    const Iterator iterator = graph.iterator();
    for (uint64_t rank = 0; rank < graph.num_vertices(); ++rank) {
        const uint64_t id = graph.vertex_id(rank);
        test::expect(rank == 0 || graph.vertex_id(rank - 1) < id, "ids ascend with their ranks");
        all[key(vertex, id)] = 1;
        const auto note = [&](Kind side) {
            return [&, side, least = uint64_t{0}](uint64_t other, double weight) mutable {
                test::expect(std::exchange(least, other + 1) <= other, "a scan ascends");
                all[key(side, id, graph.vertex_id(other))] = static_cast<uint64_t>(weight);
            };
        };
        iterator.edges(rank, true, note(out));
        if (graph.direction() == Direction::directed) iterator.in_edges(rank, true, note(in));
    }
    uint64_t edges = 0;
    graph.for_each_edge([&](uint64_t source, uint64_t destination, double weight) {
        test::expect(all.at(key(out, source, destination)) == static_cast<uint64_t>(weight), "the scans agree");
        ++edges;
    });
    test::expect(edges == graph.num_edges(), "for_each_edge() gives all edges");
    return all;
}

void add_graphs(Subjects& subjects) {
    for (const Direction direction : {Direction::undirected, Direction::directed})
        subjects.push_back(std::make_unique<GraphSubject>(subjects.size(), direction));
}

}  // namespace teseo::stress
