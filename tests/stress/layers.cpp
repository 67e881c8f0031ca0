#include <set>

#include "stress/cell.hpp"
#include "stress/subject.hpp"
#include "teseo/replica.hpp"
#include "teseo/typed_graph.hpp"

namespace teseo::stress {
namespace {

constexpr size_t most_nodes = 20;

std::vector<NodeId> nodes_among(const Facts& facts) {
    std::vector<NodeId> nodes;
    for (const auto& [key, value] : facts) {
        if (key[1] == vertex) nodes.push_back({key[2]});
    }
    return nodes;
}

class DagSubject final : public Subject {
public:
    using Subject::Subject;

    void create(Transaction& transaction) const override { const Editor editor(transaction, name); }

    Facts facts(const Transaction& transaction) const override {
        Facts all = facts_of(transaction.graph(name));
        if (transaction.is_read_only()) {
            const auto dag = Dag<Cell>::at(transaction, name);
            for (const NodeId node : nodes_among(all)) {
                check_state(dag, node);
                all[key(vertex, node.value)] = dag.value(node).number;
            }
        } else {
            Transaction copy = transaction;
            const Editor editor(copy, name);
            for (const NodeId node : nodes_among(all)) all[key(vertex, node.value)] = editor.value(node).number;
        }
        return all;
    }

    void write(Session& session, Random& random, const Transaction& /*older*/) const override {
        attempt(session, [&](const Facts& before) {
            Editor editor(session.transaction, name);
            std::vector<NodeId> nodes = nodes_among(before);
            std::vector<NodeId> ancestors(nodes.empty() ? 0 : random.below(3));
            for (NodeId& ancestor : ancestors) ancestor = random.pick(nodes);
            if (nodes.size() <= random.below(most_nodes)) {
                editor.insert({random.below(1000)}, ancestors);
            } else if (random.percent(10)) {
                editor.erase_with_descendants(random.pick(nodes));
            } else if (random.percent(50)) {
                editor.replace(random.pick(nodes), {random.below(1000)});
            } else {
                editor.set_ancestors(random.pick(nodes), ancestors);
            }
        });
    }

private:
    using Editor = Dag<Cell>::Editor;
    static constexpr std::string_view name = "dag";
};

/// Its rules span rows, so write skew would break them.
class TypedSubject final : public Subject {
public:
    TypedSubject(uint64_t number, std::string_view name, const Rules& rules) noexcept
        : Subject(number), name_(name), rules_(rules) {}

    void create(Transaction& transaction) const override { Typed::create(transaction, name_, rules_); }

    Facts facts(const Transaction& transaction) const override {
        const Typed graph = Typed::open(transaction, name_);
        Facts all;
        std::set<uint64_t> values;
        for (const NodeId node : graph.nodes()) {
            const uint64_t value = all[key(vertex, node.value)] = graph.value(node);
            test::expect(values.insert(value).second || !rules_.unique_node_values, "values are unique");
            const std::vector<Typed::Edge> edges = graph.edges({.source = node});
            test::expect(edges.size() <= rules_.max_out_degree.value_or(UINT64_MAX), "degrees keep their limit");
            for (const Typed::Edge& edge : edges) {
                test::expect(all.emplace(key(out, node.value, edge.target.value), edge.value).second,
                             "no edge has a twin");
            }
            for (const Typed::Edge& edge : graph.edges({.target = node}))
                all[key(in, node.value, edge.source.value)] = edge.value;
        }
        test::expect(all.size() == graph.num_nodes() + 2 * graph.num_edges(), "the counts are right");
        test::expect(graph.num_nodes() <= rules_.capacity.value_or(UINT64_MAX), "the capacity is kept");
        if (!rules_.cycles) graph.topological_order();  // throws for a cycle
        return all;
    }

    void write(Session& session, Random& random, const Transaction& /*older*/) const override {
        attempt(session, [&](const Facts& before) {
            Typed graph = Typed::open(session.transaction, name_);
            std::vector<NodeId> nodes = nodes_among(before);
            const uint64_t value = random.below(2 * most_nodes);
            if (nodes.size() <= random.below(most_nodes)) {
                graph.insert_node(value);
                return;
            }
            const NodeId node = random.pick(nodes);
            std::vector<Typed::Edge> edges = graph.edges({.source = node});
            if (random.percent(20)) {
                random.percent(50) ? graph.erase_node(node) : graph.set_value(node, value);
            } else if (edges.empty() || random.percent(60)) {
                graph.insert_edge(node, random.pick(nodes), value);
            } else if (const EdgeId edge = random.pick(edges).id; random.percent(30)) {
                graph.reverse(edge);
            } else {
                random.percent(50) ? graph.erase_edge(edge) : graph.set_value(edge, value);
            }
        });
    }

private:
    using Typed = TypedGraph<uint64_t, uint64_t>;

    std::string_view name_;
    Rules rules_;
};

class ReplicaSubject final : public Subject {
public:
    using Subject::Subject;

    void create(Transaction& transaction) const override { Replica::create(transaction, name, 1); }

    Facts facts(const Transaction& transaction) const override {
        return facts_of(Replica::open(transaction, name).graph());
    }

    void read(Session& session, Random& random) const override {
        const Facts live = read_all(session);
        if (random.percent(90)) return;
        Teseo elsewhere;
        Transaction transaction = elsewhere.start_transaction();
        Replica::create(transaction, name, 2).merge_changes(Replica::open(session.transaction, name).changes_since());
        test::expect(facts(transaction) == live, "a replica's live graph follows from its timestamps");
    }

    void write(Session& session, Random& random, const Transaction& /*older*/) const override {
        rewrite(session, [&](const Facts&) {
            Replica replica = Replica::open(session.transaction, name);
            const uint64_t a = random.below(most_nodes);
            const uint64_t b = (a + 1 + random.below(most_nodes - 1)) % most_nodes;
            if (random.percent(30)) {
                random.percent(75) ? replica.add_vertex(a) : replica.remove_vertex(a);
            } else {
                random.percent(75) ? replica.add_edge(a, b, static_cast<double>(random.below(1000)))
                                   : replica.remove_edge(a, b);
            }
        });
    }

private:
    static constexpr std::string_view name = "replica";
};

}  // namespace

void add_layers(Subjects& subjects) {
    subjects.push_back(std::make_unique<DagSubject>(subjects.size()));
    subjects.push_back(std::make_unique<TypedSubject>(
        subjects.size(), "sparse",
        Rules{.parallel_edges = false, .cycles = false, .unique_node_values = true, .index_edge_values = true}));
    subjects.push_back(std::make_unique<TypedSubject>(
        subjects.size(), "dense",
        Rules{.storage = Storage::dense, .capacity = most_nodes - 4, .parallel_edges = false, .max_out_degree = 3}));
    subjects.push_back(std::make_unique<ReplicaSubject>(subjects.size()));
}

}  // namespace teseo::stress
