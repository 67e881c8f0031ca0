#include "engine/restore/reconciliation.hpp"

#include <algorithm>
#include <ranges>
#include <set>
#include <utility>

#include "engine/persist/stored_rows.hpp"

namespace teseo::detail {
namespace {

StoredObject* find_at(Engine& engine, Timestamp time, const Label& label) {
    const EpochGuard guard;
    return engine.catalog().find({time}, label.name, label.part);
}

std::string kind_of(Direction direction) { return direction == Direction::directed ? "directed" : "undirected"; }
std::string kind_of_table(std::string_view type_name) { return "table<" + std::string(type_name) + ">"; }

std::string kind_of(const StoredObject& object) {
    if (const StoredGraph* graph = object.as_graph()) return kind_of(graph->direction);
    const auto& table = static_cast<const StoredTable&>(object);
    const std::optional<std::string> dormant = table.dormant_type();
    return kind_of_table(dormant ? *dormant : stored_type_name(table.label, table.type()));
}

Direction direction_of(std::string_view kind) {
    return kind == kind_of(Direction::directed) ? Direction::directed : Direction::undirected;
}

}  // namespace

/// Writes images over their twins, which are listed, in one commit.
class Reconciliation::Copying {
public:
    Copying(Engine& engine, Numbering& numbering) : intake_(engine), numbering_(numbering) {
        engine.timeline().worker().open(old_, false);
    }

    void run(std::map<uint64_t, Image> images) && {
        std::map<std::string, std::map<std::string, uint64_t>> names;
        for (const auto& [number, image] : images) names[image.label.name][image.label.part] = number;
        for (const auto& [name, parts] : names) {
            bool changed = false;
            for (const auto& [part, number] : parts) changed |= copy(number, images.extract(number).mapped());
            // A layer keeps in memory what follows from its parts, in values that have no bytes. Those have to be new.
            for (const auto& [table, key] : std::exchange(empty_values_, {})) {
                if (changed) intake_.write_row(*table, key, "");
            }
        }
        intake_.commit();
    }

private:
    // These return whether they have written anything.

    bool copy(uint64_t number, Image& image) {
        const Label& label = image.label;
        Engine& engine = intake_.engine();
        StoredObject* twin = number != 0 ? find_at(engine, old_.time(), label) : &engine.catalog().default_graph();
        StoredTable* table = nullptr;
        if (image.rows)
            table =
                twin != nullptr ? static_cast<StoredTable*>(twin) : &intake_.create_table(label, image.rows->type_name);
        if (number != 0 && numbering_.objects.try_emplace(number, Numbering::Object{label, table}).second)
            numbering_.parts[label.name].push_back(number);
        if (image.rows) {
            image.rows->settle();
            return copy_rows(*image.rows, *table) || twin == nullptr;
        }
        if (twin == nullptr) Access::create_graph(intake_.transaction(), address_of(label), direction_of(image.kind));
        const auto open = [&] { return graph_at(intake_.transaction(), label); };
        return std::move(image.graph)
                   .value()
                   .write_over(twin != nullptr ? twin->as_graph() : nullptr, old_.time(), engine.threads(), open) ||
               twin == nullptr;
    }

