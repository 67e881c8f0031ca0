// Ranks and columns that are patched from other snapshots' must be what reading the trees gives.
#include "engine/base/epoch.hpp"
#include "engine/memstore/ranks/column_arena.hpp"
#include "engine/scan/still_graph.hpp"
#include "support/allocation_failure.hpp"
#include "support/catch.hpp"
#include "support/churn.hpp"
#include "support/threads.hpp"
#include "teseo/kernels.hpp"
#include "teseo/layer.hpp"

namespace teseo::test {
namespace {

/// Of the outgoing side, as a kernel would find it.
bool is_translated(const Graph& graph) {
    const detail::StillGraph still(graph);
    const detail::RankRuns runs = still.runs().out;
    for (uint64_t rank = 0; rank < graph.num_vertices(); ++rank) {
        if (!runs.find(rank)) return false;
    }
    return true;
}

}  // namespace

TEST_CASE("snapshots patch each other's caches, forwards and backwards", "[memstore][caches]") {
    Churn churn(1, 700, GENERATE(Churn::Shape::skewed, Churn::Shape::grid),
                GENERATE(Direction::undirected, Direction::directed));
    std::vector<Graph> waiting;
    for (size_t step = 0; step < scaled(120); ++step) {
        churn.commit(churn.any_count());
        Graph snapshot = churn.snapshot();
        if (churn.random.percent(25)) {
            waiting.push_back(snapshot);
            if (waiting.size() < 3) continue;
            snapshot = waiting.front();
            waiting.erase(waiting.begin());
        }
        if (churn.random.percent(30)) {  // too little for a column, or for one that is whole
            const uint64_t rank = churn.random.below(snapshot.num_vertices());
            REQUIRE(snapshot.logical_id(snapshot.vertex_id(rank)) == rank);
            for (uint64_t i = churn.random.below(12); i-- > 0;)
                REQUIRE(snapshot.degree(rank, true) == snapshot.degree(snapshot.vertex_id(rank)));
            continue;
        }
        if (churn.random.percent(30)) kernels::sssp(snapshot, snapshot.vertex_id(0));  // it copies weights
        REQUIRE_NOTHROW(read_graph(snapshot));
    }
}

TEST_CASE("a column is patched in place only where no other snapshot has it", "[memstore][caches]") {
    Churn churn(3, 1500, Churn::Shape::grid, GENERATE(Direction::undirected, Direction::directed));
    const auto scan = [](const Graph& graph) {
        kernels::sssp(graph, graph.vertex_id(0));
        return read_graph(graph);
    };
    for (size_t round = 0; round < scaled(10); ++round) {
        const Graph held = churn.snapshot();
        const auto seen = scan(held);
        for (size_t step = 0; step < 6; ++step) {
            churn.commit(1 + churn.random.below(8));
            REQUIRE_NOTHROW(scan(churn.snapshot()));
        }
        REQUIRE(scan(held) == seen);
    }
}

TEST_CASE("a new snapshot, and a transaction that has written, start with the whole column", "[memstore][caches]") {
    Churn churn(2, 1500, Churn::Shape::grid, Direction::undirected);
    const Graph first = churn.snapshot();  // so that the column does not expire
    kernels::pagerank(first, 1);
    Transaction tx = churn.database.start_transaction();
    Graph graph = tx.graph("g");
    graph.put_edge(1, first.vertex_id(700), 1);
    graph.remove_vertex(first.vertex_id(900));
    CHECK(is_translated(graph));
    tx.commit();
    CHECK(is_translated(churn.snapshot()));
    CHECK_NOTHROW(read_graph(churn.snapshot()));
}

TEST_CASE("kernels and scans in a transaction see its writes, and no others", "[memstore][caches]") {
    Churn churn(3, 600, Churn::Shape::skewed, GENERATE(Direction::undirected, Direction::directed));
    const auto answers = [](const Graph& graph) {
        return std::pair(kernels::sssp(graph, graph.vertex_id(0)), kernels::lcc(graph));
    };
    for (size_t step = 0; step < scaled(40); ++step) {
        Transaction tx = churn.database.start_transaction();
        const Graph graph = tx.graph("g");
        const auto taken_back = [&] {
            churn.write(graph, churn.random, 3);
            answers(graph);
            throw std::range_error("back to the savepoint");
        };
        churn.write(graph, churn.random, churn.any_count());
        if (churn.random.percent(50)) answers(graph);
        if (churn.random.percent(50)) REQUIRE_THROWS_AS(layer::atomically(tx, taken_back), std::range_error);
        const auto seen = answers(graph);
        const Adjacency edges = read_graph(graph);
        tx.commit();
        REQUIRE((seen == answers(churn.snapshot())));
        REQUIRE((edges == read_graph(churn.snapshot())));
    }
}

TEST_CASE("a scan of a transaction's own column follows the writes of its callback", "[memstore][caches]") {
    Teseo database;
    std::vector<WeightedEdge> star;
    for (uint64_t id = 20; id <= 8000; id += 10) star.push_back({10, id, 1});
    database.transact([&](Transaction& tx) { tx.insert_edges(star); });
    Transaction tx = database.start_transaction();
    tx.insert_vertex(5);
    kernels::pagerank(tx, 1);
    Ids seen;
    tx.iterator().edges(1, true, [&](uint64_t rank) {
        if (seen.emplace_back(tx.vertex_id(rank)) != 4000) return;
        tx.remove_vertex(5);
        tx.remove_vertex(4010);
        tx.put_edge(10, 4005, 1);
    });
    CHECK(seen == neighbours(tx, 10));
}

TEST_CASE("patching survives the failure of each allocation", "[memstore][caches][memory]") {
    Churn churn(4, 300, Churn::Shape::grid, Direction::undirected);
    const auto prepare = [&] {
        read_graph(churn.snapshot());
        churn.commit(20);
    };
    prepare();
    for (size_t successes = 0; successes < scaled(200); ++successes, prepare()) {
        const Graph snapshot = churn.snapshot();
        try {
            const AllocationFailure failure(successes);
            kernels::wcc(snapshot);
        } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): whether it comes depends on the caches
        }
        REQUIRE_NOTHROW(read_graph(snapshot));
    }
}

TEST_CASE("the blocks of an arena do not overlap, and all memory comes back", "[memstore][caches]") {
    Random random(5);
    const detail::EpochGuard guard;
    const auto arena = std::make_shared<detail::ColumnArena>();
    std::vector<std::pair<detail::ColumnArena::Block, size_t>> blocks;
    for (size_t step = 0; step < 3000; ++step) {
        const size_t size = random.below(random.percent(90) ? 500 : 30'000);
        std::fill_n(blocks.emplace_back(arena->allocate(size, 10'000), size).first.get(), size, std::byte(size));
        if (blocks.size() < 50) continue;
        std::swap(random.pick(blocks), blocks.back());
        const auto& [block, bytes] = blocks.back();
        REQUIRE(std::count(block.get(), block.get() + bytes, std::byte(bytes)) == static_cast<ptrdiff_t>(bytes));
        blocks.pop_back();
        if (step % 100 == 0) arena->trim();
    }
    blocks.clear();
    CHECK(arena->spare() > 0);
    arena->trim();
    CHECK(arena->spare() == 0);
}

}  // namespace teseo::test
