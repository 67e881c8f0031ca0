#include <iostream>

#include "teseo.hpp"

int main() {
    teseo::Teseo database;
    database.transact([](teseo::Transaction& tx) {
        for (uint64_t vertex : {1U, 2U, 3U}) tx.insert_vertex(vertex);
        tx.insert_edge(1, 2, 0.5);
        tx.insert_edge(1, 3, 2.0);
    });
    const teseo::Transaction snapshot = database.start_transaction(/*read_only=*/true);
    snapshot.iterator().edges(1, /*logical=*/false, [](uint64_t other, double weight) {
        std::cout << other << ' ' << weight << '\n';
    });
}
