#include "engine/restore/replay.hpp"

#include <algorithm>
#include <utility>

#include "engine/changes/whole_attributes.hpp"
#include "engine/transaction/transaction_state.hpp"
#include "teseo/detail/base/bytes.hpp"

namespace teseo::detail {
namespace {

constexpr size_t writes_per_transaction = 256;
/// About how much of the time of an opening goes into reading the files, as against writing what they hold.
constexpr double reading_share = 0.1;

}  // namespace

void apply_to_tags(const Record& record, TagList& tags, Engine& engine) {
    const auto known = find_tag(tags, record.label.name);
    require_sound((known != tags.end()) == (record.kind == RecordKind::untag), "a tag is missing, or comes twice");
    if (known != tags.end()) {
        tags.erase(known);
        return;
    }
    const auto tag = std::make_shared<Tag>(record.label.name, record.object);
    if (record.label.part.empty()) {
        engine.timeline().worker().open(tag->snapshot, false);
        tags.push_back(tag);
        return;
    }
    const auto twin = find_tag(tags, record.label.part);
    require_sound(twin != tags.end(), "a tag is of the version of one that is missing");
    tag->snapshot.open_as((*twin)->snapshot);
    tags.insert(twin + 1, tag);
}

void Replay::apply(const Record& record) {
    using enum RecordKind;
    switch (record.kind) {
        case last_id: engine_.skip_ids_to(record.object); return;
        case put_row:
        case erase_row: write_row(record); return;
        case insert_vertex:
        case remove_vertex:
        case insert_edge:
        case remove_edge:
        case set_weight:
        case put_values:
        case erase_values:
        case withdraw_attribute:
        case edge_writes: gather(record); return;
        case vertex_block:
        case edge_block:
        case narrow_edge_block: whole_.add(record); return;
        default: write_gathered();
    }
    switch (record.kind) {
        case end_of_graph: insert_whole(record.object); break;
        case drop: drop_name(record.object); break;
        case tag:
        case untag: change_tags(record); break;
        default: create(record);
    }
}

void Replay::finish() {
    require_sound(whole_.ids.empty() && whole_.blocks.empty(), "a graph has no end");
    write_gathered();
    commit();
}

void Replay::reach(double share) {
    read_ = std::min(share, 1.0);  // a log may be growing
    begin_writing(0);
    meter_.advance(1);
}

void Replay::begin_writing(double part) noexcept {
    written_ += part * (read_ - written_);
    meter_.stage(reading_share * read_ + (1 - reading_share) * written_);
}

void Replay::change_tags(const Record& record) {
    finish();
    if (record.kind == RecordKind::untag) {
        if (const auto tag = find_tag(tags_, record.label.name); tag != tags_.end())
            dropped_bytes_ += engine_.catalog().bytes_kept_by(tags_, tag, engine_.timeline());
    } else if (record.label.part.empty()) {
        hand_over_rows();
        for (auto& [number, object] : numbering_.objects) object.is_tagged = true;
    }
    apply_to_tags(record, tags_, engine_);
}

void Replay::hand_over_rows() {
    for (auto& [number, object] : numbering_.objects) {
        if (!object.rows) continue;
        object.rows->settle();
        object.table->restore(std::move(object.rows), engine_.timeline().worker());
    }
}

uint64_t Replay::settle() {
    hand_over_rows();
    engine_.tags().set(std::make_shared<const TagList>(std::move(tags_)));
    engine_.catalog().number_from(highest_number_ + 1);
    meter_.finish();
    return dropped_bytes_;
}

void Replay::commit() {
    if (own_intake_) own_intake_->commit();
    graph_.reset();
    own_intake_.reset();
    writes_ = 0;
}

Intake& Replay::intake() {
    if (intake_ != nullptr) return *intake_;
    if (++writes_ > writes_per_transaction) commit();
    return own_intake_ ? *own_intake_ : own_intake_.emplace(engine_);
}

Numbering::Object& Replay::object(uint64_t number) {
    const auto found = numbering_.objects.find(number);
    require_sound(found != numbering_.objects.end(), "a record is of a graph or table that does not exist");
    return found->second;
}

Graph& Replay::graph(uint64_t number) {
    Transaction& current = transaction();
    if (number == 0) return current;
    if (!graph_ || graph_number_ != number) graph_ = Access::open_graph(current, address_of(object(number).label));
    graph_number_ = number;
    return *graph_;
}

void Replay::write_row(const Record& record) {
    const Numbering::Object& into = object(record.object);
    require_sound(into.table != nullptr, "a row is of a graph");
    const auto value = record.kind == RecordKind::put_row ? std::optional(record.bytes) : std::nullopt;
    into.rows ? into.rows->write(record.key, value) : intake().write_row(*into.table, record.key, value);
}

/// A writer that starts from a checkpoint may give the number of what was dropped before that again. So an open engine
/// has numbers of its own.
void Replay::create(const Record& record) {
    const uint64_t number = record.object;
    require_sound(number >= 2 && number < max_word / 2 && !numbering_.objects.contains(number),
                  "a graph or table has a number that is taken");
    highest_number_ = std::max(highest_number_, number);
    if (intake_ == nullptr) engine_.catalog().number_from(number);
    Numbering::Object made{record.label};
    if (record.kind == RecordKind::create_graph) {
        Access::create_graph(transaction(), address_of(made.label), record.direction);
    } else if (intake_ != nullptr) {
        made.table = &intake_->create_table(made.label, record.bytes);
    } else {
        made.table = &Access::create_dormant_table(transaction(), address_of(made.label), nullptr);
        made.rows = std::make_shared<EncodedRows>(record.bytes);
    }
    numbering_.parts[made.label.name].push_back(number);
    numbering_.objects.emplace(number, std::move(made));
}

void Replay::drop_name(uint64_t number) {
    const std::string name = object(number).label.name;
    for (const uint64_t part : numbering_.parts[name]) {
        const Numbering::Object& dropped = object(part);
        if (dropped.table == nullptr && !dropped.is_tagged)
            dropped_bytes_ += OpenGraph::of(Access::opened(graph(part))).graph().stored_bytes();
        if (dropped.rows) dropped_bytes_ += dropped.rows->bytes() / 2;
        numbering_.objects.erase(part);
    }
    numbering_.parts.erase(name);
    graph_.reset();
    transaction().drop(name);
}

void Replay::gather(const Record& record) {
    auto writes = gathered_.find(record.object);
    if (writes != gathered_.end() && writes->second.is_too_long_for(record)) {
        write_gathered();
        writes = gathered_.end();
    }
    if (writes == gathered_.end()) writes = gathered_.emplace(record.object, graph(record.object).direction()).first;
    writes->second.add(record);
}

void Replay::write_gathered() {
    uint64_t left = 0;
    for (const auto& [number, writes] : gathered_) left += writes.steps();
    for (auto& [number, writes] : std::exchange(gathered_, {})) {
        begin_writing(static_cast<double>(writes.steps()) / static_cast<double>(left));
        left -= writes.steps();
        write(number, std::move(writes));
    }
}

void Replay::write(uint64_t number, GraphWrites writes) {
    GraphWrites::Net net = std::move(writes).net();
    const size_t all = net.removed_vertices.size() + net.removed_edges.size() + net.reweighted_edges.size() +
                       net.added_vertices.size() + net.added_edges.size() + net.values.size();
    meter_.within([&] {
        Meter meter;
        size_t passed = 0;
        const auto stage = [&](size_t size) {
            meter.stage(static_cast<double>(passed += size) / static_cast<double>(std::max<size_t>(all, 1)), size);
        };
        const auto one_by_one = [&](const auto& items, auto write) {
            stage(items.size());
            for (const auto& item : items) {
                write(graph(number), item);
                meter.count(1);
            }
        };
        const auto as_batch = [&](auto& items, auto write) {
            const size_t size = items.size();
            if (size == 0) return;
            stage(size);
            require_sound(meter.within([&] { return write(graph(number), std::move(items)); }) == size,
                          "a write does not fit the graph");
            writes_ += size;
        };

        for (const auto& [bearer, attribute] : net.withdrawn)
            under({}, [&] { stored::withdraw(graph(number), bearer, attribute); });
        one_by_one(net.removed_vertices, [](Graph& from, uint64_t id) { from.remove_vertex(id); });
        as_batch(net.removed_edges, [](Graph& from, auto edges) { return from.remove_edges(std::move(edges)); });
        one_by_one(net.reweighted_edges, [](Graph& in, const WeightedEdge& edge) {
            in.set_weight(edge.source, edge.destination, edge.weight);
        });
        as_batch(net.added_vertices, [](Graph& into, auto loops) {
            return Access::insert_edges(into, std::move(loops), SelfLoop::its_vertex).vertices;
        });
        as_batch(net.added_edges, [](Graph& into, auto edges) {
            const BulkCounts added = Access::insert_edges(into, std::move(edges), SelfLoop::nothing);
            return added.vertices == 0 ? added.edges : 0;
        });
        one_by_one(net.values, [&](Graph& in, const KeyedValues& values) {
            meter.within([&] { stored::take_in(in, values); });
            writes_ += values.keys.size();
        });
    });
}

void Replay::insert_whole(uint64_t number) {
    WholeGraph whole = std::exchange(whole_, {});
    const uint64_t vertices = whole.ids.size();
    const RankedEdges edges{whole.edges, whole.blocks.size(), [&](size_t block, std::vector<WeightedEdge>& buffer) {
                                const auto [bytes, width] = whole.blocks[block];
                                read_edge_block(bytes, width, vertices, buffer);
                                return std::span<const WeightedEdge>(buffer);
                            }};
    Graph& into = graph(number);
    OpenGraph& opened = OpenGraph::of(Access::opened(into));
    begin_writing(1);
    const BulkCounts added = meter_.within([&] {
        return Access::handle(into).transaction().write_batch(opened, true, [&](Edit& edit, Meter& meter) {
            return opened.insert_ranked(edit, meter, std::move(whole.ids), edges);
        });
    });
    require_sound(added.vertices == vertices && added.edges == whole.edges && !added.repeats_differ,
                  "a graph has a vertex or an edge twice");
    commit();
}

}  // namespace teseo::detail
