#include "engine/api/deriving.hpp"

#include <algorithm>
#include <utility>

#include "engine/transaction/transaction_state.hpp"

namespace teseo::detail {
namespace {

/// Throws if the handle has been moved from.
OpenGraph& opened_of(const Graph& graph) {
    static_cast<void>(Access::handle(graph).transaction());
    return OpenGraph::of(Access::opened(graph));
}

/// Returns `action(opened, viewpoint, ranks)`.
template <class Action>
auto with_ranks(const Graph& graph, Action action) {
    OpenGraph& opened = opened_of(graph);
    return Access::handle(graph).transaction().read(
        opened, [&](Viewpoint viewpoint) { return action(opened, viewpoint, *opened.logical.ranks(viewpoint)); });
}

/// Calls `visit(first, codes, payloads)` for the rows whose first halves lie from `low` to `high`.
template <class Visit>
void scan_runs(const EdgeTree& tree, Viewpoint viewpoint, const VertexRanks& ranks, uint64_t low, uint64_t high,
               Visit visit) {
    Payloads payloads;
    for (ScanPosition position{KeyRange::of_firsts(low, high)}; !position.done;) {
        tree.scan_segment(position, viewpoint, &payloads, [&](const auto& reader, const KeyRange& range) {
            if (const auto* next = tree.upcoming(position, reader.segment())) prefetch(next, geometry::segment_bytes);
            reader.for_each(range, ranks.order(), [&](uint64_t first, Interval rows) {
                visit(first, reader.codes(rows), &payloads[rows.begin]);
            });
        });
    }
}

}  // namespace

Whereabouts::Whereabouts(const Graph& graph)
    : name(opened_of(graph).graph().label.name),
      part(opened_of(graph).graph().label.part),
      owner(opened_of(graph).graph().label.owner) {}

Graph Whereabouts::open_in(const Transaction& transaction) const {
    if (name.empty()) return static_cast<const Graph&>(transaction);
    return Access::open_graph(transaction, {name, part, part.empty() ? std::string_view() : owner});
}

Transaction transaction_of(const Graph& graph) { return Access::transaction_of(graph); }

size_t threads_of(const Graph& graph) { return Access::handle(graph).transaction().engine().threads(); }

bool is_same_graph(const Graph& one, const Graph& other) {
    return &opened_of(one).graph() == &opened_of(other).graph();
}

bool is_as_its_snapshot(const Graph& graph) {
    TransactionState& transaction = Access::handle(graph).transaction();
    return transaction.read(
        [&](Viewpoint) { return transaction.write_list() == nullptr && !transaction.is_serializable(); });
}

const Derivation* derivation_of(const Graph& graph) { return opened_of(graph).derivation.get(); }

void set_derivation(const Graph& graph, std::shared_ptr<const Derivation> derivation) {
    opened_of(graph).derivation = std::move(derivation);
}

void insert_ranked(Graph& graph, std::vector<uint64_t> ids, const RankedEdges& edges) {
    OpenGraph& opened = opened_of(graph);
    Access::handle(graph).transaction().write_batch(opened, true, [&](Edit& edit, Meter& meter) {
        return opened.insert_ranked(edit, meter, std::move(ids), edges);
    });
}

void remove_edgeless(Graph& graph, std::span<const uint64_t> ids) {
    if (ids.empty()) return;
    OpenGraph& opened = opened_of(graph);
    Access::handle(graph).transaction().write_batch(opened, true, [&](Edit& edit, Meter&) {
        opened.remove_edgeless(edit, ids);
        return true;
    });
}

EdgePass::EdgePass(Graph graph) : graph_(std::move(graph)) {
    constexpr size_t edges_per_part = geometry::tiny ? 32 : 16384;
    ids_ = with_ranks(graph_, [](OpenGraph&, Viewpoint, const VertexRanks& ranks) { return ranks.ids(); });
    ranks_per_part_ = std::clamp<size_t>(edges_per_part * ids_.size() / (graph_.num_edges() + 1), 1, edges_per_part);
}

void EdgePass::read(size_t part, std::vector<WeightedEdge>& edges) const {
    size_t source = part * ranks_per_part_;
    const size_t last = std::min(source + ranks_per_part_, ids_.size()) - 1;
    size_t size = 0;
    with_ranks(graph_, [&](OpenGraph& opened, Viewpoint viewpoint, const VertexRanks& ranks) {
        const bool directed = opened.store().is_directed();
        const VertexRanks::Order rank_of = ranks.order();
        scan_runs(opened.store().edges(Side::out), viewpoint, ranks, ids_[source], ids_[last],
                  [&](uint64_t first, std::span<const Slot> codes, const uint64_t* weights) {
                      while (ids_[source] != first) ++source;
                      if (size + codes.size() > edges.size()) edges.resize(2 * (size + codes.size()));
                      const uint64_t from = source;
                      const uint64_t least = directed ? 0 : from;
                      WeightedEdge* out = edges.data() + size;
                      for (const Slot slot : codes) {
                          const uint64_t to = rank_of(slot);
                          *out = {from, to, as_weight(*weights++)};
                          out += to >= least ? 1 : 0;
                      }
                      size = static_cast<size_t>(out - edges.data());
                  });
    });
    edges.resize(size);
}

/// Each value has its edge, so the values are a part of the edges, in their order.
std::optional<AttributeColumn> EdgePass::read(std::string_view name, std::span<const WeightedEdge> edges) const {
    return with_ranks(
        graph_,
        [&](OpenGraph& opened, Viewpoint viewpoint, const VertexRanks& ranks) -> std::optional<AttributeColumn> {
            const Columns* columns = opened.graph().columns();
            const Column* column = columns != nullptr ? columns->find(viewpoint, Bearer::edge, name) : nullptr;
            if (column == nullptr) return std::nullopt;
            AttributeColumn values(column->attribute);
            Words& words = ColumnAccess::words(values);
            words.resize(edges.size());
            Column::Reader reader(*column, words);
            const VertexRanks::Order rank_of = ranks.order();
            size_t next = 0;
            scan_runs(column->rows(), viewpoint, ranks, ids_[edges.front().source], ids_[edges.back().source],
                      [&](uint64_t first, std::span<const Slot> codes, const uint64_t* payloads) {
                          size_t at = next;
                          while (ids_[edges[at].source] != first) ++at;
                          for (const Slot slot : codes) {
                              for (const uint64_t to = rank_of(slot); edges[at].destination != to;) ++at;
                              words.set(at++, reader.word_of(*payloads++));
                          }
                          next = at;
                      });
            return values;
        });
}

}  // namespace teseo::detail
