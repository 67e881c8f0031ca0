// Cases that need a process of their own, from its start or to its end. The argument names one; 0 means that it held.
#include <event2/event.h>
#include <event2/thread.h>
#include <omp.h>
#include <sched.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <cstdlib>
#include <map>
#include <optional>
#include <string_view>
#include <thread>

#include "teseo.hpp"
#include "teseo/dag.hpp"

namespace {

using namespace std::chrono_literals;

void add_vertex(teseo::Teseo& database, uint64_t vertex) {
    database.transact([&](teseo::Transaction& tx) { tx.insert_vertex(vertex); });
}

/// The child runs the destructor of a static database after its parent has written more.
bool exit_in_child() {
    static std::optional<teseo::Teseo> database(teseo::Options{"db"});
    add_vertex(*database, 1);
    const pid_t child = fork();
    if (child == 0) {
        alarm(60);
        while (!std::filesystem::exists("written")) std::this_thread::sleep_for(1ms);
        std::exit(0);  // NOLINT(concurrency-mt-unsafe): it has one thread
    }
    add_vertex(*database, 2);
    std::filesystem::create_directory("written");
    int status = -1;
    waitpid(child, &status, 0);
    database.reset();
    return status == 0 && teseo::Teseo({"db"}).start_transaction(true).num_vertices() == 2;
}

struct Cell {
    struct Rules {
        Rules() = default;
        Rules(const Rules&) = delete;
        Rules& operator=(const Rules&) = delete;
        ~Rules() {
            gone = true;
            std::this_thread::sleep_for(20ms);
        }
    };
    static inline std::atomic<bool> asked{false};
    static inline std::atomic<bool> gone{false};

    bool inspect_invariant() const {
        static const Rules rules;
        asked = true;
        if (gone) _exit(1);
        std::this_thread::sleep_for(1ms);
        return sound;
    }

    bool sound;
};

/// The database and the DAG are static, and outlive what the invariant uses.
bool exit_while_settling() {
    static teseo::Teseo database;
    static const auto dag = teseo::Dag<Cell>::open(database, "cells").edit([](auto& editor) {
        for (int i = 0; i < 5000; ++i) editor.insert({true});
    });
    while (!Cell::asked) std::this_thread::yield();
    return dag.size() == 5000;
}

bool use_a_database() {
    teseo::Teseo database({"db", teseo::Sync::periodic});
    add_vertex(database, 1);
    while (std::filesystem::file_size("db/log-0") == 32) std::this_thread::sleep_for(1ms);  // until a timer has run
    return database.start_transaction(true).has_vertex(1);
}

bool libevent_debug() {
    event_enable_debug_mode();
    evthread_use_pthreads();
    event_base* base = event_base_new();
    const bool worked = use_a_database();
    event_base_free(base);
    return worked;
}

/// libevent takes the first locks that it is given, and refuses others.
bool libevent_untouched() {
    static int any = 0;
    const evthread_lock_callbacks own{
        EVTHREAD_LOCK_API_VERSION, EVTHREAD_LOCKTYPE_RECURSIVE,       [](unsigned) -> void* { return &any; },
        [](void*, unsigned) {},    [](unsigned, void*) { return 0; }, [](unsigned, void*) { return 0; }};
    return use_a_database() && evthread_set_lock_callbacks(&own) == 0;
}

/// OpenMP has pinned this thread to one core, and those of the database get the others too.
bool pinned() {
    const int cores = omp_get_num_procs();
    const teseo::Teseo database;
    for (int waited = 0; waited < 30'000; ++waited, std::this_thread::sleep_for(1ms)) {
        for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
            const pid_t thread = std::stoi(task.path().filename());
            cpu_set_t allowed;
            if (thread != getpid() && sched_getaffinity(thread, sizeof(allowed), &allowed) == 0 &&
                CPU_COUNT(&allowed) == cores) {
                return true;
            }
        }
    }
    return false;
}

}  // namespace

int main(int argc, char** argv) {
    const std::map<std::string_view, bool (*)()> cases{{"exit-in-child", exit_in_child},
                                                       {"exit-while-settling", exit_while_settling},
                                                       {"libevent-debug", libevent_debug},
                                                       {"libevent-untouched", libevent_untouched},
                                                       {"pinned", pinned}};
    alarm(120);
    return argc == 2 && cases.at(argv[1])() ? 0 : 1;
}
