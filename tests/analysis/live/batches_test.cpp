// Live answers under batches of every size, and the choice between repairing and computing anew.
#include <deque>

#include "analysis/kernels/plain_kernels.hpp"
#include "engine/base/geometry.hpp"
#include "engine/scan/slot_graph.hpp"
#include "support/allocation_failure.hpp"
#include "support/catch.hpp"
#include "support/errors.hpp"
#include "support/graphs.hpp"
#include "support/live_answers.hpp"
#include "support/random.hpp"
#include "teseo/kernel_control.hpp"

namespace teseo::test {
namespace {

/// Whether the advance has run a kernel, which unlike a repair reports that it is done.
template <class Answer>
bool computes_anew(Answer& answer, const Graph& snapshot) {
    bool is_done = false;
    const kernels::Control listening{.progress = [&](double share) { is_done |= share == 1; }};
    const detail::ControlScope scope(listening);
    answer.advance(snapshot);
    return is_done;
}

/// The latest edges of a stream with a few hubs.
class SlidingGraph {
public:
    SlidingGraph(uint64_t vertices, size_t edges, Direction direction) : vertices_(vertices) {
        database_.transact([&](Transaction& tx) { tx.create_graph("g", direction); });
        slide(edges, 0);
    }

    Graph snapshot() { return database_.start_transaction(true).graph("g"); }

    Graph slide(size_t added, size_t removed) {
        std::vector<WeightedEdge> fresh(added);
        for (WeightedEdge& edge : fresh) {
            edge = {random_.below(1 + random_.below(1 + random_.below(vertices_))), random_.below(vertices_),
                    static_cast<double>(random_.below(40)) / 7};
        }
        std::erase_if(fresh, [](const WeightedEdge& edge) { return edge.source == edge.destination; });
        const auto end = edges_.begin() + static_cast<ptrdiff_t>(std::min(removed, edges_.size()));
        const std::vector<WeightedEdge> stale(edges_.begin(), end);
        edges_.erase(edges_.begin(), end);
        edges_.insert(edges_.end(), fresh.begin(), fresh.end());
        database_.transact([&](Transaction& tx) {
            tx.graph("g").insert_edges(fresh);
            tx.graph("g").remove_edges(ends_of(stale));
        });
        return snapshot();
    }

