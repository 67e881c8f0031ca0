// A client of the kernels, which links with OpenMP and without zlib.
#include "teseo/kernels.hpp"
#include "teseo.hpp"

int main() {
    using namespace teseo::kernels;
    teseo::Teseo database;
    database.transact([](teseo::Transaction& tx) { tx.insert_edges({{1, 2, 0.5}}); });
    const teseo::Transaction graph = database.start_transaction(true);
    std::cout << bfs(graph, 1)[1] << ' ' << sssp(graph, 1)[1] << ' ' << pagerank(graph)[1] << ' ' << wcc(graph)[1]
              << ' ' << cdlp(graph, 1)[1] << ' ' << lcc(graph)[1] << '\n';
}
