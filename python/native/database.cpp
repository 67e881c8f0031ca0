#include <nanobind/stl/optional.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>

#include <chrono>
#include <cstdio>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "engine/base/scope.hpp"
#include "session.hpp"
#include "teseo/meta.hpp"
#include "values.hpp"

namespace teseo::python {
namespace {

/// The latest run of a body of transact(). It has the turn of its session from the body's end until the engine has
/// ended the transaction.
class Attempt : detail::Immovable {
public:
    ~Attempt() { end(); }

    void run(nb::handle body, std::shared_ptr<Session> session) {
        end();
        session_ = std::move(session);
        try {
            call_back(body, nb::cast(session_));
        } catch (const nb::python_error& error) {
            turn_.emplace(session_->turns());
            if (is_conflict(error)) throw TransactionConflict("the body has met a conflict");
            throw;
        }
        turn_.emplace(session_->turns());
        if (!session_->is_open()) throw Refusal("StateError", "the body of transact() must not end its transaction");
    }

private:
    void end() noexcept {
        turn_.reset();
        if (session_) std::exchange(session_, nullptr)->let_go();
    }

    std::shared_ptr<Session> session_;
    std::optional<Turns::Turn> turn_;
};

/// Closes the databases that are still open once the interpreter has ended. Python never frees what a daemon thread
/// refers to, and the last periodic commits would be lost. The GIL guards it until then.
class ClosingAtExit {
public:
    static void add(const std::shared_ptr<Teseo>& engine) {
        if (engines == nullptr) {
            engines = new std::vector<std::weak_ptr<Teseo>>();
            Py_AtExit(close_all);
        }
        std::erase_if(*engines, [](const std::weak_ptr<Teseo>& each) { return each.expired(); });
        engines->push_back(engine);
    }

private:
    static void close_all() noexcept {
        for (const std::weak_ptr<Teseo>& each : *engines) {
            try {
                if (const std::shared_ptr<Teseo> engine = each.lock()) engine->close();
            } catch (const std::exception& error) {
                std::fprintf(stderr, "teseo: %s\n", error.what());
            }
        }
    }

    static inline std::vector<std::weak_ptr<Teseo>>* engines = nullptr;
};

class Database {
public:
    Database(const nb::bytes& path, bool periodic, bool read_only, bool create, unsigned threads, nb::handle listener)
        : on_disk_(path.size() != 0) {
        const Options options{path.c_str(), periodic ? Sync::periodic : Sync::every_commit, create, read_only, threads};
        engine_ = Unlocked().heard_by(listener, [&] { return std::make_shared<Teseo>(options); });
        if (on_disk_ && !read_only) ClosingAtExit::add(engine_);
    }

    bool is_open() const noexcept { return engine_ != nullptr; }

    /// The engine's memory goes once the calls of other threads have returned. Until then a second close() finds it
    /// too, and so waits for the first.
    void close() {
        const bool was_open = is_open();
        if (was_open) closing_ = engine_;
        std::shared_ptr<Teseo> held = engine_ ? std::move(engine_) : closing_.lock();
        try {
            if (held) unlocked([&] { std::shared_ptr(std::move(held))->close(); });
        } catch (const LogicalError&) {  // refused, from inside a call that still holds the engine
            if (was_open) engine_ = closing_.lock();
            throw;
        }
    }

    std::shared_ptr<Session> begin(bool read_only, bool serializable) const {
        const std::shared_ptr<Teseo> held = engine();
        return session_of(read_only ? held->start_transaction(true) : held->start_transaction(isolation(serializable)));
    }

    std::shared_ptr<Session> tagged(const std::string& name) const { return session_of(engine()->tagged(name)); }

    /// `body` takes a session. Waiting for a turn, and the commit, are without the GIL.
    void transact(nb::handle body, bool serializable) const {
        const std::shared_ptr<Teseo> held = engine();
        Attempt attempt;
        Unlocked released;
        held->transact(isolation(serializable), [&](Transaction& transaction) {
            released.locked([&] { attempt.run(body, session_of(transaction)); });
        });
    }

    /// Returns `work(engine)`, which runs without the GIL.
    template <class Work>
    auto run(Work work) const {
        const std::shared_ptr<Teseo> held = engine();
        return unlocked([&] { return work(*held); });
    }
    /// The same for work that reports its progress.
    template <class Work>
    void run(nb::handle listener, Work work) const {
        const std::shared_ptr<Teseo> held = engine();
        Unlocked().heard_by(listener, [&] { work(*held); });
    }

private:
    static Isolation isolation(bool serializable) noexcept {
        return serializable ? Isolation::serializable : Isolation::snapshot;
    }

    std::shared_ptr<Teseo> engine() const {
        if (!engine_) throw Refusal("StateError", "the database has been closed");
        return engine_;
    }

    std::shared_ptr<Session> session_of(Transaction transaction) const {
        return std::make_shared<Session>(std::move(transaction), on_disk_);
    }

