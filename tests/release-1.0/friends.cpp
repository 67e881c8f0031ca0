// A transaction, a snapshot and a scan.
#include <cstdint>
#include <iostream>

#include "teseo.hpp"

int main() {
    teseo::Teseo database;
    database.transact([](teseo::Transaction& tx) {
        for (const uint64_t person : {1U, 2U, 3U}) tx.insert_vertex(person);
        tx.insert_edge(1, 2, 0.5);
        tx.insert_edge(1, 3, 2.0);
    });

    const teseo::Transaction snapshot = database.start_transaction(/*read_only=*/true);
    database.transact([](teseo::Transaction& tx) { tx.remove_vertex(3); });

    // The snapshot still has both edges.
    snapshot.iterator().edges(1, /*logical=*/false, [](uint64_t other, double weight) {
        std::cout << "1 knows " << other << " with weight " << weight << '\n';
    });
}
