#include "stress/history.hpp"

#include <algorithm>
#include <sstream>
#include <stdexcept>
#include <string_view>

#include "support/threads.hpp"

namespace teseo::stress {
namespace {

auto under(const Facts& facts, const Prefix& prefix) {
    Key first = prefix.key;
    Key last = prefix.key;
    for (size_t i = prefix.length; i < first.size(); ++i) {
        first[i] = 0;
        last[i] = UINT64_MAX;
    }
    return std::pair(facts.lower_bound(first), facts.upper_bound(last));
}

uint64_t count_under(const Facts& facts, const Prefix& prefix) {
    const auto [begin, end] = under(facts, prefix);
    return static_cast<uint64_t>(std::distance(begin, end));
}

[[noreturn]] void report(const Record& record, std::string_view fault, const Key& key) {
    constexpr std::array kinds{"vertex", "out", "in", "row"};
    std::ostringstream message;
    message << "a transaction on snapshot " << record.snapshot << ' ' << fault << " (subject " << key[0] << ", "
            << kinds.at(key[1]) << ' ' << key[2] << ' ' << key[3] << ')';
    throw std::logic_error(message.str());
}

class Model {
public:
    explicit Model(Facts initial) noexcept : facts_(std::move(initial)) {}

    const Facts& facts() const noexcept { return facts_; }

    /// The model stays where it is.
    void compare(const Record& record) {
        std::vector<Write> undo;
        for (const Step& step : record.steps) {
            if (const auto* read = std::get_if<Read>(&step)) {
                compare(record, *read);
            } else if (const auto* count = std::get_if<Count>(&step)) {
                if (count_under(facts_, count->where) != count->found) report(record, "miscounted", count->where.key);
            } else {
                undo.push_back(apply(std::get<Write>(step)));
            }
        }
        for (; !undo.empty(); undo.pop_back()) apply(undo.back());
    }

    void commit(const Record& record) {
        try {
            if (record.is_serializable) compare(record);
        } catch (const std::logic_error& error) {
            throw std::logic_error(std::string("in the order of the commits, ") + error.what());
        }
        std::vector<Key> keys;
        for (const Step& step : record.steps) {
            if (const auto* write = std::get_if<Write>(&step)) keys.push_back(apply(*write).key);
        }
        for (const Key& key : keys) {
            if (written_[key] > record.snapshot) report(record, "overwrote a commit that it did not see", key);
            if (dangles(key)) report(record, "left an edge without its end", key);
        }
        for (const Key& key : keys) written_[key] = *record.commit;
    }

private:
    void compare(const Record& record, const Read& read) const {
        const auto [begin, end] = under(facts_, read.where);
        const auto [expected, found] = std::mismatch(begin, end, read.found.begin(), read.found.end());
        if (found != read.found.end() && (expected == end || found->first <= expected->first))
            report(record, "read what it should not see", found->first);
        if (expected != end) report(record, "missed what it should see", expected->first);
    }

    /// Returns the write that takes it back.
    Write apply(const Write& write) {
        const auto before = facts_.extract(write.key);
        if (write.value) facts_[write.key] = *write.value;
        return {write.key, before ? std::optional(before.mapped()) : std::nullopt};
    }

    bool dangles(const Key& key) const {
        const auto [subject, kind, a, b] = key;
        if (kind == row) return false;
        if (kind != vertex)
            return facts_.contains(key) &&
                   !(facts_.contains({subject, vertex, a}) && facts_.contains({subject, vertex, b}));
        return !facts_.contains(key) &&
               count_under(facts_, {{subject, out, a}, 3}) + count_under(facts_, {{subject, in, a}, 3}) != 0;
    }

    Facts facts_;
    std::map<Key, uint64_t> written_;  // when each key last was
};

/// The records that committed, by their times, which follow `start` without a gap.
std::vector<const Record*> order_commits(std::vector<Record>& history, uint64_t start) {
    std::vector<const Record*> commits(
        static_cast<size_t>(std::ranges::count_if(history, [](const Record& r) { return r.commit.has_value(); })));
    for (const Record& record : history) {
        if (!record.commit || record.commit == Record::untold) continue;
        const uint64_t index = *record.commit - start - 1;
        test::expect(index < commits.size() && commits[index] == nullptr, "each commit takes the next time");
        commits[index] = &record;
    }
    size_t gap = 0;
    for (Record& record : history) {
        if (record.commit != Record::untold) continue;
        while (commits[gap] != nullptr) ++gap;
        commits[gap] = &record;
        record.commit = start + gap + 1;
    }
    return commits;
}

}  // namespace

Facts verify(std::vector<Record> history, uint64_t start, Facts initial) {
    const std::vector<const Record*> commits = order_commits(history, start);
    std::multimap<uint64_t, const Record*> by_snapshot;
    for (const Record& record : history) by_snapshot.emplace(record.snapshot, &record);

    Model model(std::move(initial));
    auto next = commits.begin();
    for (const auto& [snapshot, record] : by_snapshot) {
        test::expect(snapshot - start <= commits.size(), "a snapshot is of a time that has come");
        for (; next != commits.end() && (*next)->commit <= snapshot; ++next) model.commit(**next);
        model.compare(*record);
    }
    for (; next != commits.end(); ++next) model.commit(**next);
    return model.facts();
}

}  // namespace teseo::stress
