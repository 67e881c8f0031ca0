#include "growth.hpp"
#include "teseo/dag.hpp"

namespace teseo::bench {
namespace {

/// It follows whether its ancestor is odd.
struct Parity {
    uint64_t number;

    static Parity recompute(std::span<const Parity* const> ancestors) { return {ancestors.front()->number % 2}; }
    bool operator==(const Parity&) const = default;
};

/// Node i + 1 has one ancestor: node 0 in a hub, and node i in a chain.
template <class T>
void dag_job(Trial& trial, bool is_hub) {
    using Editor = Dag<T>::Editor;
    const auto open = [](Transaction& tx) { return Editor(tx, "d"); };
    std::vector<NodeId> nodes;
    const auto ancestor = [&](uint64_t i) { return nodes[is_hub ? 0 : i]; };
    trial.database.transact([&](Transaction& tx) { nodes = {open(tx).insert(T{0})}; });
    trial.together("insert", open,
                   [&](Editor& editor, uint64_t i) { nodes.push_back(editor.insert(T{0}, {ancestor(i)})); });
    trial.filled();
    Dag<T> dag = Dag<T>::open(trial.database, "d");
    trial.time("states, walks and a change that reaches all", [&] {
        const Dag<T> before = std::exchange(dag, dag.replace(nodes[0], T{1}));
        const auto all = std::ssize(nodes);
        require(dag.valid() && std::ranges::distance(dag.topological_order()) == all &&
                    std::ranges::distance(dag.walk(nodes[0], Toward::descendants)) == all &&
                    std::ssize(dag.nodes_in(NodeState::uptodate)) == all && !dag.changed_nodes(before).empty(),
                "the nodes of a DAG");
    });
    trial.time("replace, state, changed_nodes and undo", [&] {
        for (uint64_t i = 0; i < trial.n / 4; ++i) {
            const Dag<T> next = dag.replace(nodes[i + 1], T{1});
            require(next.state(nodes[i + 1]) == NodeState::uptodate && next.changed_nodes(dag).size() <= 1, "an edit");
            if (i % 2 == 0) dag = next;
        }
        dag = Dag<T>::open(trial.database, "none");  // or it would be an old snapshot
    });
    trial.together("set_ancestors", open,
                   [&](Editor& editor, uint64_t i) { editor.set_ancestors(nodes[i + 1], {ancestor(i)}); });
    trial.time("add_ancestor and remove_ancestor of one node", [&] {
        trial.database.transact([&](Transaction& tx) {
            open(tx).edit([&](Editor& editor) {
                const NodeId total = editor.insert(T{0}, {nodes[0]});
                for (uint64_t i = 1; i <= trial.n; ++i) editor.add_ancestor(total, nodes[i]);
                for (uint64_t i = 1; i <= trial.n; ++i) editor.remove_ancestor(total, nodes[i]);
                editor.erase(total);
            });
        });
    });
    trial.time("erase from the top", [&] {
        static_cast<void>(Dag<T>::open(trial.database, "d").edit([&](Editor& editor) {
            for (uint64_t i = 0; i <= trial.n / 2; ++i) editor.erase(nodes[i]);
        }));
    });
    trial.time("erase the rest, a commit each", [&] {
        for (uint64_t i = trial.n; i > trial.n / 2; --i)
            trial.database.transact([&](Transaction& tx) { open(tx).erase(nodes[i]); });
    });
    trial.apart("insert and erase_with_descendants after mass removal", open,
                [](Editor& editor, uint64_t) { editor.erase_with_descendants(editor.insert(T{0})); });
}

}  // namespace

void dag_growth(const Settings& /*settings*/) {
    for (const bool is_hub : {true, false}) {
        const std::string shape = is_hub ? " hub" : " chain";
        report_growth("DAG" + shape, [&](Trial& trial) { dag_job<uint64_t>(trial, is_hub); });
        report_growth("computing DAG" + shape, [&](Trial& trial) { dag_job<Parity>(trial, is_hub); });
    }
}

}  // namespace teseo::bench
