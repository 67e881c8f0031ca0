// The view of a multigraph. As with any view, its versions are the snapshots of one graph in a database of its own.
#include <algorithm>
#include <memory>
#include <mutex>
#include <utility>

#include "data/views/private_graph.hpp"
#include "data/windows/chosen_rows.hpp"
#include "data/windows/window_graph.hpp"
#include "engine/base/meter.hpp"
#include "teseo/database.hpp"

namespace teseo::detail {
namespace {

/// One version of a window.
class WindowState final : public Derivation {
public:
    /// What all versions share.
    struct Lineage {
        Lineage(const Multigraph& multigraph, ViewOptions given)
            : options(std::move(given)),
              name(multigraph.name()),
              source_direction(multigraph.direction()),
              database(private_options(multigraph.transaction())),
              graph(options.repeated) {}

        const ViewOptions options;
        const std::string name;
        const Direction source_direction;
        Teseo database;
        std::mutex mutex;  // for the rest
        WindowGraph graph;
    };

    WindowState(std::shared_ptr<Lineage> lineage, std::shared_ptr<const RowSlice> slice) noexcept
        : lineage_(std::move(lineage)), slice_(std::move(slice)) {}

    static View make(const std::shared_ptr<Lineage>& lineage, const Multigraph& multigraph, const Period& period,
                     const RowSlice* other) {
        const auto slice = [&] {
            std::optional<Savepoint> turn;
            if (!multigraph.transaction().is_read_only()) turn.emplace(Access::handle<Graph>(multigraph.transaction()));
            return under({}, [&] {
                return std::make_shared<const RowSlice>(MultigraphParts::of(multigraph), period, lineage->options,
                                                        other);
            });
        }();
        const std::scoped_lock lock(lineage->mutex);
        Transaction transaction = lineage->database.start_transaction();
        Graph graph = other != nullptr ? transaction.graph(private_name)
                                       : transaction.create_graph(private_name, slice->direction());
        lineage->graph.move(graph, *slice);
        View view = commit_view(transaction, std::make_shared<const WindowState>(lineage, slice));
        lineage->graph.confirm(slice);
        return view;
    }

    View at(const Graph&, const Transaction& snapshot, const Period* period) const override {
        const Multigraph multigraph = Multigraph::open(snapshot, lineage_->name);
        require_same_direction(multigraph.direction(), lineage_->source_direction);
        return make(lineage_, multigraph, period != nullptr ? *period : slice_->period(), slice_.get());
    }

    std::optional<Period> period() const override { return slice_->period(); }

    const Graph& source() const noexcept override { return slice_->vertices(); }
    bool is_serial() const noexcept override { return slice_->filter().calls_predicate(); }
    std::vector<Attribute> edge_attributes() const override { return slice_->filter().schema().attributes(); }

    /// A few edges are found by way of their sources. Whoever asks for more is likely to ask for the others too.
    std::vector<AttributeColumn> edge_values(std::span<const Attribute> attributes,
                                             std::vector<Key> edges) const override {
        for (Key& edge : edges) edge = slice_->as_pair(edge);
        const Repeated rule = lineage_->options.repeated;
        std::unique_lock lock(mutex_);
        asked_ += edges.size();
        if (!all_chosen_ && asked_ < RowBlock::most_rows / 2) {
            lock.unlock();
            return ChosenRows(*slice_, rule, slice_->rows_of(edges)).values(attributes, edges);
        }
        if (!all_chosen_) all_chosen_.emplace(*slice_, rule, slice_->all_rows());
        lock.unlock();
        return all_chosen_->values(attributes, edges);
    }

    std::optional<std::vector<Key>> changed_keys(const Derivation& other, Bearer bearer,
                                                 std::string_view name) const override {
        const RowSlice& later = *static_cast<const WindowState&>(other).slice_;
        if (bearer == Bearer::vertex) {
            if (!is_same_graph(slice_->vertices(), later.vertices())) return std::nullopt;
            return shown::changed_keys(slice_->vertices(), later.vertices(), bearer, name);
        }
        std::vector<Key> pairs;
        for (const auto& [one, rest] : {std::pair(slice_.get(), &later), std::pair(&later, slice_.get())}) {
            for (BlockRows& part : one->rows_beyond(*rest)) {
                for (const CountedRow& row : one->sift(part)) pairs.push_back(row.pair);
            }
        }
        return pairs;
    }

private:
    const std::shared_ptr<Lineage> lineage_;
    const std::shared_ptr<const RowSlice> slice_;
    mutable std::mutex mutex_;  // for the rest
    mutable size_t asked_ = 0;
    mutable std::optional<ChosenRows> all_chosen_;
};

}  // namespace
}  // namespace teseo::detail

teseo::View teseo::Multigraph::view(const Period& period, const ViewOptions& options) const {
    using detail::WindowState;
    return WindowState::make(std::make_shared<WindowState::Lineage>(*this, options), *this, period, nullptr);
}
