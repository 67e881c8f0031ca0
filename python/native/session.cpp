#include "session.hpp"

#include <algorithm>
#include <utility>

#include "teseo/layer.hpp"

namespace teseo::python {

Session::Session(Transaction transaction, std::shared_ptr<FirstWriters> first_writers, bool on_disk)
    : transaction_(std::move(transaction)),
      first_writers_(std::move(first_writers)),
      read_only_(transaction_->is_read_only()),
      on_disk_(on_disk) {}

OpenGraph& Session::graph(const std::string& name) {
    if (const auto known = graphs_.find(name); known != graphs_.end()) return *known->second;
    try {
        return *graphs_.emplace(name, std::make_unique<OpenGraph>(transaction(), name)).first->second;
    } catch (const LogicalError& error) {
        throw Refusal("NotFoundError", error.what());
    }
}

void Session::drop(const std::string& name) {
    require_writer();
    if (name.empty()) throw Refusal("InputError", "the default graph cannot be dropped");
    OpenGraph& dropped = graph(name);
    dropped_.reserve(dropped_.size() + 1);
    layer::atomically(transaction(), [&] {
        dropped.names.forget();
        transaction().drop(name);
    });
    dropped.known_kind = Kind::empty;  // so that each use asks the graph, which throws
    dropped_.push_back(std::move(graphs_.extract(name).mapped()));
}

void Session::require_writer() const {
    if (read_only_) throw Refusal("StateError", "a snapshot cannot be changed; write in db.transaction()");
}

void Session::admit_first(OpenGraph& graph, Kind kind) {
    require_writer();
    if (graph.kind() == kind) return;
    if (graph.kind() != Kind::empty) {
        throw Refusal("InputTypeError", kind == Kind::names ? "the vertices of this graph are int, and this is a str"
                                                            : "the vertices of this graph are str, and this is an int");
    }
    std::erase_if(*first_writers_, [](const auto& entry) {
        const std::shared_ptr<Session> writer = entry.second.second.lock();
        return !writer || !writer->transaction_;
    });
    const auto [first, last] = first_writers_->equal_range(graph.name);
    const auto is_other = [&](const auto& entry) { return entry.second.second.lock().get() != this; };
    bool contested =
        std::any_of(first, last, [&](const auto& entry) { return is_other(entry) && entry.second.first != kind; });
    // One that has committed since this began. A graph that this has emptied itself is no sign of that.
    const auto kind_in = [&](const Transaction& other) {
        return graph.name.empty() || other.contains(graph.name) ? VertexNames(other, graph.name).kind() : Kind::empty;
    };
    const Kind newest = kind_in(layer::start_beside(transaction()));
    contested |= newest != Kind::empty && newest != kind && newest != kind_in(layer::snapshot_of(transaction()));
    if (contested) throw TransactionConflict("another transaction is giving the graph vertices of the other type");
    if (kind == Kind::numbers) {
        graph.names.forget();
        graph.ids_by_name.clear();
    }
    first_writers_->emplace(graph.name, std::pair(kind, weak_from_this()));
}

void Session::commit() {
    enter();
    on_disk_ ? run_long([&](Unlocked&) { transaction().commit(); }) : transaction().commit();
    let_go();
}

void Session::close() {
    busy_.await();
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
    transaction_.reset();
}

void Session::refuse_ended() const {
    throw Refusal("StateError", read_only_ ? "the snapshot has been closed" : "the transaction has ended");
}

}  // namespace teseo::python
