// The reader goes through the model's versions that it lacks, oldest first, and ends at the newest. The first of those
// may be older than what it had, which the curtain hides.
//
// A graph or table of the same name and kind as one that the reader has, in any version, goes on as that one. So
// snapshots from before and after can be compared.
#include "engine/restore/reconcile.hpp"

#include <algorithm>
#include <ranges>
#include <set>

#include "engine/changes/graph_copy.hpp"
#include "engine/persist/object_writer.hpp"
#include "engine/persist/stored_rows.hpp"
#include "engine/transaction/snapshots.hpp"

namespace teseo::detail {
namespace {

StoredObject* find_at(Engine& engine, Timestamp time, const Label& label) {
    const EpochGuard guard;
    return engine.catalog().find({time}, label.name, label.part);
}

std::string kind_of(const StoredObject& object) {
    if (const StoredGraph* graph = object.as_graph())
        return graph->direction == Direction::directed ? "directed" : "undirected";
    const auto& table = static_cast<const StoredTable&>(object);
    const std::optional<std::string> dormant = table.dormant_type();
    return "table<" + (dormant ? *dormant : stored_type_name(table.label, table.type())) + ">";
}

/// Gives the reader's graphs and tables the content of one version of the model, in one commit. It has no others.
class Copying {
public:
    Copying(Engine& engine, Engine& model, const Snapshot& version, Numbering& numbering)
        : intake_(engine),
          model_(model),
          old_(Access::adopt(TransactionState::begin(engine, true))),
          old_time_(engine.timeline().now()),
          wanted_(transaction_on(model, version)),
          time_(version.time()),
          numbering_(numbering) {}

    /// `previous` is the version of the model that the reader has now, if any.
    void run(std::optional<Timestamp> previous) && {
        numbering_ = {};
        std::map<std::string_view, std::vector<const StoredObject*>> names{{"", {&model_.catalog().default_graph()}}};
        for (const StoredObject* object : model_.catalog().objects_at(time_))
            names[object->label.name].push_back(object);
        for (const auto& [name, parts] : names) {
            bool changed = false;
            for (const StoredObject* part : parts) {
                if (previous && (name.empty() || find_at(model_, *previous, part->label) == part)) {
                    follow(*part, *previous);
                } else {
                    changed |= copy(*part);
                }
            }
            // A layer keeps in memory what follows from its parts, in values that have no bytes. Those have to be new.
            for (const auto& [table, key] : std::exchange(empty_values_, {})) {
                if (changed) intake_.write_row(*table, key, "");
            }
        }
        intake_.commit();
    }

private:
    StoredObject* twin_of(const StoredObject& object) const {
        return find_at(intake_.engine(), old_time_, object.label);
    }

    void number(const StoredObject& object, StoredObject* twin) {
        if (object.label.name.empty()) return;
        auto* table = object.as_graph() == nullptr ? static_cast<StoredTable*>(twin) : nullptr;
        numbering_.objects.emplace(object.number, Numbering::Object{object.label, table});
        numbering_.parts[object.label.name].push_back(object.number);
    }

    /// At the cost of what differs.
    void follow(const StoredObject& object, Timestamp previous) {
        number(object, twin_of(object));
        Replay replay(intake_, numbering_);
        Records records;
        const auto drain = [&] {
            Record record;
            for (ByteReader reader(records.bytes); !reader.empty(); replay.apply(record)) read_record(reader, record);
            records.bytes.clear();
        };
        Meter unheard(nullptr, nullptr);
        ObjectWriter(records, model_.timeline(), unheard, drain).write_difference(object, previous, time_);
        drain();
        replay.finish();
    }

    // These compare all, and return whether they have written anything.

    bool copy(const StoredObject& object) {
        const Label& label = object.label;
        StoredObject* const twin = twin_of(object);
        if (const StoredGraph* graph = object.as_graph()) {
            number(object, twin);
            const bool is_new = twin == nullptr && !label.name.empty();
            if (is_new) Access::create_graph(intake_.transaction(), address_of(label), graph->direction);
            const std::optional<Graph> old = is_new ? std::nullopt : std::optional(graph_at(old_, label));
            return copy_graph(old ? &*old : nullptr, graph_at(wanted_, label),
                              [&] { return graph_at(intake_.transaction(), label); }) ||
                   is_new;
        }
        const std::shared_ptr<const EncodedRows> rows = static_cast<const StoredTable&>(object).encoded(time_);
        auto& table = twin != nullptr ? static_cast<StoredTable&>(*twin) : intake_.create_table(label, rows->type_name);
        number(object, &table);
        return copy_rows(*rows, table) || twin == nullptr;
    }

