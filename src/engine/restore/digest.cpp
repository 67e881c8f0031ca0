#include "engine/restore/digest.hpp"

#include <algorithm>
#include <utility>

namespace teseo::detail {

void Digest::apply(const Record& record) {
    using enum RecordKind;
    has_writes_ |= record.kind != last_id;
    switch (record.kind) {
        case last_id: last_id_ = std::max(last_id_, record.object); break;
        case create_graph:
        case create_table: create(record); break;
        case drop: this->drop(record.object); break;
        case put_row:
        case erase_row:
            static_cast<void>(label_of(record.object));
            tables_[record.object][record.key] =
                record.kind == put_row ? std::optional<std::string>(record.bytes) : std::nullopt;
            break;
        case put_values:
        case erase_values:
        case withdraw_attribute:
        case edge_writes: graph(record.object).add(record); break;
        default: require_sound(record.kind < put_row, "a log has a whole graph"); graph(record.object).add(record);
    }
}

void Digest::create(const Record& record) {
    const std::string_view type_name = record.kind == RecordKind::create_table ? record.bytes : "";
    require_sound(created_.try_emplace(record.object, Creation{record, std::string(type_name)}).second,
                  "a graph or table has a number that is taken");
    created_by_name_.emplace(record.label.name, record.object);
}

void Digest::drop(uint64_t number) {
    const std::string name = label_of(number).name;
    const auto forget = [&](uint64_t part) {
        created_.erase(part);
        graphs_.erase(part);
        tables_.erase(part);
    };
    if (!created_.contains(number)) {
        dropped_.emplace(name, number);
        for (const uint64_t part : numbering_.parts.at(name)) forget(part);
    }
    const auto [first, last] = created_by_name_.equal_range(name);
    for (auto part = first; part != last; ++part) forget(part->second);
    created_by_name_.erase(first, last);
}

const Label& Digest::label_of(uint64_t number) const {
    if (const auto created = created_.find(number); created != created_.end()) return created->second.record.label;
    const auto old = numbering_.objects.find(number);
    require_sound(old != numbering_.objects.end() && !dropped_.contains(old->second.label.name),
                  "a record is of a graph or table that does not exist");
    return old->second.label;
}

GraphWrites& Digest::graph(uint64_t number) {
    if (const auto known = graphs_.find(number); known != graphs_.end()) return known->second;
    Direction direction = Direction::undirected;
    if (const auto created = created_.find(number); created != created_.end()) {
        direction = created->second.record.direction;
    } else if (number != 0) {
        const Label& label = label_of(number);
        const EpochGuard guard;
        const StoredObject* object = engine_.catalog().find({engine_.timeline().now()}, label.name, label.part);
        require_sound(object != nullptr && object->as_graph() != nullptr, "an edge or a vertex is of a table");
        direction = object->as_graph()->direction;
    }
    return graphs_.try_emplace(number, direction).first->second;
}

void Digest::pass_to(Replay& sink) && {
    sink.apply({RecordKind::last_id, last_id_});
    for (const auto& [name, number] : dropped_) sink.apply({RecordKind::drop, number});
    for (auto& [number, creation] : created_) {
        creation.record.bytes = creation.type_name;
        sink.apply(creation.record);
    }
    for (; !graphs_.empty(); graphs_.erase(graphs_.begin()))
        sink.write(graphs_.begin()->first, std::move(graphs_.begin()->second));
    for (const auto& [number, rows] : tables_) {
        for (const auto& [key, value] : rows) {
            sink.apply(value ? Record{RecordKind::put_row, number, key, 0, *value}
                             : Record{RecordKind::erase_row, number, key});
        }
    }
    sink.finish();
}

}  // namespace teseo::detail
