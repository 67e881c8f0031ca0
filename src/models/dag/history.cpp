// A history is two stacks of versions, each version a tag. The stacks are rows of the DAG, so they change in the
// transaction of the edit. That transaction keeps other editors out, so the version that it replaces is the newest, and
// is tagged at the cost of a commit.
//
// A tag is given before the commit that lists it, and taken after the one that no longer does. So a crash can only
// leave a tag that is not listed, which the next step removes.
#include <algorithm>
#include <array>
#include <charconv>
#include <set>
#include <string>

#include "engine/base/values.hpp"
#include "models/dag/parts.hpp"
#include "teseo/database.hpp"
#include "teseo/detail/dag/dag_core.hpp"

namespace teseo::detail {

/// The stacks as one transaction sees them. A step is an id of the database, so the top of each is its greatest.
class DagHistory::Steps {
public:
    Steps(const DagHistory& history, DagParts parts) : history_(history), parts_(std::move(parts)) {
        const std::string prefix = tag_of(std::nullopt);
        for (const Teseo::Tag& tag : history.database_->tags()) {
            uint64_t step = 0;
            if (!tag.name.starts_with(prefix)) continue;
            std::from_chars(tag.name.data() + prefix.size(), tag.name.data() + tag.name.size(), step);
            if (tag.name == tag_of(step)) unlisted_.insert(step);
        }
        const std::optional<Table<bool>> table = parts_.table_if_any<bool>(part);
        if (!table) return;
        table->scan([&](TableKey row, bool) {
            unlisted_.erase(row.second) != 0 ? stacks_.at(row.first).push_back(row.second) : untagged_.push_back(row);
        });
    }

    const std::vector<uint64_t>& stack(Way way) const noexcept { return stacks_[static_cast<size_t>(way)]; }
    std::string tag_of(std::optional<uint64_t> step) const {
        return history_.name_ + "/step-" + (step ? std::to_string(*step) : "");
    }

    /// Nothing if another thread has removed the step meanwhile.
    std::optional<Transaction> version_of(uint64_t step) const try {
        return history_.database_->tagged(tag_of(step));
    } catch (const Misfit&) {
        return std::nullopt;
    }

    // The rest is for a transaction that has begun to edit the DAG.

    /// Tags the version that the transaction replaces.
    void push(Way way) {
        remove_unlisted();
        for (const TableKey row : std::exchange(untagged_, {})) table().erase(row);
        const uint64_t step = layer::new_id(parts_.transaction());
        table().put({static_cast<uint64_t>(way), step}, true);
        stacks_[static_cast<size_t>(way)].push_back(step);
        history_.database_->tag(tag_of(step));
    }

    /// Of the steps from the bottom, all but so many.
    void keep_newest(Way way, size_t kept) {
        while (stack(way).size() > kept) remove(way, 0);
    }
    void pop(Way way) { remove(way, stack(way).size() - 1); }

    /// Also after its commit, for the steps that it has removed.
    void remove_unlisted() noexcept {
        for (const uint64_t step : std::exchange(unlisted_, {})) {
            try {
                history_.database_->untag(tag_of(step));
            } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): it has gone, or goes with the next step
            }
        }
    }

private:
    static constexpr std::string_view part = "history";

    Table<bool> table() { return parts_.table_to_write<bool>(part); }

    void remove(Way way, size_t place) {
        std::vector<uint64_t>& steps = stacks_[static_cast<size_t>(way)];
        table().erase({static_cast<uint64_t>(way), steps[place]});
        unlisted_.insert(steps[place]);
        steps.erase(steps.begin() + static_cast<std::ptrdiff_t>(place));
    }

    const DagHistory& history_;
    DagParts parts_;
    std::array<std::vector<uint64_t>, 2> stacks_;
    std::set<uint64_t> unlisted_;     // tags
    std::vector<TableKey> untagged_;  // rows, as after untag() or restore()
};

DagValue DagHistory::current() const { return {database_->start_transaction(true), name_, *values_}; }

size_t DagHistory::steps(Way way) const {
    return Steps(*this, {database_->start_transaction(true), name_, *values_}).stack(way).size();
}

DagValue DagHistory::edit(const std::function<void(DagEditor)>& body) const {
    std::optional<Steps> steps;
    const auto record = [&](const DagEditor& editor) {
        body(editor);
        steps.emplace(*this, *editor.parts_).push(Way::undo);
        steps->keep_newest(Way::undo, most_steps_);
        steps->keep_newest(Way::redo, 0);
    };
    std::optional<DagValue> next;
    while (!next) next = current().edit(record, DagValue::IfOlder::give_up);
    steps.value().remove_unlisted();
    return *next;
}

std::optional<DagValue> DagHistory::go(Way way) const {
    struct Overtaken {};
    for (;;) {
        const Steps seen(*this, {database_->start_transaction(true), name_, *values_});
        if (seen.stack(way).empty()) return std::nullopt;
        std::optional<Steps> steps;
        const auto record = [&](const DagEditor& editor) {
            if (steps.emplace(*this, *editor.parts_).stack(way) != seen.stack(way)) throw Overtaken();
            steps->push(way == Way::undo ? Way::redo : Way::undo);
            steps->pop(way);
        };
        const std::optional<Transaction> version = seen.version_of(seen.stack(way).back());
        if (!version) continue;
        try {
            std::optional<DagValue> next = DagValue(*version, name_, *values_).edit(record, DagValue::IfOlder::revert);
            steps.value().remove_unlisted();
            return next;
        } catch (const Overtaken&) {  // NOLINT(bugprone-empty-catch): another thread has taken a step
        }
    }
}

void DagHistory::clear() const {
    if (const DagParts parts(database_->start_transaction(true), name_, *values_); !parts.exists()) {
        Steps(*this, parts).remove_unlisted();
        return;
    }
    std::optional<Steps> steps;
    const auto record = [&](const DagEditor& editor) {
        steps.emplace(*this, *editor.parts_).keep_newest(Way::undo, 0);
        steps->keep_newest(Way::redo, 0);
    };
    while (!current().edit(record, DagValue::IfOlder::give_up)) {
    }
    steps.value().remove_unlisted();
}

}  // namespace teseo::detail
