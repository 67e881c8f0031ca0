#include "session.hpp"

#include <utility>

#include "data/multigraph/parts.hpp"
#include "engine/api/deriving.hpp"
#include "teseo/layer.hpp"

namespace teseo::python {

SessionGraph::SessionGraph(const Multigraph& multigraph)
    : NamedGraph(detail::MultigraphParts::of(multigraph).names), rows(multigraph) {}

Session::Session(Transaction transaction, bool on_disk)
    : transaction_(std::move(transaction)), read_only_(transaction_->is_read_only()), on_disk_(on_disk) {}

Session::Session(View view) : Session(detail::transaction_of(view)) { view_ = std::move(view); }

std::shared_ptr<Session> Session::of(const NamedGraph& snapshot) {
    if (snapshot.is_view()) return std::make_shared<Session>(View::of(snapshot.graph()).value());
    return std::make_shared<Session>(layer::snapshot_of(snapshot.transaction()));
}

std::shared_ptr<Session> Session::twin() {
    return view_ ? std::make_shared<Session>(*view_) : std::make_shared<Session>(layer::snapshot_of(transaction()));
}

SessionGraph& Session::graph(const std::string& name) {
    if (const auto known = graphs_.find(name); known != graphs_.end() && !known->second->rows) return *known->second;
    try {
        auto opened = view_ ? std::make_unique<SessionGraph>(view_->names())
                            : std::make_unique<SessionGraph>(transaction(), name);
        return *graphs_.emplace(name, std::move(opened)).first->second;
    } catch (const LogicalError& error) {
        const bool has_rows = detail::is_multigraph(transaction(), name);
        throw Refusal("NotFoundError", error.what() + (has_rows ? "; open it with multigraph('" + name + "')" : ""));
    }
}

SessionGraph& Session::multigraph(const std::string& name) {
    if (const auto known = graphs_.find(name); known != graphs_.end() && known->second->rows) return *known->second;
    try {
        return *graphs_.emplace(name, std::make_unique<SessionGraph>(Multigraph::open(transaction(), name)))
                    .first->second;
    } catch (const LogicalError& error) {
        throw Refusal("NotFoundError", error.what());
    }
}

void Session::create(const std::string& name, Direction direction, bool is_multigraph) {
    require_writer();
    try {
        is_multigraph ? void(Multigraph::create(transaction(), name, direction))
                      : NamedGraph::create(transaction(), name, direction);
    } catch (const LogicalError& error) {
        throw Refusal("InputError", error.what());
    }
}

void Session::drop(const std::string& name) {
    require_writer();
    if (name.empty()) throw Refusal("InputError", "the default graph cannot be dropped");
    SessionGraph& dropped = detail::is_multigraph(transaction(), name) ? multigraph(name) : graph(name);
    dropped_.emplace_back();  // first, since that may fail
    dropped.rows ? Multigraph::drop(transaction(), name) : NamedGraph::drop(transaction(), name);
    dropped.is_dropped = true;
    dropped_.back() = std::move(graphs_.extract(name).mapped());
}

/// The handles remember names, and may be of what has been dropped or replaced. So they are all opened anew.
void Session::restore(const Transaction& older, const std::optional<std::string>& name, nb::handle listener) {
    require_writer();
    dropped_.reserve(dropped_.size() + graphs_.size());
    run_long([&](Unlocked& released) {
        released.heard_by(listener, [&] { name ? transaction().restore(older, *name) : transaction().restore(older); });
        released.locked([&] { reopen_graphs(); });
    });
}

void Session::reopen_graphs() {
    for (auto next = graphs_.begin(); next != graphs_.end();) {
        const auto& [name, graph] = *next;
        try {
            *graph =
                graph->rows ? SessionGraph(Multigraph::open(transaction(), name)) : SessionGraph(transaction(), name);
            ++next;
        } catch (const LogicalError&) {
            graph->is_dropped = true;
            dropped_.push_back(std::move(graphs_.extract(next++).mapped()));
        }
    }
}

void Session::require_writer() const {
    if (view_)
        throw Refusal("StateError", "a view cannot be changed; write to its graph, and call at() with a new snapshot");
    if (read_only_) throw Refusal("StateError", "a snapshot cannot be changed; write in db.transaction()");
}

nb::object Session::in_one_turn(nb::handle calls) {
    const Running running(*this, Turns::Use::series);
    return call_back(calls);
}

void Session::commit() {
    if (on_disk_) {
        const Running running(*this, Turns::Use::call);
        unlocked([&] { NamedGraph::commit(transaction()); });
        ended_ = true;
        return;
    }
    enter();
    NamedGraph::commit(transaction());
    let_go();
}

void Session::close() {
    turns_.await();
    if (ended_) return;
    if (!read_only_) transaction().rollback();
    let_go();
}

void Session::let_go() noexcept {
    ended_ = true;
    release_if_done();
}

void Session::release_if_done() noexcept {
    if (!ended_ || running_ != 0) return;
    graphs_.clear();
    dropped_.clear();
    view_.reset();
    transaction_.reset();
}

void Session::refuse_ended() const {
    throw Refusal("StateError", read_only_ ? "the snapshot has been closed" : "the transaction has ended");
}

}  // namespace teseo::python
