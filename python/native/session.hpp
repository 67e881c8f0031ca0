#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "gil.hpp"
#include "teseo.hpp"
#include "teseo/vertex_names.hpp"

namespace teseo::python {

using Kind = VertexNames::Kind;

class Session;

/// The writers that have brought the first vertices of a graph, by its name. Nothing in the engine keeps one from
/// adding numbers while another adds names, and all writers of a database share this.
using FirstWriters = std::multimap<std::string, std::pair<Kind, std::weak_ptr<Session>>>;

/// A graph in a session, with what is remembered of it.
struct OpenGraph {
    OpenGraph(const Transaction& transaction, const std::string& name) : name(name), names(transaction, name) {}

    /// What the vertices go by. It is asked for again while there are none.
    Kind kind() {
        if (known_kind == Kind::empty) known_kind = names.kind();
        return known_kind;
    }

    std::string name;
    VertexNames names;
    Graph graph = names.graph();
    Kind known_kind = Kind::empty;
    nb::dict ids_by_name;  ///< those that have been asked for
    nb::object ids;        ///< of a snapshot: its vertices as an array, once that has been made
};

/// A transaction, and all handles on it. Python objects refer to this and hold no handle themselves, so its end frees
/// the snapshot whichever of them are still around. The GIL guards it.
class Session : public std::enable_shared_from_this<Session> {
public:
    /// `first_writers` may be null if it is read-only.
    Session(Transaction transaction, std::shared_ptr<FirstWriters> first_writers, bool on_disk);
    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;
    ~Session() = default;

    bool is_open() const noexcept { return !ended_; }
    bool is_read_only() const noexcept { return read_only_; }

    /// Before each use. Throws if it has ended, and waits while another thread is in a long call on a writer.
    void enter() const {
        busy_.await();
        if (ended_) [[unlikely]]
            refuse_ended();
    }

    /// After enter().
    Transaction& transaction() { return transaction_.value(); }
    /// The same. It lasts until the session ends.
    OpenGraph& graph(const std::string& name);
    void drop(const std::string& name);

    /// After enter(), and before adding vertices of that kind. Throws if the graph has the other.
    void admit(OpenGraph& graph, Kind kind) {
        if (graph.known_kind != kind || read_only_) [[unlikely]]
            admit_first(graph, kind);
    }
    void require_writer() const;

    /// Returns `work(unlocked)`, which runs without the GIL. The handles last meanwhile.
    template <class Work>
    auto run_long(Work work) {
        enter();
        const Running running(*this);
        Unlocked released;
        return work(released);
    }

    void commit();
    /// Rolls back unless it has ended.
    void close();
    /// These two are for Teseo::transact(), which ends the transaction itself.
    Busy& busy() noexcept { return busy_; }
    void let_go() noexcept;

private:
    class Running {
    public:
        explicit Running(Session& session) : session_(session) {
            if (!session.read_only_) hold_.emplace(session.busy_);
            ++session.running_;
        }
        Running(const Running&) = delete;
        Running& operator=(const Running&) = delete;
        ~Running() {
            --session_.running_;
            session_.release_if_done();
        }

    private:
        Session& session_;
        std::optional<Busy::Hold> hold_;
    };

    void admit_first(OpenGraph& graph, Kind kind);
    void release_if_done() noexcept;
    [[noreturn]] void refuse_ended() const;

    std::optional<Transaction> transaction_;
    std::map<std::string, std::unique_ptr<OpenGraph>> graphs_;
    std::vector<std::unique_ptr<OpenGraph>> dropped_;
    std::shared_ptr<FirstWriters> first_writers_;
    Busy busy_;
    size_t running_ = 0;
    const bool read_only_;
    const bool on_disk_;
    bool ended_ = false;
};

}  // namespace teseo::python