    bool copy_rows(const EncodedRows& rows, StoredTable& table) {
        bool changed = false;
        size_t next = 0;
        const auto write = [&](Key key, std::optional<std::string_view> value) {
            intake_.write_row(table, key, value);
            changed = true;
        };
        list_stored_rows(
            table, old_.time(), [](std::string_view) {},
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
    Numbering& numbering_;
    Snapshot old_;
    std::vector<std::pair<StoredTable*, Key>> empty_values_;  // that stay, of the name in hand
};

Reconciliation::Reconciliation(Engine& engine, Numbering& numbering, const TagList& known, TagList& tags)
    : engine_(engine), numbering_(numbering), known_(known), tags_(tags) {
    images_[0].graph.emplace(Direction::undirected);
}

void Reconciliation::apply(const Record& record) {
    using enum RecordKind;
    switch (record.kind) {
        case create_graph:
        case create_table: create(record); return;
        case drop: this->drop(record.object); return;
        case tag: this->tag(record); return;
        case untag:
        case last_id: followed_.apply(record); return;
        case vertex_block:
            if (!std::exchange(is_in_blocks_, true)) begin_blocks(record.object);
            break;
        case end_of_graph: is_in_blocks_ = false; break;
        default: break;
    }
    const auto found = images_.find(record.object);
    if (found == images_.end()) {
        followed_.apply(record);
    } else if (Image& image = found->second; image.graph) {
        image.graph->add(record);
    } else {
        require_sound(record.kind == put_row || record.kind == erase_row, "an edge or a vertex is of a table");
        image.rows.value().write(record.key, record.kind == put_row ? std::optional(record.bytes) : std::nullopt);
    }
}

void Reconciliation::create(const Record& record) {
    const auto [place, is_new] = images_.try_emplace(record.object);
    require_sound(is_new && record.object >= 2, "a graph or table has a number that is taken");
    Image& image = place->second;
    image.label = record.label;
    if (record.kind == RecordKind::create_graph) {
        image.kind = kind_of(record.direction);
        image.graph.emplace(record.direction);
    } else {
        image.kind = kind_of_table(record.bytes);
        image.rows.emplace(record.bytes);
    }
}

void Reconciliation::drop(uint64_t number) {
    require_sound(images_.contains(number) || numbering_.objects.contains(number),
                  "a record is of a graph or table that does not exist");
    const std::string name =
        images_.contains(number) ? images_.at(number).label.name : numbering_.objects.at(number).label.name;
    std::erase_if(images_, [&](const auto& image) { return image.second.label.name == name; });
    if (!numbering_.parts.contains(name)) return;
    followed_.apply({RecordKind::drop, numbering_.parts.at(name).front()});
    followed_.commit();
}

void Reconciliation::tag(const Record& record) {
    const auto known = find_tag(known_, record.label.name);
    const bool is_known = known != known_.end() && (*known)->made_at == record.object;
    if (!is_known && record.label.part.empty()) commit();
    apply_to_tags(record, tags_, engine_);
    if (is_known) tags_[static_cast<size_t>(find_tag(tags_, record.label.name) - tags_.begin())] = *known;
}

void Reconciliation::begin_blocks(uint64_t number) {
    if (!images_.contains(number) && number != 0) {
        const auto followed = numbering_.objects.find(number);
        require_sound(followed != numbering_.objects.end(), "a record is of a graph or table that does not exist");
        images_[number].label = followed->second.label;
        images_[number].kind = kind_of(*find_at(engine_, engine_.timeline().now(), followed->second.label));
    }
    Image& image = images_[number];
    require_sound(!image.rows, "an edge or a vertex is of a table");
    image.graph.emplace(direction_of(image.kind));
}

void Reconciliation::commit() {
    engine_.curtain().draw(engine_.timeline().worker());
    followed_.commit();
    if (images_.empty()) return;
    list_twins();
    Copying(engine_, numbering_).run(std::exchange(images_, {}));
    has_committed_ = true;
}

void Reconciliation::list_twins() {
    Intake intake(engine_);
    Snapshot now;
    engine_.timeline().worker().open(now, false);
    std::set<std::pair<std::string_view, std::string_view>> listed;
    for (const auto& [number, image] : images_) {
        const Label& label = image.label;
        const std::optional<Timestamp> time = number != 0 ? time_of_twin(image, now.time()) : std::nullopt;
        if (!time) continue;
        listed.emplace(label.name, label.part);
        if (find_at(engine_, *time, label) != find_at(engine_, now.time(), label)) intake.relist(label, time);
    }
    for (const StoredObject* object :
         has_committed_ ? std::vector<StoredObject*>() : engine_.catalog().objects_at(now.time())) {
        if (!listed.contains({object->label.name, object->label.part})) intake.relist(object->label, std::nullopt);
    }
    intake.commit();
}

std::optional<Timestamp> Reconciliation::time_of_twin(const Image& image, Timestamp now) const {
    const auto has_twin = [&](Timestamp time) {
        const StoredObject* twin = find_at(engine_, time, image.label);
        return twin != nullptr && twin->label.owner == image.label.owner && can_read_as(image.kind, kind_of(*twin));
    };
    if (has_committed_ && has_twin(now)) return now;
    if (const Timestamp shown = engine_.curtain().front().time(); has_twin(shown)) return shown;
    for (const auto& tag : known_ | std::views::reverse) {
        if (has_twin(tag->time())) return tag->time();
    }
    return std::nullopt;
}

}  // namespace teseo::detail
