// The progress and the stopping of long calls other than kernels.
#include <algorithm>
#include <filesystem>
#include <future>
#include <set>
#include <stdexcept>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/graphs.hpp"
#include "teseo/control.hpp"

namespace teseo::test {
namespace {

std::vector<WeightedEdge> band(uint64_t from, uint64_t to) {
    std::vector<WeightedEdge> edges;
    for (uint64_t at = from; at < to; ++at) edges.push_back({at / 4, at / 4 + 1 + at % 4, static_cast<double>(at % 7)});
    return edges;
}

void require_sound_progress(const std::function<void()>& work) {
    std::vector<double> shares;
    controlled({.progress = [&](double share) { shares.push_back(share); }}, work);
    REQUIRE(shares.size() >= 2);
    CHECK(shares.front() == 0);
    CHECK(shares.back() == 1);
    CHECK(std::ranges::is_sorted(shares));
}

/// Ends the work with a stop before it, with one at its first report after the start, and with an exception at its end.
/// After each, it calls `check()`.
void interrupt(const std::function<void()>& work, const std::function<void()>& check) {
    std::vector<std::stop_source> stops(2);
    stops.front().request_stop();
    CHECK_THROWS_AS(controlled({stops.front().get_token()}, work), Stopped);
    check();

    // The listener takes so long that each chance to report is due.
    std::stop_source& later = stops.back();
    const auto stop_on_the_way = [&](double share) {
        share > 0 ? void(later.request_stop()) : std::this_thread::sleep_for(std::chrono::milliseconds(25));
        if (share == 1) throw Stopped("the work was too short for a report on the way");
    };
    CHECK_THROWS_AS(controlled({later.get_token(), stop_on_the_way}, work), Stopped);
    check();

    const auto fail_at_end = [](double share) {
        if (share == 1) throw std::range_error("enough");
    };
    CHECK_THROWS_AS(controlled({.progress = fail_at_end}, work), std::range_error);
    check();
}

std::set<std::filesystem::path> files_in(const std::filesystem::path& folder) {
    return {std::filesystem::directory_iterator(folder), std::filesystem::directory_iterator()};
}

}  // namespace

TEST_CASE("a batch that is stopped is taken back, and its transaction goes on", "[api][control]") {
    constexpr uint64_t stored = 3000;
    const uint64_t size = GENERATE(3U, 60U, 2000U);  // edge by edge, shared out, and in bulk
    const Scratch scratch;
    Adjacency last;
    {
        Teseo database({.path = scratch.path(), .threads = GENERATE(1U, 3U)});
        database.transact([](Transaction& tx) { tx.insert_edges(band(0, stored)); });
        Transaction transaction = database.start_transaction();
        transaction.set_weight(0, 1, 0.5);
        const auto check_unchanged = [&, before = read_graph(transaction)] {
            REQUIRE(read_graph(transaction) == before);
        };
        const auto insert = [&] { CHECK(transaction.insert_edges(band(stored, stored + size)) == size); };
        const auto remove = [&] { CHECK(transaction.remove_edges(ends_of(band(0, size))) == size); };
        interrupt([&] { transaction.insert_edges(band(stored, stored + size)); }, check_unchanged);
        interrupt([&] { transaction.remove_edges(ends_of(band(0, size))); }, check_unchanged);
        require_sound_progress(insert);
        require_sound_progress(remove);
        last = read_graph(transaction);
        transaction.commit();
        database.check();
    }
    CHECK(read_graph(Teseo({scratch.path()}).start_transaction(true)) == last);
}

TEST_CASE("a progress function may use the database, but not what its call has in hand", "[api][control]") {
    const Scratch scratch;
    Teseo database({scratch.path()});
    Transaction transaction = database.start_transaction();
    uint64_t heard = 0;
    const auto write_beside = [&](double) {
        CHECK_THROWS_AS(transaction.num_edges(), LogicalError);
        CHECK_THROWS_AS(transaction.commit(), LogicalError);
        database.transact([&](Transaction& tx) { tx.insert_vertex(1'000'000 + heard++); });
    };
    CHECK(controlled({.progress = write_beside}, [&] { return transaction.insert_edges(band(0, 400)); }) == 400);
    transaction.commit();
    CHECK(database.start_transaction(true).num_vertices() == 104 + heard);

    const auto meddle = [&](double) {
        CHECK_THROWS_AS(database.checkpoint(), LogicalError);
        CHECK_THROWS_AS(database.close(), LogicalError);
        database.transact([&](Transaction& tx) { tx.insert_vertex(1'000'000 + heard++); });
    };
    controlled({.progress = meddle}, [&] { database.checkpoint(); });
    database.close();
    CHECK(Teseo({scratch.path()}).start_transaction(true).num_vertices() == 104 + heard);
}

TEST_CASE("a checkpoint, a backup or an opening that is stopped leaves the files as they were", "[api][control]") {
    const Scratch scratch;
    const Options options{scratch / "database"};
    Adjacency graph;
    {
        Teseo database(options);
        database.transact([](Transaction& tx) { tx.insert_edges(band(0, 3000)); });
        interrupt(
            [&] { database.checkpoint(); },
            [&] {
                const Adjacency now = read_graph(database.start_transaction(true));
                REQUIRE(read_graph(Teseo({.path = options.path, .read_only = true}).start_transaction(true)) == now);
                for (const auto& file : files_in(options.path))
                    CHECK(!has_text(file.filename().string(), "checkpoint-new"));
            });
        interrupt([&] { database.backup(scratch / "copy"); },
                  [&] { CHECK((!exists(scratch / "copy") || files_in(scratch / "copy").size() <= 1)); });
        require_sound_progress([&] { database.backup(scratch / "copy"); });
        require_sound_progress([&] { database.checkpoint(); });
        CHECK(database.statistics().failed_checkpoints == 0);
        database.transact([](Transaction& tx) { tx.remove_edges(ends_of(band(100, 200))); });
        graph = read_graph(database.start_transaction(true));
    }
    for (const bool read_only : {false, true}) {
        const auto open = [&] { return Teseo({.path = options.path, .read_only = read_only}); };
        interrupt(open, [&] { REQUIRE(read_graph(open().start_transaction(true)) == graph); });
        require_sound_progress(open);
    }
    CHECK(Teseo({scratch / "copy"}).start_transaction(true).num_edges() == 3000);
}

TEST_CASE("a checkpoint can be stopped while it waits for another", "[api][control]") {
    const Scratch scratch;
    Teseo database({scratch.path()});
    database.transact([](Transaction& tx) { tx.insert_vertex(1); });
    const auto second_checkpoint = [&] {
        size_t reports = 0;
        const auto give_up = [&](double) {
            if (++reports == 2) throw std::range_error("enough");
        };
        controlled({.progress = give_up}, [&] { database.checkpoint(); });
    };
    const auto wait_for_second = [&](double share) {
        if (share == 1) CHECK_THROWS_AS(std::async(std::launch::async, second_checkpoint).get(), std::range_error);
    };
    controlled({.progress = wait_for_second}, [&] { database.checkpoint(); });
}

TEST_CASE("a refresh calls no progress function, which might wait for it", "[api][control]") {
    const Scratch scratch;
    Teseo writer({scratch.path()});
    Teseo reader({.path = scratch.path(), .read_only = true});
    writer.transact([](Transaction& tx) { tx.insert_edges(band(0, 400)); });
    size_t heard = 0;
    CHECK(controlled({.progress = [&](double) { ++heard; }}, [&] { return reader.refresh(); }));
    CHECK(heard == 0);
    CHECK(reader.start_transaction(true).num_edges() == 400);
}

}  // namespace teseo::test
