#include "engine/serializable/validation.hpp"

#include <algorithm>
#include <map>

#include "engine/memstore/tree/changes.hpp"
#include "engine/persist/records.hpp"

namespace teseo::detail {
namespace {

/// For so few rows and vertices, looking at each again is quicker than fetching the commits of other threads.
constexpr size_t most_looks = geometry::tiny ? 6 : 24;

/// How often a commit looks again, with its latches held, before it bars the others.
constexpr int most_tries = 8;

std::optional<Direction> direction_of(const StoredObject& object) noexcept {
    const StoredGraph* graph = object.as_graph();
    return graph != nullptr ? std::optional(graph->direction) : std::nullopt;
}

}  // namespace

/// A commit has made its versions before it takes its time.
bool Validation::validate_by_versions() noexcept {
    const Timestamp now = timeline_.now();
    const EpochGuard guard;
    size_t budget = most_looks;
    const bool calm = std::ranges::all_of(objects_, [&](const ReadObject& read) {
        const StoredGraph* graph = read.object.as_graph();
        return graph != nullptr
                   ? read.reads.is_uncontested(*graph, viewpoint_, budget)
                   : read.reads.is_uncontested(static_cast<const StoredTable&>(read.object), viewpoint_, budget);
    });
    if (calm) valid_at_ = now;
    return calm;
}

void Validation::validate() {
    if (timeline_.now() == valid_at_ || validate_by_versions()) return;
    Snapshot& now = snapshots_[comparisons_++ % snapshots_.size()];
    now.close();
    timeline_.worker().open(now, false);
    for (const auto& [object, reads] : objects_) compare(object, reads, now.time());
    valid_at_ = compared_at_ = now.time();
}

void Validation::compare(const StoredObject& object, Reads& reads, Timestamp to) const {
    const auto refuse = [&](std::optional<Reads::Changed> read) {
        if (!read) return;
        const Label& label = object.label;
        if (&object == &names_) read = {"a name"};
        if (!label.name.empty()) read->what += " of '" + label.name + "'";
        ++timeline_.worker().conflicts;
        const std::string message =
            "the transaction has read " + read->what + ", which another has changed since it began";
        if (read->item) throw ItemConflict(message, *read->item, ItemConflict::Owner{label.name, label.part});
        throw TransactionConflict(message);
    };
    const auto check_rows = [&](std::span<const NetChange> changes) {
        refuse(reads.find_changed_row(changes, direction_of(object)));
    };
    reads.settle();
    const EpochGuard guard;
    if (const StoredGraph* graph = object.as_graph()) {
        for_each_commit(graph->store().vertices(), compared_at_, to, timeline_,
                        [&](std::span<const NetChange> changes) { refuse(reads.find_changed_vertex(changes)); });
        for_each_commit(graph->store().edges(Side::out), compared_at_, to, timeline_, check_rows);
        const Columns* columns = reads.concerns_values() ? graph->columns() : nullptr;
        if (columns == nullptr) return;
        columns->for_each([&](const Column& column) {
            for_each_commit(column.rows(), compared_at_, to, timeline_, [&](std::span<const NetChange> changes) {
                refuse(reads.find_changed_value(changes, column));
            });
        });
        for_each_commit(columns->declarations(), compared_at_, to, timeline_, [&](std::span<const NetChange> changes) {
            if (!changes.empty() && reads.lists_attributes()) refuse(Reads::Changed{"which attributes there are"});
        });
    } else {
        for_each_commit(static_cast<const StoredTable&>(object).tree(), compared_at_, to, timeline_, check_rows);
    }
}

bool Validation::may_depend_on(std::string_view records) {
    std::map<uint64_t, std::pair<const Reads*, std::optional<Direction>>> by_number;
    for (const auto& [object, reads] : objects_) {
        reads.settle();
        by_number[object.number] = {&reads, direction_of(object)};
    }
    Record record;
    for (ByteReader reader(records); !reader.empty();) {
        using enum RecordKind;
        read_record(reader, record);
        const bool is_of_name = record.kind == create_graph || record.kind == create_table || record.kind == drop;
        const auto read = by_number.find(is_of_name ? names_.number : record.object);
        if (record.kind == last_id || read == by_number.end()) continue;
        if (is_of_name || record.kind == insert_vertex || record.kind == remove_vertex) return true;
        const auto [reads, direction] = read->second;
        if (is_of_attribute(record.kind) ? reads->concerns_values() : reads->concerns_row(record.key, direction))
            return true;
    }
    return false;
}

Timestamp Validation::commit(Worker& worker, WriteList& write_list, Snapshot* successor) {
    for (int tries = 1;; ++tries) {
        if (const Timestamp time = worker.commit_after(valid_at_, write_list, successor); time != Timestamp::never) {
            if (bar_) bar_.unlock();
            return time;
        }
        if (tries == most_tries || !validate_by_versions()) throw Overtaken();
    }
}

void Validation::await_turn(bool bar_others) noexcept {
    if (!bar_) bar_others ? bar_.lock() : timeline_.wait_while_barred();
}

}  // namespace teseo::detail
