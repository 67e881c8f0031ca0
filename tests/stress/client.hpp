#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <mutex>
#include <optional>
#include <vector>

#include "stress/cell.hpp"
#include "stress/subject.hpp"
#include "support/live_answers.hpp"

namespace teseo::stress {

/// What the threads of one round share.
struct Stage {
    /// A value of the DAG that is edited by values, with the numbers that its chain of nodes must have.
    struct Version {
        Dag<Cell> dag;
        std::vector<NodeId> nodes{};
        std::vector<uint64_t> numbers{};
    };

    Teseo& database;
    const Subjects& subjects;
    Session shared;                     ///< under the mutex: a snapshot that all read, and any may end
    std::atomic<uint64_t> returned{0};  ///< the time of a commit that has returned
    std::mutex mutex{};
    std::vector<Version> versions{};  ///< under the mutex
};

uint64_t time_of(const Transaction& transaction);

/// One thread's random transactions.
class Client {
public:
    /// One client alone may be `untold`: see Record::untold.
    Client(Stage& stage, uint64_t seed, bool untold);

    void step();
    /// Ends its transactions, and gives all that it has done.
    std::vector<Record> finish();

private:
    Session start(bool read_only);
    const Subject& any_subject();
    void read_somewhere();
    void read_shared();
    void write(Session& session);
    void end(Session session);
    void commit(Session& session);
    void use_dag_value();
    void follow_graph();

    Stage& stage_;
    Random random_;
    bool untold_;
    std::vector<Session> snapshots_;  // the first stays to the end
    std::vector<Record> history_;
    std::array<std::optional<test::LiveAnswers>, 2> answers_;  // on the undirected and the directed graph
    std::array<std::optional<Graph>, 2> followed_;
};

}  // namespace teseo::stress
