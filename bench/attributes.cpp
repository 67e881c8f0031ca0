#include <string>

#include "benchmarks.hpp"
#include "teseo/attributes.hpp"
#include "teseo/batches.hpp"
#include "teseo/kernels.hpp"
#include "teseo/views.hpp"

namespace teseo::bench {
namespace {

/// A real that needs all its bits, and one of 100 texts.
std::vector<AttributeColumn> columns_for(std::span<const Edge> edges) {
    std::vector<AttributeColumn> columns{AttributeColumn({"km", AttributeType::real}),
                                         AttributeColumn({"line", AttributeType::text})};
    for (const Edge edge : edges) {
        columns[0].push_back(100 * edge.weight());
        columns[1].push_back("line " + std::to_string(100 + (uint64_t{edge.a} * 31 + edge.b) % 100));
    }
    return columns;
}

std::vector<Attributes::Ends> ends_of(const std::vector<WeightedEdge>& edges) {
    std::vector<Attributes::Ends> ends;
    ends.reserve(edges.size());
    for (const WeightedEdge& edge : edges) ends.emplace_back(edge.source, edge.destination);
    return ends;
}

const ViewOptions half_of_the_edges{.edges = col("line") < "line 150"};

void add_with_values(Transaction& tx, const Workload& workload, std::span<const Edge> edges) {
    add_edges(tx, workload.list(edges), Repeated::first, columns_for(edges));
}

void memory_of_values(const Workload& workload) {
    Store store(workload);
    store.database.transact([&](Transaction& tx) { tx.insert_edges(workload.list(workload.edges)); });
    for (size_t at = 0; at < 2; ++at) {
        rest();
        const double before = resident_bytes();
        store.database.transact([&](Transaction& tx) {
            Attributes(tx).set_edges(ends_of(workload.list(workload.edges)), {columns_for(workload.edges)[at]});
        });
        rest();
        report(at == 0 ? "an attribute of reals" : "an attribute of 100 texts",
               (resident_bytes() - before) / static_cast<double>(workload.edges.size()), "bytes/edge");
    }
}

/// The graph has three quarters of the edges, and a batch has that share of its rows among those.
void updating_batches(const Workload& workload) {
    const std::span<const Edge> all = workload.edges;
    const std::span<const Edge> old = all.first(all.size() / 4 * 3);
    Store store(workload);
    store.database.transact([&](Transaction& tx) { tx.insert_edges(workload.list(old)); });
    rest();
    size_t turn = 0;
    const auto time = [&](size_t size, Repeated rule, size_t known) {
        const size_t start = ++turn * size;
        std::vector<WeightedEdge> edges =
            workload.list(all.subspan(old.size() + start % (all.size() / 4 - size), size - known));
        const std::vector<Attributes::Ends> added = ends_of(edges);
        std::ranges::copy(workload.list(old.subspan(start % (old.size() - size), known)), std::back_inserter(edges));
        const double taken =
            seconds([&] { store.database.transact([&](Transaction& tx) { add_edges(tx, std::move(edges), rule); }); });
        store.database.transact([&](Transaction& tx) { tx.remove_edges(added); });
        return taken;
    };
    for (const size_t size : {size_t{1000}, all.size() / 160, all.size() / 8}) {
        for (const size_t percent : {0U, 50U, 100U}) {
            std::vector<double> ratios(std::clamp<size_t>(all.size() / 16 / size, 3, 301));
            for (double& ratio : ratios) {
                const double plain = time(size, Repeated::first, 0);
                ratio = plain / time(size, Repeated::sum, size * percent / 100);
            }
            report("sums of " + std::to_string(size) + " with " + std::to_string(percent) + "% repeats", median(ratios),
                   "x the rate of new edges");
        }
    }
    const auto load = [&](Repeated rule) {
        Teseo database;
        std::vector<WeightedEdge> edges = workload.list(all);
        std::copy_n(edges.begin(), edges.size() / 4, edges.end() - static_cast<ptrdiff_t>(edges.size() / 4));
        return seconds([&] { database.transact([&](Transaction& tx) { add_edges(tx, std::move(edges), rule); }); });
    };
    const double plain = std::min(load(Repeated::first), load(Repeated::first));
    report("a whole graph by sums, a quarter repeats", plain / std::min(load(Repeated::sum), load(Repeated::sum)),
           "x the plain rate");
}

void moving_views(const Settings& settings) {
    constexpr size_t steps = 101;
    constexpr size_t half = 500;
    const Workload workload(settings);
    const std::span<const Edge> all = workload.edges;
    const size_t held = all.size() - std::min(steps * half, all.size() / 2);
    const std::string where = " at scale " + std::to_string(settings.scale);
    Store store(workload);
    store.database.transact([&](Transaction& tx) { add_with_values(tx, workload, all.first(held)); });
    rest();
    std::optional<View> shown;
    report("a view of half of the edges" + where,
           1e3 * seconds([&] { shown = view(store.snapshot(), half_of_the_edges); }), "ms");
    rest();
    std::vector<double> ratios;
    for (size_t at = 0; held + at + half <= all.size(); at += half) {
        std::vector<Attributes::Ends> removed = ends_of(workload.list(all.subspan(at, half)));
        std::vector<WeightedEdge> added = workload.list(all.subspan(held + at, half));
        const std::vector<AttributeColumn> columns = columns_for(all.subspan(held + at, half));
        const double writing = seconds([&] {
            store.database.transact([&](Transaction& tx) {
                tx.remove_edges(std::move(removed));
                add_edges(tx, std::move(added), Repeated::first, columns);
            });
        });
        ratios.push_back(seconds([&] { shown = shown->at(store.snapshot()); }) / writing);
    }
    require(shown->num_edges() == view(store.snapshot(), half_of_the_edges).num_edges(),
            "the edges of a view that has moved");
    report("at() after 1,000 updates" + where, median(ratios), "x writing them");

    const Transaction snapshot = store.snapshot();
    std::vector<double> times;
    std::vector<double> sizes;
    for (size_t rank = 0; rank < workload.ids.size(); rank += workload.ids.size() / 501) {
        times.push_back(seconds([&] { shown = ego(snapshot, workload.ids[rank]); }));
        sizes.push_back(static_cast<double>(shown->num_edges()));
    }
    report("ego of a median vertex, with " + std::to_string(static_cast<int>(median(sizes))) + " edges" + where,
           1e6 * median(times), "us");
}

}  // namespace

void attributes(const Settings& settings) {
    {
        const Workload workload(settings);
        memory_of_values(workload);
        updating_batches(workload);
    }
    for (const int steps : {-6, 0, 2}) moving_views(settings.scaled_by(steps));
}

}  // namespace teseo::bench
