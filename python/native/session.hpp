#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "data/names/named_graph.hpp"
#include "engine/base/scope.hpp"
#include "gil.hpp"
#include "teseo.hpp"
#include "teseo/multigraph.hpp"
#include "teseo/views.hpp"
#include "turns.hpp"

namespace teseo::python {

using detail::NamedGraph;
using Kind = VertexNames::Kind;

/// A graph in a session.
struct SessionGraph : NamedGraph {
    using NamedGraph::NamedGraph;

    /// That of its vertices.
    explicit SessionGraph(const Multigraph& multigraph);

    std::optional<Multigraph> rows;
    bool is_dropped = false;
    nb::object ids;  ///< of a snapshot: its vertices as an array, once that has been made
};

/// A transaction, and all handles on it. Python objects refer to this and hold no handle themselves, so its end frees
/// the snapshot whichever of them are still around. The GIL guards it.
class Session : detail::Immovable {
public:
    /// The commit of one that is `on_disk` gives up the GIL.
    explicit Session(Transaction transaction, bool on_disk = false);
    /// It has the view under any name, and no other graph.
    explicit Session(View view);
    /// One of its own on the snapshot of a graph.
    static std::shared_ptr<Session> of(const NamedGraph& snapshot);
    /// The same for this one, after enter().
    std::shared_ptr<Session> twin();

    const std::optional<View>& view() const noexcept { return view_; }

    bool is_open() const noexcept { return !ended_; }
    bool is_read_only() const noexcept { return read_only_; }
    void require_writer() const;

    /// Before each use. Throws if it has ended, and waits while another thread is in a long call on a writer.
    void enter() {
        turns_.await();
        require_open();
    }

    /// After enter().
    Transaction& transaction() { return transaction_.value(); }
    /// The same. It lasts until the session ends.
    SessionGraph& graph(const std::string& name);
    SessionGraph& multigraph(const std::string& name);
    void create(const std::string& name, Direction direction, bool is_multigraph);
    void drop(const std::string& name);
    /// All, if there is no name.
    void restore(const Transaction& older, const std::optional<std::string>& name, nb::handle listener);

    /// Returns `work(unlocked)`, which runs without the GIL. The handles last meanwhile.
    template <class Work>
    auto run_long(Work work) {
        const Running running(*this, Turns::Use::call);
        Unlocked released;
        return work(released);
    }
    /// Returns `calls()`, between which no other thread writes.
    nb::object in_one_turn(nb::handle calls);

    void commit();
    /// Rolls back unless it has ended.
    void close();
    /// These two are for Teseo::transact(), which ends the transaction itself.
    Turns& turns() noexcept { return turns_; }
    void let_go() noexcept;

private:
    class Running : detail::Immovable {
    public:
        Running(Session& session, Turns::Use use) : session_(session) {
            if (!session.read_only_) turn_.emplace(session.turns_, use);
            session.require_open();
            ++session.running_;
        }
        ~Running() {
            --session_.running_;
            session_.release_if_done();
        }

    private:
        Session& session_;
        std::optional<Turns::Turn> turn_;
    };

    void require_open() const {
        if (ended_) [[unlikely]]
            refuse_ended();
    }
    [[noreturn]] void refuse_ended() const;
    void release_if_done() noexcept;
    void reopen_graphs();

    std::optional<Transaction> transaction_;
    std::optional<View> view_;
    std::map<std::string, std::unique_ptr<SessionGraph>> graphs_;
    std::vector<std::unique_ptr<SessionGraph>> dropped_;
    Turns turns_;
    size_t running_ = 0;
    const bool read_only_;
    const bool on_disk_;
    bool ended_ = false;
};

}  // namespace teseo::python
