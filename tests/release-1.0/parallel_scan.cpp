// An analysis of your own: OpenMP threads share one snapshot, and index an array by logical id.
#include <cstdint>
#include <iostream>
#include <vector>

#include "teseo.hpp"

int main() {
    teseo::Teseo database;
    database.transact([](teseo::Transaction& tx) {
        for (uint64_t id = 100; id <= 600; id += 100) tx.insert_vertex(id);
        for (uint64_t id = 200; id <= 600; id += 100) tx.insert_edge(100, id, 1.0);
        tx.insert_edge(200, 300, 1.0);
    });

    const teseo::Transaction snapshot = database.start_transaction(/*read_only=*/true);
    const uint64_t vertices = snapshot.num_vertices();
    std::vector<uint64_t> walks(vertices);
#pragma omp parallel
    {
        const teseo::Iterator iterator = snapshot.iterator();  // one for each thread
#pragma omp for schedule(dynamic, 1024)
        for (uint64_t vertex = 0; vertex < vertices; ++vertex) {
            uint64_t count = 0;
            iterator.edges(vertex, /*logical=*/true,
                           [&](uint64_t other) { count += snapshot.degree(other, true) - 1; });
            walks[vertex] = count;
        }
    }
    for (uint64_t vertex = 0; vertex < vertices; ++vertex) {
        std::cout << snapshot.vertex_id(vertex) << " starts " << walks[vertex] << " paths of two edges\n";
    }
}
