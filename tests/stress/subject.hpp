#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "stress/history.hpp"
#include "support/random.hpp"
#include "teseo.hpp"

namespace teseo::stress {

using test::Random;

/// A transaction, and the record of it so far.
struct Session {
    Transaction transaction;
    Record record;

    void saw(const Prefix& where, Facts found) { record.steps.emplace_back(Read{where, std::move(found)}); }
    void saw(const Key& key, std::optional<uint64_t> value) { saw({key}, value ? Facts{{key, *value}} : Facts{}); }
    void counted(const Prefix& where, uint64_t found) { record.steps.emplace_back(Count{where, found}); }
    void wrote(const Key& key, std::optional<uint64_t> value) { record.steps.emplace_back(Write{key, value}); }
};

/// A graph, table or layer that random transactions work on. It has no state but in the database.
class Subject {
public:
    explicit Subject(uint64_t number) noexcept : number_(number) {}
    Subject(const Subject&) = delete;
    Subject& operator=(const Subject&) = delete;
    virtual ~Subject() = default;

    virtual void create(Transaction& transaction) const = 0;
    /// All that it holds. Throws if that breaks a rule of the subject.
    virtual Facts facts(const Transaction& transaction) const = 0;

    virtual void read(Session& session, Random& /*random*/) const { read_all(session); }
    /// It may throw a TransactionConflict. `older` is a snapshot from before the session.
    virtual void write(Session& session, Random& random, const Transaction& older) const = 0;

    Facts read_all(Session& session) const {
        Facts all = facts(session.transaction);
        session.saw({{number_}, 1}, all);
        return all;
    }

protected:
    Key key(Kind kind, uint64_t a = 0, uint64_t b = 0) const noexcept { return {number_, kind, a, b}; }

    /// Runs `change(facts before)`, and records the difference that it makes as the session's writes. Whether that is
    /// the right difference is for the model tests to say; here it matters that others see all of it, or none.
    template <class Change>
    void rewrite(Session& session, const Change& change) const {
        Facts before = read_all(session);
        change(std::as_const(before));
        for (const auto& [at, value] : facts(session.transaction)) {
            const auto old = before.extract(at);
            if (!old || old.mapped() != value) session.wrote(at, value);
        }
        for (const auto& gone : before) session.wrote(gone.first, std::nullopt);
    }

    /// The same for a change that may break a rule of the subject, and then must make no difference.
    template <class Change>
    void attempt(Session& session, const Change& change) const {
        try {
            rewrite(session, change);
        } catch (const LogicalError&) {
            read_all(session);
        }
    }

    /// By logical ids. A vertex has the value 1, and an edge its weight.
    Facts facts_of(const Graph& graph) const;

private:
    uint64_t number_;
};

using Subjects = std::vector<std::unique_ptr<Subject>>;

void add_graphs(Subjects& subjects);
void add_tables(Subjects& subjects);
void add_layers(Subjects& subjects);

}  // namespace teseo::stress
