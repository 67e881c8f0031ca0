#include <algorithm>
#include <array>
#include <utility>

#include "models/dag/parts.hpp"
#include "models/dag/propagation.hpp"
#include "models/dag/recomputation.hpp"
#include "models/dag/version.hpp"
#include "teseo/database.hpp"
#include "teseo/detail/dag/dag_core.hpp"

namespace teseo::detail {
namespace {

DagParts parts_with(const DagVersion& version, NodeId node) {
    if (!version.exists) refuse_missing_node(node);
    DagParts parts = version.parts();
    parts.require(node);
    return parts;
}

std::shared_ptr<const DagVersion> read_version(const Transaction& transaction, std::string_view name,
                                               const DagValues& type) {
    // A value reads in a transaction of its own. A serializable one hears here that the whole DAG is read.
    if (!transaction.is_read_only()) {
        if (DagParts own(transaction, name, type); own.exists()) own.lineage();
    }
    DagParts parts(layer::snapshot_of(transaction), name, type);
    const bool exists = parts.exists();
    if (exists) parts.values();  // for the check of the type
    const auto version = std::make_shared<DagVersion>(parts, name, exists);
    version->snapshot.keep(parts.transaction());
    return version;
}

NodeSource all_nodes(const Graph& graph) {
    return [graph, rank = uint64_t{0}, size = graph.num_vertices()]() mutable {
        return rank < size ? std::optional(NodeId{graph.vertex_id(rank++)}) : std::nullopt;
    };
}

Walk without_cycled_or_deleted(NodeSource nodes, const NodeStates& states) {
    return as_walk([nodes = std::move(nodes), states] {
        std::optional<NodeId> node = nodes();
        while (node && (states.faults(*node) & (fault::cycled | fault::deleted)) != 0) node = nodes();
        return node;
    });
}

}  // namespace

const NodeStates& DagVersion::states(const std::atomic<bool>* break_off) const {
    return lineage->settle([&](const NodeStates& before, std::optional<std::vector<NodeChange>> changes) {
        DagParts own = parts();
        return propagate(own, before, std::move(changes), break_off);
    });
}

DagValue::DagValue(const Transaction& snapshot, std::string_view name, const DagValues& values)
    : DagValue(read_version(snapshot, name, values)) {}

DagValue::DagValue(std::shared_ptr<const DagVersion> version) : version_(std::move(version)) {
    if (!settled()) version_ = settle_in_background(version_);
}

std::optional<DagValue> DagValue::edit(const std::function<void(DagEditor)>& body, IfOlder policy) const {
    const bool recomputes = version_->type.recompute != nullptr;
    if (recomputes) version_->states();  // ahead of the transaction, which holds up other editors
    const Transaction snapshot = version_->snapshot.open();
    for (Attempts attempts(snapshot);; attempts.retry()) {
        Transaction& transaction = attempts.transaction();
        std::optional<DagEditor> editor;
        try {
            const bool is_first = !version_->exists && !DagParts(transaction, version_->name, version_->type).exists();
            DagParts& parts = *editor.emplace(transaction, version_->name, version_->type).parts_;
            const bool is_newest = is_first || parts.lineage() == version_->lineage;
            if (!is_newest && policy == IfOlder::give_up) return std::nullopt;
            parts.set_lineage(version_->lineage);  // from here on, it is the others that conflict
            if (!is_newest) parts.revert_to({snapshot, version_->name, version_->type});
        } catch (const TransactionConflict&) {
            continue;
        }
        try {
            if (recomputes) editor->put_off_ = std::make_shared<Recomputation>(*editor->parts_);
            body(*editor);
            if (recomputes) editor->put_off_->finish(*editor->parts_);
            const auto next = std::make_shared<DagVersion>(*editor->parts_, version_->name, true);
            next->snapshot.keep(layer::commit_to_snapshot(transaction));
            return DagValue(next);
        } catch (...) {
            attempts.abandon();  // the body may have kept a copy of the editor
            throw;
        }
    }
}

uint64_t DagValue::size() const { return version_->exists ? version_->parts().values().size() : 0; }
bool DagValue::contains(NodeId node) const { return version_->exists && version_->parts().contains(node); }

std::vector<NodeId> DagValue::nodes() const {
    return version_->exists ? version_->parts().nodes() : std::vector<NodeId>();
}
Updatability DagValue::kind(NodeId node) const { return parts_with(*version_, node).kind_of(node); }
Transaction DagValue::snapshot() const { return version_->snapshot.open(); }

std::vector<NodeId> DagValue::changed_nodes(const DagValue& other, bool (*equal)(uint64_t, uint64_t)) const {
    if (!version_->exists || !other.version_->exists) return (version_->exists ? *this : other).nodes();
    return differences(version_->parts(), other.version_->parts(), equal);
}

std::vector<NodeId> DagValue::changed_states(const DagValue& other) const {
    const NodeStates& states = version_->states();
    const NodeStates& others = other.version_->states();
    std::vector<NodeId> nodes = states.differences(others);
    std::erase_if(nodes, [&](NodeId node) {
        return states.of(node) == others.of(node) || !contains(node) || !other.contains(node);
    });
    return nodes;
}

std::optional<NodeId> DagValue::find(std::string_view key) const { return version_->parts().find(key); }
std::string DagValue::key(NodeId node) const { return parts_with(*version_, node).key_of(node); }

std::string DagValue::why_invalid(NodeId node) const {
    DagParts parts = parts_with(*version_, node);
    return detail::why_invalid(parts, node);
}

std::vector<NodeId> DagValue::relatives(NodeId node, Toward toward, size_t limit) const {
    return Relations(parts_with(*version_, node).graph()).list(node, toward, limit);
}

RawTable DagValue::values_for(NodeId node) const {
    if (!version_->exists) refuse_missing_node(node);
    return version_->parts().values();
}

NodeState DagValue::state(NodeId node) const {
    parts_with(*version_, node);
    return version_->states().of(node);
}

bool DagValue::valid() const { return version_->states().empty(); }
bool DagValue::settled() const noexcept { return version_->lineage->is_settled(); }

std::vector<NodeId> DagValue::nodes_in(NodeState state) const {
    const NodeStates& states = version_->states();
    std::vector<NodeId> nodes;
    const auto consider = [&](NodeId node) {
        if (states.of(node) == state) nodes.push_back(node);
    };
    if (state != NodeState::uptodate) {
        constexpr std::array<Faults, 5> faults{0, fault::invalid, fault::inherited, fault::cycled, fault::deleted};
        states.for_each(faults.at(static_cast<size_t>(state)), consider);
    } else {
        std::ranges::for_each(this->nodes(), consider);
    }
    return nodes;
}

std::vector<NodeId> DagValue::root_causes(NodeId node) const {
    const Relations relations(parts_with(*version_, node).graph());
    const NodeStates& states = version_->states();
    const NodeSource next = traverse(node, Order::depth_first, [&](NodeId failing, std::vector<NodeId>& out) {
        if (states.of(failing) == NodeState::ancestor_fail) relations.append(failing, Toward::ancestors, out);
    });
    std::vector<NodeId> causes;
    for (next(); const std::optional<NodeId> ancestor = next();) {
        if (const NodeState state = states.of(*ancestor);
            state != NodeState::ancestor_fail && state != NodeState::uptodate)
            causes.push_back(*ancestor);
    }
    std::ranges::sort(causes);
    return causes;
}

Walk DagValue::walk(NodeId start, Toward toward, Order order) const {
    const Relations relations(parts_with(*version_, start).graph());
    const auto expand = [relations, toward](NodeId node, std::vector<NodeId>& out) {
        const std::vector<NodeId> next = relations.list(node, toward);
        out.insert(out.end(), next.begin(), next.end());
    };
    return without_cycled_or_deleted(traverse(start, order, expand), version_->states());
}

Walk DagValue::topological_order() const {
    if (!version_->exists) return as_walk([] { return std::optional<NodeId>(); });
    const Graph graph = version_->parts().graph();
    return without_cycled_or_deleted(
        ancestors_first(all_nodes(graph), Relations(graph).expander(Toward::ancestors), nullptr), version_->states());
}

}  // namespace teseo::detail
