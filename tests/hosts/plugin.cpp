// A shared library with teseo inside, and one visible symbol.
#include "teseo.hpp"
#include "teseo/dag.hpp"
#include "teseo/kernels.hpp"

/// Starts every kind of thread that the library has.
extern "C" [[gnu::visibility("default")]] bool use_teseo() {
    teseo::Teseo database({.path = "db", .sync = teseo::Sync::periodic, .threads = 2});
    std::vector<teseo::WeightedEdge> path;
    path.reserve(40'000);
    for (uint64_t vertex = 0; vertex < 40'000; ++vertex) path.push_back({vertex, vertex + 1, 1});
    database.transact([&](teseo::Transaction& tx) { tx.insert_edges(path); });
    const auto dag = teseo::Dag<int>::open(database, "numbers").edit([](auto& editor) { editor.insert(1); });
    return teseo::kernels::wcc(database.start_transaction(true)).back() == 0 && dag.valid();
}
