// Reading and writing in a program that has signal handlers, limits and closed descriptors of its own.
#include <fcntl.h>
#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <future>
#include <thread>

#include "support/catch.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "teseo.hpp"
#include "teseo/io.hpp"

namespace teseo::test {
namespace {

using namespace std::chrono_literals;

/// Without SA_RESTART, while it lives.
class Disposition {
public:
    Disposition(int signal, void (*handler)(int)) noexcept : signal_(signal) {
        struct sigaction action{};
        action.sa_handler = handler;
        sigaction(signal, &action, &before_);
    }
    Disposition(const Disposition&) = delete;
    Disposition& operator=(const Disposition&) = delete;
    ~Disposition() { sigaction(signal_, &before_, nullptr); }

private:
    int signal_;
    struct sigaction before_{};
};

/// Interrupts the thread that made it, again and again.
class Interruptions {
public:
    Interruptions()
        : sender_([victim = pthread_self()](const std::stop_token& stop) {
              for (; !stop.stop_requested(); std::this_thread::sleep_for(200us)) pthread_kill(victim, SIGUSR1);
          }) {}

private:
    const Disposition handler_{SIGUSR1, [](int) {}};
    std::jthread sender_;
};

/// Its file is larger than a pipe, also with gzip.
Graph long_path() {
    std::vector<WeightedEdge> edges;
    edges.reserve(10'000);
    for (uint64_t vertex = 0; vertex < 10'000; ++vertex)
        edges.push_back({vertex, vertex + 1, 1 / static_cast<double>(vertex + 3)});
    Teseo database;
    database.transact([&](Transaction& transaction) { transaction.insert_edges(edges); });
    return database.start_transaction(true);
}

/// Runs a script that is slow to open and to serve the pipe. Its patience ends, so a failed call hangs no test.
std::future<Finished> other_end(const Scratch& scratch, const std::string& script) {
    return std::async(std::launch::async,
                      [&scratch, script] { return shell(scratch, "sleep 0.05; timeout 20 sh -c '" + script + "'"); });
}

}  // namespace

TEST_CASE("signals fail neither a read from a pipe nor a write to one", "[io]") {
    const std::string suffix = GENERATE(".txt", ".txt.gz");
    const Scratch scratch;
    const Graph graph = long_path();
    const std::string file = "file" + suffix;
    const std::string pipe = "pipe" + suffix;
    io::write(graph, scratch / file);
    REQUIRE(mkfifo((scratch / pipe).c_str(), 0600) == 0);

    SECTION("reading") {
        // The first pause is within gzip's signature.
        [[maybe_unused]] const auto writer =  // its end waits for the process
            other_end(scratch, "(head -c 1; sleep 0.05; head -c 999; sleep 0.05; cat) <" + file + " >" + pipe);
        const Interruptions interruptions;
        CHECK(io::read(scratch / pipe).edges.size() == graph.num_edges());
    }
    SECTION("writing") {
        auto reader = other_end(scratch, "(sleep 0.3; cmp - " + file + ") <" + pipe);
        const Interruptions interruptions;
        io::write(graph, scratch / pipe);
        CHECK(reader.get().status == 0);
    }
}

TEST_CASE("a limit on the size of files fails a write, and kills nobody", "[io]") {
    const std::string name = GENERATE("g.txt", "g.txt.gz", "g.properties");
    const Scratch scratch;
    const Graph graph = long_path();
    const Disposition deadly(SIGXFSZ, SIG_DFL);
    const auto error = thrown_by<io::FileError>([&] {
        const ResourceLimit limit(RLIMIT_FSIZE, 1000);
        io::write(graph, scratch / name);
    });
    CHECK(has_text(error.what(), "File too large"));
    CHECK(is_empty(scratch.path()));

    struct sigaction action{};
    sigaction(SIGXFSZ, nullptr, &action);
    CHECK(action.sa_handler == SIG_DFL);
    sigset_t blocked{};
    pthread_sigmask(SIG_BLOCK, nullptr, &blocked);
    CHECK(sigismember(&blocked, SIGXFSZ) == 0);
}

TEST_CASE("a file does not get the number of a closed standard stream", "[io]") {
    const int stream = GENERATE(STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO);
    const Scratch scratch;
    const Graph graph = long_path();
    bool was_taken = false;
    const auto look = [&](double) { was_taken |= fcntl(stream, F_GETFD) >= 0; };
    const int kept = dup(stream);
    close(stream);
    io::write(graph, scratch / "g.txt", {.progress = look});
    io::read(scratch / "g.txt", {.progress = look});
    dup2(kept, stream);
    close(kept);
    CHECK_FALSE(was_taken);
}

TEST_CASE("gzip is read across its members, and refused if it is cut short or damaged", "[io]") {
    const Scratch scratch;
    REQUIRE(shell(scratch, R"(set -e
        (printf '1 2\n3' | gzip; gzip </dev/null; printf ' 4\n' | gzip) >joined; (cat joined; head -c 9 /dev/zero) >padded
        head -c -1 joined >short; (head -c -8 joined; printf 12345678) >damaged)")
                .status == 0);
    CHECK(io::read(scratch / "joined").edges.size() == 2);
    CHECK(io::read(scratch / "padded").edges.size() == 2);
    CHECK(has_text(thrown_by<io::FileError>([&] { io::read(scratch / "short"); }).what(), "cut short"));
    CHECK(has_text(thrown_by<io::FileError>([&] { io::read(scratch / "damaged"); }).what(), "is damaged"));
}

}  // namespace teseo::test