    void add_lone_vertices(uint64_t count) {
        database_.transact([&](Transaction& tx) {
            for (uint64_t id = vertices_; id < vertices_ + count; ++id) tx.graph("g").insert_vertex(id);
        });
    }

private:
    Teseo database_;
    Random random_{5};
    uint64_t vertices_;
    std::deque<WeightedEdge> edges_;
};

/// A hub, 1, with the leaves 0 and 2 up to `size`.
void make_star(Teseo& database, uint64_t size) {
    std::vector<WeightedEdge> edges{{1, 0, 1}};
    for (uint64_t leaf = 2; leaf < size; ++leaf) edges.push_back({1, leaf, 1});
    database.transact([&](Transaction& tx) { tx.insert_edges(edges); });
}

template <class Write>
Graph after(Teseo& database, Write write) {
    database.transact(write);
    return database.start_transaction(true);
}

}  // namespace

TEST_CASE("live answers are right after batches of every size, forwards and backwards", "[live]") {
    const KernelThreads threads(GENERATE(1, 3));
    SlidingGraph graph(scaled(6000), scaled(24'000), GENERATE(Direction::undirected, Direction::directed));
    LiveAnswers answers(graph.snapshot(), 0);
    for (size_t size = 8; size < scaled(24'000); size *= 3) {
        CAPTURE(size);
        const Graph before = graph.snapshot();
        const Graph next = graph.slide(size, size);
        for (const Graph& snapshot : {next, before, next}) REQUIRE_NOTHROW(answers.advance(snapshot));
    }
}

TEST_CASE("a bulk removal is repaired from the versions, and a batch that changes all is not", "[live]") {
    const KernelThreads threads(2);
    SlidingGraph graph(1000, 60'000, Direction::undirected);
    graph.add_lone_vertices(100'000);  // without them, a kernel is quicker than comparing the segments
    live::Bfs depths(graph.snapshot(), 0);
    const Graph thinner = graph.slide(0, 5200);
    REQUIRE(detail::SlotGraph(thinner).estimate_changes_since(detail::SlotGraph(depths.graph())).segments != 0);
    // The tiny geometry has so many segments that comparing them all takes longer than a kernel.
    CHECK(computes_anew(depths, thinner) == detail::geometry::tiny);
    CHECK(depths.values() == kernels::bfs(thinner, 0));
    CHECK(computes_anew(depths, graph.slide(60'000, 60'000)));
}

TEST_CASE("a new label for a large component is no reason to visit it", "[live]") {
    Teseo database;
    make_star(database, 100'000);
    live::Wcc groups(database.start_transaction(true));
    CHECK_FALSE(computes_anew(groups, after(database, [](Transaction& tx) { tx.remove_vertex(0); })));
    CHECK((groups.value(77) == 1 && groups.size(77) == 99'999));
    CHECK((groups.merges().empty() && groups.splits().empty()));
    CHECK(groups.changed().size() == 99'999);

    CHECK_FALSE(computes_anew(groups, after(database, [](Transaction& tx) {
                                  tx.put_edge(0, 5, 1);
                                  tx.remove_edge(1, 6);
                                  tx.remove_edge(1, 7);
                                  tx.put_edge(6, 7, 1);
                              })));
    CHECK(groups.merges().empty());
    CHECK(groups.splits() == std::vector<Ids>{{0, 6}});
    CHECK(groups.members(7) == Ids{6, 7});

    CHECK_FALSE(computes_anew(groups, after(database, [](Transaction& tx) { tx.put_edge(7, 9, 1); })));
    CHECK(groups.merges() == std::vector<Ids>{{0, 6}});
    CHECK(groups.changed() == Ids{6, 7});
    CHECK(thrown_by<VertexError>([&] { groups.size(100'000); }).vertex() == 100'000);
    CHECK_THROWS_AS(groups.members(100'000), VertexError);
}

TEST_CASE("a window that slides along a chain seldom computes its components anew", "[live]") {
    constexpr uint64_t length = 3000;
    Teseo database;
    database.transact([](Transaction& tx) {
        for (uint64_t vertex = 0; vertex < length; ++vertex) tx.put_edge(vertex, vertex + 1, 1);
    });
    live::Wcc groups(database.start_transaction(true));
    size_t anew = 0;
    for (uint64_t oldest = 0; oldest < 2 * length; ++oldest) {
        const Graph next = after(database, [&](Transaction& tx) {
            tx.remove_vertex(oldest);
            tx.put_edge(oldest + length, oldest + length + 1, 1);
        });
        anew += computes_anew(groups, next) ? 1U : 0U;
        REQUIRE(groups.value(oldest + length) == oldest + 1);
    }
    CHECK(anew < 20);
}

TEST_CASE("a huge weight that has gone leaves no trace in weighted PageRank", "[live]") {
    Teseo database;
    make_star(database, 2000);
    const kernels::PageRankOptions options{.tolerance = 1e-5, .weighted = true};
    live::PageRank ranks(database.start_transaction(true), options);
    for (const double weight : {1e5, 1.0, 1e17, 0.0, 1e290, 1e-290, 3.0}) {
        CAPTURE(weight);
        ranks.advance(after(database, [&](Transaction& tx) { tx.put_edge(5, 6, weight); }));
        CHECK(distance_between(ranks.values(), kernels::pagerank(ranks.graph(), {0.85, 1e-9, true})) <= 1e-5);
    }
    database.transact([](Transaction& tx) {
        tx.put_edge(3000, 3001, 1e16);
        tx.put_edge(3000, 3002, 3);
        tx.put_edge(4000, 4001, 1e-28);
    });
    const kernels::PageRankOptions near{0.85, 1e-6, true, {{3000, 1}, {4000, 1}}};
    live::PageRank rounded(database.start_transaction(true), near);
    rounded.advance(after(database, [](Transaction& tx) { tx.remove_edge(3000, 3001); }));
    CHECK(distance_between(rounded.values(), kernels::pagerank(rounded.graph(), near)) <= 2e-6);
    rounded.advance(after(database, [](Transaction& tx) {
        for (const uint64_t other : {10U, 11U, 12U, 13U}) tx.put_edge(4000, other, 2e280);
    }));
    CHECK(distance_between(rounded.values(), kernels::pagerank(rounded.graph(), near)) <= 2e-6);

    const Graph refused = after(database, [](Transaction& tx) { tx.put_edge(7, 8, -1); });
    CHECK(thrown_by<EdgeError>([&] { ranks.advance(refused); }).source() >= 7);
    CHECK_FALSE(ranks.graph().has_edge(7, 8));
    CHECK_THROWS_AS(live::PageRank(ranks.graph(), {.personalization = {{1, 0}}}), LogicalError);
}

TEST_CASE("an advance that has run out of memory for more vertices can go to another snapshot", "[live][memory]") {
    Teseo database;
    make_star(database, 100);
    const Graph first = database.start_transaction(true);
    const Graph near = after(database, [](Transaction& tx) { tx.put_edge(5, 6, 1); });
    const Graph large = after(database, [](Transaction& tx) {
        for (uint64_t leaf = 100; leaf < 400; ++leaf) tx.put_edge(1, leaf, 1);
    });
    live::PageRank ranks(first);
    fail_each_allocation([&] { ranks.advance(large); },
                         [&] {
                             for (const Graph& snapshot : {near, first}) ranks.advance(snapshot);
                             REQUIRE(distance_between(ranks.values(), kernels::pagerank(first, 100)) <= 1e-4);
                         });
}

TEST_CASE("of the many vertices that tie for the last place, top() takes the lowest ids", "[live]") {
    Teseo database;
    make_star(database, 5000);
    const Graph graph = after(database, [](Transaction& tx) { tx.put_edge(9001, 9000, 1); });
    const live::PageRank ranks(graph, {.personalization = {{9001, 1}}});
    Ids top;
    for (const auto& [vertex, rank] : ranks.top(5)) top.push_back(vertex);
    CHECK(top == Ids{9001, 9000, 0, 1, 2});
    CHECK(ranks.top(2).back().first == 9000);
}

TEST_CASE("a long repair can be stopped, and leaves the answer as it was", "[live]") {
    SlidingGraph graph(1000, 100'000, Direction::undirected);
    live::Lcc clustering(graph.snapshot());
    const std::vector<double> before = clustering.values();
    const Graph next = graph.slide(1200, 1200);
    {
        std::stop_source stop;
        stop.request_stop();
        const kernels::Control stopped{stop.get_token()};
        const detail::ControlScope scope(stopped);
        CHECK_THROWS_AS(clustering.advance(next), kernels::Stopped);
    }
    CHECK(clustering.values() == before);
    CHECK_FALSE(computes_anew(clustering, next));
    CHECK(clustering.values() == kernels::lcc(next));
}

}  // namespace teseo::test
