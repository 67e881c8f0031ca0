// A view is a graph in a database of its own, in memory. All views that come from one by at() are snapshots of that
// graph, and each has beside it the snapshot of the source that it shows.
#include "teseo/views.hpp"

#include <memory>
#include <mutex>

#include "data/attributes/shown_values.hpp"
#include "data/names/name_store.hpp"
#include "data/views/private_graph.hpp"
#include "data/views/writing.hpp"
#include "engine/api/stored_values.hpp"
#include "teseo/database.hpp"
#include "teseo/layer.hpp"

namespace teseo::detail {
namespace {

/// No snapshot shows the writes of an open transaction. So this copies what a view will need of its graph: the vertices
/// and edges that pass, as they are, with their values and names.
Graph copy_for_view(const Graph& source, const ViewOptions& options, const std::optional<Region>& region,
                    const Sieve* other) {
    const Savepoint turn(Access::handle(source));
    const ViewOptions filters{options.vertices, options.edges};
    const Sieve sieve(filters, source, other);
    Teseo database(private_options(source));
    Transaction transaction = database.start_transaction();
    Graph copy = transaction.create_graph(private_name, source.direction());
    fill_view(copy, sieve, region);
    for (const Bearer bearer : {Bearer::vertex, Bearer::edge}) {
        const std::vector<Attribute> attributes = shown::attributes(source, bearer);
        const std::vector<Key> keys = attributes.empty() ? std::vector<Key>() : shown::all_keys(copy, bearer);
        for (const Attribute& attribute : attributes) stored::declare(copy, bearer, attribute);
        if (!keys.empty()) stored::write(copy, bearer, keys, shown::read(source, bearer, attributes, keys));
    }
    if (sieve.names()) {
        std::vector<uint64_t> ids;
        copy.for_each_vertex([&](uint64_t id) { ids.push_back(id); });
        NameStore(transaction, private_name).fill(ids, sieve.names()->names_of(ids));
    }
    return layer::commit_to_snapshot(transaction).graph(private_name);
}

}  // namespace

/// One snapshot of a view.
class ViewState final : public Derivation {
public:
    /// What all snapshots of a view share.
    struct Lineage {
        Lineage(const Graph& source, ViewOptions given, std::optional<Region> part)
            : options(std::move(given)),
              region(std::move(part)),
              whereabouts(source),
              source_direction(source.direction()),
              database(private_options(source)) {}

        /// A graph that shows what the options need of `source`, and never changes.
        Graph hold(const Graph& source, const Sieve* other) const {
            if (derivation_of(source) != nullptr) return source;
            return is_as_its_snapshot(source) ? Access::snapshot_of(source)
                                              : copy_for_view(source, options, region, other);
        }

        const ViewOptions options;
        const std::optional<Region> region;
        const Whereabouts whereabouts;
        const Direction source_direction;
        Teseo database;
        std::mutex mutex;                       // is held while a new snapshot is written
        std::weak_ptr<const ViewState> newest;  // the one that the database's graph is now
    };

    ViewState(std::shared_ptr<Lineage> lineage, const Graph& source, const Sieve* other)
        : lineage_(std::move(lineage)), sieve_(lineage_->options, lineage_->hold(source, other), other) {}

    static View make(const Graph& source, ViewOptions options, std::optional<Region> region) {
        const auto lineage = std::make_shared<Lineage>(source, std::move(options), std::move(region));
        const auto state = std::make_shared<const ViewState>(lineage, source, nullptr);
        Transaction transaction = lineage->database.start_transaction();
        Graph graph = transaction.create_graph(private_name, state->sieve_.direction());
        fill_view(graph, state->sieve_, lineage->region);
        return publish(transaction, state);
    }

    View at(const Graph& view, const Transaction& snapshot, const Period* period) const override {
        Lineage& lineage = *lineage_;
        const Derivation* inner = derivation_of(sieve_.source());
        if (inner == nullptr && period != nullptr)
            throw Misfit("only the view of a multigraph has a start and an end, and this is the view of a graph");
        const Graph source = inner != nullptr ? Graph(inner->at(sieve_.source(), snapshot, period))
                                              : lineage.whereabouts.open_in(snapshot);
        require_same_direction(source.direction(), lineage.source_direction);
        const auto state = std::make_shared<const ViewState>(lineage_, source, &sieve_);

        const std::scoped_lock lock(lineage.mutex);
        Transaction transaction = lineage.database.start_transaction();
        Graph graph = transaction.graph(private_name);
        const std::shared_ptr<const ViewState> newest = lineage.newest.lock();
        if (!newest) layer::revert(graph, transaction_of(view));
        const Sieve& before = newest ? newest->sieve_ : sieve_;
        move_view(graph, before.can_be_compared_with(state->sieve_) ? &before : nullptr, state->sieve_, lineage.region);
        return publish(transaction, state);
    }