    std::shared_ptr<Teseo> engine_;
    std::weak_ptr<Teseo> closing_;
    const bool on_disk_;
};

nb::dict figures_of(const Statistics& figures) {
    nb::dict all;
    all["memory_bytes"] = figures.memory_bytes;
    all["commits"] = figures.commits;
    all["conflicts"] = figures.conflicts;
    all["open_snapshots"] = figures.open_snapshots;
    all["torn_bytes"] = figures.torn_bytes;
    all["failed_checkpoints"] = figures.failed_checkpoints;
    return all;
}

Transaction snapshot_in(Session& session) {
    session.enter();
    return session.transaction();
}

void give_tag(const Database& database, const std::string& name, Session* snapshot, nb::handle listener) {
    const std::optional<Transaction> version =
        snapshot != nullptr ? std::optional(snapshot_in(*snapshot)) : std::nullopt;
    database.run(listener, [&](Teseo& engine) { version ? engine.tag(name, *version) : engine.tag(name); });
}

nb::dict tags_of(const Database& database) {
    nb::dict tags;
    for (const auto& [name, time] : database.run([](const Teseo& engine) { return engine.tags(); }))
        tags[to_text(name)] = to_object(Time(std::chrono::floor<std::chrono::microseconds>(time)));
    return tags;
}

nb::list graphs_in(Session& session, const std::string& wanted) {
    session.enter();
    nb::list names;
    if (session.view()) return names;
    for (const auto& [name, kind] : session.transaction().listing()) {
        if (kind == wanted) names.append(to_text(name));
    }
    return names;
}

}  // namespace

void bind_database(nb::module_& module) {
    nb::class_<Session>(module, "Session")
        .def_prop_ro("is_open", &Session::is_open)
        .def_prop_ro("is_read_only", &Session::is_read_only)
        .def("commit", &Session::commit)
        .def("close", &Session::close)
        .def("graphs", graphs_in, nb::arg() = "graph")
        .def("in_one_turn", &Session::in_one_turn)
        .def("create_graph",
             [](Session& session, const std::string& name, bool directed, bool is_multigraph) {
                 session.enter();
                 session.create(name, directed ? Direction::directed : Direction::undirected, is_multigraph);
             })
        .def("drop_graph",
             [](Session& session, const std::string& name) {
                 session.enter();
                 session.drop(name);
             })
        .def(
            "restore",
            [](Session& session, Session& older, const std::optional<std::string>& name, nb::handle listener) {
                const Transaction version = snapshot_in(older);
                session.enter();
                session.restore(version, name, listener);
            },
            nb::arg(), nb::arg().none(), nb::arg().none())
        .def("twin",
             [](Session& session) {
                 session.enter();
                 return session.twin();
             })
        .def("meta",
             [](Session& session) {
                 session.enter();
                 return to_dict(Meta(session.transaction()).all());
             })
        .def("get_meta",
             [](Session& session, const std::string& key) {
                 session.enter();
                 return to_object(Meta(session.transaction()).get(key));
             })
        .def(
            "set_meta",
            [](Session& session, const std::string& key, nb::handle object) {
                const AttributeValue value = value_of(object, "the meta value '" + key + "'");
                session.enter();
                session.require_writer();
                Meta(session.transaction()).set(key, value);
            },
            nb::arg(), nb::arg().none());

    nb::class_<Database>(module, "Database")
        .def(nb::init<const nb::bytes&, bool, bool, bool, unsigned, nb::handle>(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg(), nb::arg(), nb::arg().none())
        .def_prop_ro("is_open", &Database::is_open)
        .def("close", &Database::close)
        .def("begin", &Database::begin)
        .def("transact", &Database::transact)
        .def("tag", give_tag, nb::arg(), nb::arg().none(), nb::arg().none())
        .def("tagged", &Database::tagged)
        .def("tags", tags_of)
        .def("untag", [](const Database& self,
                         const std::string& name) { self.run([&](Teseo& engine) { engine.untag(name); }); })
        .def("refresh", [](const Database& self) { return self.run([](Teseo& engine) { return engine.refresh(); }); })
        .def(
            "checkpoint",
            [](const Database& self, nb::handle listener) {
                self.run(listener, [](Teseo& engine) { engine.checkpoint(); });
            },
            nb::arg().none())
        .def("check", [](const Database& self) { self.run([](const Teseo& engine) { engine.check(); }); })
        .def(
            "backup",
            [](const Database& self, const nb::bytes& path, nb::handle listener) {
                self.run(listener, [folder = std::string(path.c_str())](Teseo& engine) { engine.backup(folder); });
            },
            nb::arg(), nb::arg().none())
        .def("statistics",
             [](const Database& self) {
                 return figures_of(self.run([](const Teseo& engine) { return engine.statistics(); }));
             })
        .def("wait_for_commit", [](const Database& self, Session& seen, int milliseconds) {
            seen.enter();
            const Transaction held = seen.transaction();
            return self.run(
                [&](Teseo& engine) { return engine.wait_for_commit(held, std::chrono::milliseconds(milliseconds)); });
        });
}

}  // namespace teseo::python
