// Who is connected to whom by the messages of the last hour? A window slides over a stream, and the groups follow it.
#include <cstdint>
#include <iostream>
#include <vector>

#include "teseo.hpp"
#include "teseo/live.hpp"
#include "teseo/multigraph.hpp"

struct Message {
    int minute;
    uint64_t from;
    uint64_t to;
};

int main() {
    using teseo::Multigraph;
    const std::vector<Message> stream{{0, 1, 2}, {10, 3, 4}, {20, 2, 3}, {50, 1, 2}, {85, 4, 5}, {115, 5, 1}};
    teseo::Teseo database;
    teseo::View window = database.transact(
        [](teseo::Transaction& tx) { return Multigraph::create(tx, "messages", teseo::Direction::undirected).view(); });
    teseo::live::Wcc groups(window);

    for (const Message& message : stream) {
        database.transact([&](teseo::Transaction& tx) {
            Multigraph::open(tx, "messages").add_edge(message.from, message.to, 1, message.minute);
        });
        window = window.at(database.start_transaction(/*read_only=*/true), {.start = message.minute - 59});
        groups.advance(window);
        std::cout << "minute " << message.minute << ", groups: " << groups.count();
        for (const uint64_t person : groups.changed())
            std::cout << ", " << person << " is with " << groups.value(person);
        std::cout << '\n';
    }
}
