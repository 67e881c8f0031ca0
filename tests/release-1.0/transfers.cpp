// Threads move weight between the edges of a ring. They conflict and retry, and every snapshot has the same total.
#include <cstdint>
#include <iostream>
#include <thread>
#include <vector>

#include "teseo.hpp"

namespace {

constexpr uint64_t ring = 8;

void add_weight(teseo::Transaction& tx, uint64_t vertex, double amount) {
    const uint64_t next = (vertex + 1) % ring;
    tx.set_weight(vertex, next, tx.get_weight(vertex, next) + amount);
}

double total_weight(const teseo::Graph& graph) {
    double total = 0;
    for (uint64_t vertex = 0; vertex < ring; ++vertex) total += graph.get_weight(vertex, (vertex + 1) % ring);
    return total;
}

}  // namespace

int main() {
    teseo::Teseo database;
    database.transact([](teseo::Transaction& tx) {
        for (uint64_t vertex = 0; vertex < ring; ++vertex) tx.insert_vertex(vertex);
        for (uint64_t vertex = 0; vertex < ring; ++vertex) tx.insert_edge(vertex, (vertex + 1) % ring, 100);
    });

    std::vector<std::thread> writers;
    for (uint64_t step = 1; step <= 3; ++step) {
        writers.emplace_back([&database, step] {
            for (uint64_t i = 0; i < 1000; ++i) {
                database.transact([&](teseo::Transaction& tx) {
                    add_weight(tx, i % ring, -1);
                    add_weight(tx, (i + step) % ring, +1);
                });
            }
        });
    }
    std::cout << "meanwhile: " << total_weight(database.start_transaction(/*read_only=*/true)) << '\n';
    for (std::thread& writer : writers) writer.join();
    std::cout << "afterwards: " << total_weight(database.start_transaction(/*read_only=*/true)) << '\n';
}