    std::optional<Period> period() const override {
        const Derivation* inner = derivation_of(sieve_.source());
        return inner != nullptr ? inner->period() : std::nullopt;
    }

    const Graph& source() const noexcept override { return sieve_.source(); }

    bool is_serial() const noexcept override { return sieve_.is_serial(); }

    std::vector<Attribute> edge_attributes() const override { return shown::attributes(source(), Bearer::edge); }

    std::vector<AttributeColumn> edge_values(std::span<const Attribute> attributes,
                                             std::vector<Key> edges) const override {
        trace(edges);
        return shown::read(source(), Bearer::edge, attributes, std::move(edges));
    }

    std::optional<std::vector<Key>> changed_keys(const Derivation& other, Bearer bearer,
                                                 std::string_view name) const override {
        const Sieve& later = static_cast<const ViewState&>(other).sieve_;
        if (!sieve_.can_be_compared_with(later)) return std::nullopt;
        std::vector<Key> keys = shown::changed_keys(sieve_.source(), later.source(), bearer, name);
        if (bearer == Bearer::vertex) return keys;
        if (sieve_.merges())
            std::ranges::copy(touched_edges(sieve_, later, changes(sieve_.source(), later.source())),
                              std::back_inserter(keys));
        for (Key& edge : keys) edge = sieve_.key_in_view(edge);
        return keys;
    }

private:
    /// Replaces edges of the view by those of the source whose values they have.
    void trace(std::span<Key> edges) const {
        for (Key& edge : edges) edge = sieve_.key_in_view(edge);
        if (!sieve_.merges()) return;
        std::vector<Key> both_ways;
        for (const Key edge : edges) both_ways.insert(both_ways.end(), {edge, edge.swapped()});
        sort_keys(both_ways);
        std::vector<WeightedEdge> chosen = present_edges(sieve_.source(), both_ways);
        sieve_.sift_edges(chosen, std::vector<uint8_t>(chosen.size(), 1));
        sieve_.merge_opposites(chosen);
        const auto in_view = [&](const WeightedEdge& edge) { return sieve_.key_in_view(key_of_edge(edge)).number(); };
        for (Key& edge : edges) {
            const auto found = std::ranges::lower_bound(chosen, edge.number(), {}, in_view);
            if (found != chosen.end() && in_view(*found) == edge.number()) edge = key_of_edge(*found);
        }
    }

    static View publish(Transaction& transaction, const std::shared_ptr<const ViewState>& state) {
        state->lineage_->newest.reset();  // in case of a failure after the commit
        View view = commit_view(transaction, state);
        state->lineage_->newest = state;
        return view;
    }

    const std::shared_ptr<Lineage> lineage_;
    const Sieve sieve_;
};

}  // namespace teseo::detail

namespace teseo {

using detail::Region;
using detail::ViewState;

std::optional<View> View::of(const Graph& graph) {
    return detail::derivation_of(graph) != nullptr ? std::optional(View(graph)) : std::nullopt;
}

View View::at(const Transaction& snapshot) const { return detail::derivation_of(*this)->at(*this, snapshot, nullptr); }

View View::at(const Transaction& snapshot, const Period& period) const {
    return detail::derivation_of(*this)->at(*this, snapshot, &period);
}

std::optional<Period> View::period() const { return detail::derivation_of(*this)->period(); }

VertexNames View::names() const { return detail::shown::names(*this); }

View view(const Graph& graph, const ViewOptions& options) { return ViewState::make(graph, options, std::nullopt); }

View subgraph(const Graph& graph, std::vector<uint64_t> vertices) {
    return ViewState::make(graph, {}, Region(graph, std::move(vertices), 0));
}

View ego(const Graph& graph, uint64_t vertex, uint64_t hops) {
    return ViewState::make(graph, {}, Region(graph, {vertex}, hops));
}

}  // namespace teseo
