#include <algorithm>
#include <numeric>
#include <string>

#include "support/catch.hpp"
#include "support/graphs.hpp"
#include "support/threads.hpp"

namespace teseo::test {
namespace {

/// Applies `write` to each id, a hundred to a transaction.
template <class Write>
void write_each(Teseo& database, const Ids& ids, Write write) {
    for (size_t begin = 0; begin < ids.size(); begin += 100) {
        database.transact([&](Transaction& tx) {
            for (size_t i = begin; i < std::min(begin + 100, ids.size()); ++i) write(tx, ids[i]);
        });
    }
}

}  // namespace

TEST_CASE("a hub takes a million edges in any order, and loses them again", "[memstore][hub]") {
    Ids ascending(scaled(scaled(1'000'000)));
    std::iota(ascending.begin(), ascending.end(), 0);
    const uint64_t hub = ascending.size() / 2;
    for (uint64_t& id : ascending) id += id >= hub ? 1 : 0;
    Teseo database;
    write_each(database, ascending, [](Transaction& tx, uint64_t id) { tx.insert_vertex(id); });

    for (const std::string order : {"ascending", "descending", "random"}) {
        CAPTURE(order);
        Ids ids = ascending;
        if (order == "descending") std::ranges::reverse(ids);
        if (order == "random") Random(6).shuffle(ids);
        database.transact([&](Transaction& tx) { tx.insert_vertex(hub); });
        write_each(database, ids,
                   [&](Transaction& tx, uint64_t id) { tx.insert_edge(hub, id, static_cast<double>(id)); });

        const Transaction full = database.start_transaction(true);
        CHECK(full.degree(hub) == ids.size());
        CHECK((neighbours(full, hub) == ascending));
        if (order == "random") database.check();

        if (order == "ascending") {
            CHECK(database.transact([&](Transaction& tx) { return tx.remove_vertex(hub); }) == ids.size());
        } else {
            write_each(database, ids, [&](Transaction& tx, uint64_t id) { tx.remove_edge(id, hub); });
            CHECK(database.transact([&](Transaction& tx) { return tx.remove_vertex(hub); }) == 0);
        }
        CHECK(database.start_transaction(true).num_edges() == 0);
        size_t right = 0;
        full.iterator().edges(
            hub, false, [&](uint64_t id, double weight) { right += weight == static_cast<double>(id) ? 1U : 0U; });
        CHECK(right == ids.size());
    }
    database.check();
}

}  // namespace teseo::test
