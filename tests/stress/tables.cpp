#include <string>
#include <type_traits>

#include "stress/subject.hpp"
#include "support/threads.hpp"
#include "teseo/layer.hpp"

namespace teseo::stress {
namespace {

/// T is a number, which is stored in its row, or a string, which is not.
template <class T>
class TableSubject final : public Subject {
public:
    using Subject::Subject;

    void create(Transaction& transaction) const override { transaction.create_table<T>(name); }

    Facts facts(const Transaction& transaction) const override {
        return rows(transaction.table<T>(name), {0}, {UINT64_MAX});
    }

    void read(Session& session, Random& random) const override {
        const Table<T> table = session.transaction.table<T>(name);
        const TableKey at = any_key(random);
        if (random.percent(5)) {
            session.counted({key(row), 2}, table.size());
        } else if (random.percent(30)) {
            session.saw({key(row, at.first), 3}, rows(table, {at.first}, {at.first + 1}));
        } else {
            const std::optional<T> value = table.get(at);
            session.saw(key(row, at.first, at.second), value ? std::optional(number_in(*value)) : std::nullopt);
        }
    }

    void write(Session& session, Random& random, const Transaction& older) const override {
        Table<T> table = session.transaction.table<T>(name);
        const TableKey at = any_key(random);
        const Key fact = key(row, at.first, at.second);
        if (random.below(300) == 0) {
            rewrite(session, [&](const Facts&) { layer::revert(table, older); });
            test::expect(facts(session.transaction) == facts(older), "revert() brings back what was");
        } else if (random.below(60) == 0) {
            // It empties whole segments, which scans then skip.
            const Facts doomed = rows(table, {at.first}, {at.first + 1});
            session.saw({key(row, at.first), 3}, doomed);
            test::expect(table.erase_range({at.first}, {at.first + 1}) == doomed.size(),
                         "a range erase counts its rows");
            for (const auto& [gone, value] : doomed) session.wrote(gone, std::nullopt);
        } else if (random.percent(60)) {
            const uint64_t number = random.below(1'000'000);
            table.put(at, value_of(number));
            session.wrote(fact, number);
        } else {
            const bool erased = table.erase(at);
            session.counted({fact}, erased ? 1 : 0);
            if (erased) session.wrote(fact, std::nullopt);
        }
    }

private:
    static constexpr bool is_text = std::is_same_v<T, std::string>;
    static constexpr std::string_view name = is_text ? "texts" : "numbers";

    static TableKey any_key(Random& random) { return {random.below(4), random.below(1 + random.below(100)) << 56U}; }

    static T value_of(uint64_t number) {
        if constexpr (is_text) {
            return std::to_string(number).append(number % 50, '.');
        } else {
            return number;
        }
    }

    static uint64_t number_in(const T& value) {
        if constexpr (is_text) {
            const uint64_t number = std::stoull(value);
            test::expect(value == value_of(number), "a text is whole");
            return number;
        } else {
            return value;
        }
    }

    Facts rows(const Table<T>& table, TableKey from, TableKey to) const {
        Facts found;
        table.scan(from, to, [&](TableKey at, const T& value) {
            const Key fact = key(row, at.first, at.second);
            test::expect(found.empty() || found.rbegin()->first < fact, "a scan ascends");
            found[fact] = number_in(value);
        });
        auto next = found.rbegin();
        table.scan_reverse(from, to, [&](TableKey at, const T&) {
            test::expect(next != found.rend() && next->first == key(row, at.first, at.second),
                         "a reverse scan descends");
            ++next;
        });
        test::expect(next == found.rend(), "a reverse scan misses nothing");
        return found;
    }
};

}  // namespace

void add_tables(Subjects& subjects) {
    subjects.push_back(std::make_unique<TableSubject<uint64_t>>(subjects.size()));
    subjects.push_back(std::make_unique<TableSubject<std::string>>(subjects.size()));
}

}  // namespace teseo::stress
