// stress [SECONDS [SEED]]: random transactions from many threads, checked against their history. It is meant for a
// build with --enable-test, which has tiny segments and yields at the latches.
#include <charconv>
#include <chrono>
#include <iostream>
#include <string_view>
#include <thread>

#include "base/latch.hpp"
#include "base/mix.hpp"
#include "stress/client.hpp"
#include "support/simulated_disk.hpp"

namespace teseo::stress {
namespace {

using Clock = std::chrono::steady_clock;

constexpr size_t clients = 8;
constexpr std::chrono::seconds round_length{1};

constinit std::atomic<uint64_t> yield_period{1};  // relaxed, so as not to order threads in the eyes of ThreadSanitizer
constinit thread_local uint64_t yield_state = 0;

void yield_at_random() noexcept {
    const uint64_t bits = detail::mix(++yield_state);
    if (bits % yield_period.load(std::memory_order_relaxed) != 0) return;
    if (bits >> 58U == 0) {
        std::this_thread::sleep_for(std::chrono::microseconds(500));  // long enough for memory to be reused
    } else {
        std::this_thread::yield();
    }
}

Facts facts_of_all(Teseo& database, const Subjects& subjects) {
    const Transaction snapshot = database.start_transaction(true);
    Facts all;
    for (const auto& subject : subjects) all.merge(subject->facts(snapshot));
    return all;
}

/// Returns what the clients have done. One more thread checks the structures and writes checkpoints meanwhile.
std::vector<Record> run_clients(Teseo& database, const Subjects& subjects, uint64_t seed) {
    Stage stage{database, subjects};
    stage.versions.push_back({Dag<Cell>::open(database, "values")});
    std::vector<Record> history;
    const Clock::time_point end = Clock::now() + round_length;
    const auto work = [&](size_t index) {
        yield_state = detail::mix(seed * clients + index);
        Client client(stage, yield_state, index == 0);
        while (Clock::now() < end) client.step();
        std::vector<Record> records = client.finish();
        const std::scoped_lock lock(stage.mutex);
        std::ranges::move(records, std::back_inserter(history));
    };
    test::run_beside(clients, work, 1, [&](size_t) {
        std::this_thread::sleep_for(std::chrono::milliseconds(100));
        database.check();
        database.checkpoint();
    });
    return history;
}

/// Returns how many transactions it has verified.
size_t run_round(Teseo& database, const Subjects& subjects, uint64_t seed, Facts& outcome) {
    database.transact([&](Transaction& transaction) {
        transaction.create_table<bool>("untold");
        for (const auto& subject : subjects) subject->create(transaction);
    });
    const uint64_t start = time_of(database.start_transaction(true));
    std::vector<Record> history = run_clients(database, subjects, seed);
    const size_t transactions = history.size();
    outcome = verify(std::move(history), start);
    database.check();
    test::expect(facts_of_all(database, subjects) == outcome, "the database holds what was committed");
    return transactions;
}

/// The seed chooses between memory and the two kinds of log, and how often threads yield.
size_t run_round(const Subjects& subjects, uint64_t seed) {
    yield_period.store(uint64_t{4} << 2 * (seed % 5), std::memory_order_relaxed);
    Facts outcome;
    if (seed % 2 == 0) {
        Teseo database;
        return run_round(database, subjects, seed, outcome);
    }
    test::SimulatedDisk disk;
    size_t transactions = 0;
    {
        Teseo database = disk.open(seed % 4 == 1 ? Sync::every_commit : Sync::periodic);
        transactions = run_round(database, subjects, seed, outcome);
    }
    test::SimulatedDisk after_power_loss(disk.synced());
    Teseo reopened = after_power_loss.open();
    test::expect(facts_of_all(reopened, subjects) == outcome, "the files hold what was committed");
    return transactions;
}

bool parse(std::string_view word, uint64_t& number) {
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
    return error == std::errc{} && end == word.data() + word.size();
}

int run(uint64_t seconds, uint64_t seed) {
    Subjects subjects;
    add_graphs(subjects);
    add_tables(subjects);
    add_layers(subjects);
    detail::latch_hook = yield_at_random;
    size_t rounds = 0;
    size_t transactions = 0;
    try {
        const Clock::time_point end = Clock::now() + std::chrono::seconds(seconds);
        for (; rounds == 0 || Clock::now() < end; ++rounds) transactions += run_round(subjects, seed + rounds);
    } catch (const std::exception& error) {
        std::cerr << "stress: the round with seed " << seed + rounds << " failed: " << error.what() << '\n';
        return 1;
    }
    std::cout << "verified " << transactions << " transactions in " << rounds << " rounds\n";
    return 0;
}

}  // namespace
}  // namespace teseo::stress

int main(int argc, char** argv) {
    using teseo::stress::parse;
    uint64_t seconds = 10;
    uint64_t seed = 0;
    if (argc > 3 || (argc > 1 && !parse(argv[1], seconds)) || (argc > 2 && !parse(argv[2], seed))) {
        std::cerr << "usage: stress [SECONDS [SEED]]\n";
        return 2;
    }
    return teseo::stress::run(seconds, seed);
}