    bool copy_rows(const EncodedRows& rows, StoredTable& table) {
        bool changed = false;
        size_t next = 0;
        const auto write = [&](Key key, std::optional<std::string_view> value) {
            intake_.write_row(table, key, value);
            changed = true;
        };
        list_stored_rows(
            table, old_time_, [](std::string_view) {},
            [&](Key key, std::string_view had) {
                for (; next < rows.size() && rows.key(next) < key; ++next) write(rows.key(next), rows.value(next));
                if (next == rows.size() || rows.key(next) != key) {
                    write(key, std::nullopt);
                } else if (const std::string_view value = rows.value(next++); value != had) {
                    write(key, value);
                } else if (value.empty() && !table.label.owner.empty()) {
                    empty_values_.emplace_back(&table, key);
                }
            });
        for (; next < rows.size(); ++next) write(rows.key(next), rows.value(next));
        return changed;
    }

    Intake intake_;
    Engine& model_;
    const Transaction old_;
    const Timestamp old_time_;
    const Transaction wanted_;
    const Timestamp time_;
    Numbering& numbering_;
    std::vector<std::pair<StoredTable*, Key>> empty_values_;  // that stay, of the name in hand
};

class Reconciliation {
public:
    Reconciliation(Engine& engine, Engine& model, const TagList& own, Numbering& numbering)
        : engine_(engine), model_(model), own_(own), numbering_(numbering) {}

    TagList take_in_tags(const TagList& wanted) {
        std::map<Timestamp, std::shared_ptr<const Tag>> versions;  // that the reader has, by their times in the model
        TagList tags(wanted.size());
        for (size_t at = 0; at < wanted.size(); ++at) {
            const auto known = find_tag(own_, wanted[at]->name);
            if (known != own_.end() && (*known)->made_at == wanted[at]->made_at)
                versions[wanted[at]->time()] = tags[at] = *known;
        }
        for (size_t at = 0; at < wanted.size(); ++at) {
            if (tags[at]) continue;
            const auto tag = std::make_shared<Tag>(wanted[at]->name, wanted[at]->made_at);
            if (const auto [twin, is_new] = versions.try_emplace(wanted[at]->time(), tag); is_new) {
                go_to(wanted[at]->snapshot);
                engine_.timeline().worker().open(tag->snapshot, false);
            } else {
                tag->snapshot.open_as(twin->second->snapshot);
            }
            tags[at] = tag;
        }
        return tags;
    }

    void go_to(const Snapshot& version) {
        if (previous_ == version.time()) return;
        list_twins(version.time());
        Copying(engine_, model_, version, numbering_).run(previous_);
        previous_ = version.time();
    }

private:
    /// Lists the reader's objects that are to stand for those of the version, and no others.
    void list_twins(Timestamp version) {
        Intake intake(engine_);
        Snapshot now;
        engine_.timeline().worker().open(now, false);
        std::set<std::pair<std::string_view, std::string_view>> listed;
        for (const StoredObject* object : model_.catalog().objects_at(version)) {
            const Label& label = object->label;
            const std::optional<Timestamp> time = time_of_twin(*object, now.time());
            if (!time) continue;
            listed.emplace(label.name, label.part);
            if (find_at(engine_, *time, label) != find_at(engine_, now.time(), label)) intake.relist(label, *time);
        }
        for (const StoredObject* object : engine_.catalog().objects_at(now.time())) {
            if (!listed.contains({object->label.name, object->label.part})) intake.relist(object->label, std::nullopt);
        }
        intake.commit();
    }

    /// Of a version of the reader that has one.
    std::optional<Timestamp> time_of_twin(const StoredObject& object, Timestamp now) const {
        const auto has_twin = [&](Timestamp time) {
            const StoredObject* twin = find_at(engine_, time, object.label);
            return twin != nullptr && twin->label.owner == object.label.owner &&
                   can_read_as(kind_of(object), kind_of(*twin));
        };
        if (previous_ && find_at(model_, *previous_, object.label) == &object) return now;
        if (const Timestamp shown = engine_.curtain().front().time(); has_twin(shown)) return shown;
        for (const auto& tag : own_ | std::views::reverse) {
            if (has_twin(tag->time())) return tag->time();
        }
        return has_twin(now) ? std::optional(now) : std::nullopt;
    }

    Engine& engine_;
    Engine& model_;
    const TagList& own_;
    Numbering& numbering_;
    std::optional<Timestamp> previous_;  // the version of the model that the reader has now
};

}  // namespace

void reconcile(Engine& engine, Engine& model, TagList& tags, Numbering& numbering) {
    Reconciliation reconciliation(engine, model, tags, numbering);
    TagList taken_in = reconciliation.take_in_tags(*model.tags().list());
    Snapshot newest;
    model.timeline().worker().open(newest, false);
    reconciliation.go_to(newest);
    engine.skip_ids_to(model.last_id());
    tags = std::move(taken_in);
}

}  // namespace teseo::detail
