#include "engine/restore/replay.hpp"

#include <algorithm>
#include <utility>

#include "engine/transaction/transaction_state.hpp"
#include "teseo/detail/base/bytes.hpp"

namespace teseo::detail {
namespace {

constexpr size_t writes_per_transaction = 256;
/// A run of inserts this long takes the bulk path, and one that has reached the second does so at once.
constexpr size_t shortest_bulk = geometry::tiny ? 32 : 50'000;
constexpr size_t longest_bulk = geometry::tiny ? 256 : 16'000'000;

}  // namespace

void Replay::apply(const Record& record) {
    using enum RecordKind;
    const auto [first, second] = record.key;
    switch (record.kind) {
        case last_id: engine_.skip_ids_to(record.object); return;
        case put_row:
        case erase_row: write_row(record); return;
        case insert_vertex: gather(record.object, {first, first, 0}); return;
        case insert_edge:
            require_sound(first != second, "an edge is a self-loop");
            gather(record.object, {first, second, record.weight});
            return;
        case vertex_block: read_vertex_block(record.bytes, whole_.ids); return;
        case edge_block:
        case narrow_edge_block:
            whole_.keep(record.bytes, record.width);
            whole_.edges += first;
            return;
        default: insert_gathered();
    }
    switch (record.kind) {
        case remove_vertex: graph(record.object).remove_vertex(first); break;
        case remove_edge: graph(record.object).remove_edge(first, second); break;
        case set_weight: graph(record.object).set_weight(first, second, record.weight); break;
        case end_of_graph: insert_whole(record.object); break;
        case drop: drop_name(record.object); break;
        default: create(record);
    }
}

void Replay::finish() {
    require_sound(whole_.ids.empty() && whole_.blocks.empty(), "a graph has no end");
    insert_gathered();
    commit();
}

uint64_t Replay::settle() {
    for (auto& [number, object] : numbering_.objects) {
        if (!object.rows) continue;
        object.rows->settle();
        object.table->restore(std::move(object.rows), engine_.timeline().worker());
    }
    if (!used_numbers_.empty()) engine_.catalog().number_from(*used_numbers_.rbegin() + 1);
    return dropped_bytes_;
}

void Replay::commit() {
    if (transaction_) transaction_->commit();
    transaction_.reset();
    graph_.reset();
    writes_ = 0;
}

Transaction& Replay::transaction() {
    if (intake_ != nullptr) return intake_->transaction();
    if (++writes_ > writes_per_transaction) commit();
    if (!transaction_) transaction_ = Access::adopt(TransactionState::begin(engine_, false));
    return *transaction_;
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
    intake_ != nullptr ? intake_->write_row(*into.table, record.key, value) : into.rows->write(record.key, value);
}

/// A writer that starts from a checkpoint may give the number of what was dropped before that again. So an open engine
/// has numbers of its own.
void Replay::create(const Record& record) {
    const uint64_t number = record.object;
    const bool is_free =
        intake_ != nullptr ? !numbering_.objects.contains(number) : used_numbers_.insert(number).second;
    require_sound(number >= 2 && number < max_word / 2 && is_free, "a graph or table has a number that is taken");
    if (intake_ == nullptr) engine_.catalog().number_from(number);
    Numbering::Object made{record.label};
    if (record.kind == RecordKind::create_graph) {
        Access::create_graph(transaction(), address_of(made.label), record.direction);
    } else if (intake_ != nullptr) {
        made.table = &intake_->create_table(made.label, record.bytes);
    } else {
        made.table = &Access::create_dormant_table(transaction(), address_of(made.label));
        made.rows = std::make_shared<EncodedRows>(record.bytes);
    }
    numbering_.parts[made.label.name].push_back(number);
    numbering_.objects.emplace(number, std::move(made));
}

void Replay::drop_name(uint64_t number) {
    const std::string name = object(number).label.name;
    for (const uint64_t part : numbering_.parts[name]) {
        const Numbering::Object& dropped = object(part);
        if (dropped.table == nullptr)
            dropped_bytes_ += OpenGraph::of(Access::opened(graph(part))).graph().stored_bytes();
        if (dropped.rows) dropped_bytes_ += dropped.rows->bytes() / 2;
        numbering_.objects.erase(part);
    }
    numbering_.parts.erase(name);
    graph_.reset();
    transaction().drop(name);
}

void Replay::gather(uint64_t graph, const WeightedEdge& edge) {
    if (graph != gathered_graph_ || gathered_.size() == longest_bulk) insert_gathered();
    gathered_graph_ = graph;
    gathered_.push_back(edge);
}

void Replay::insert_gathered() {
    if (gathered_.size() >= shortest_bulk) {
        const size_t size = gathered_.size();
        const auto vertices =
            std::ranges::count_if(gathered_, [](const WeightedEdge& edge) { return edge.source == edge.destination; });
        const BulkCounts added =
            Access::insert_edges(graph(gathered_graph_), std::move(gathered_), SelfLoop::its_vertex);
        require_sound(std::cmp_equal(added.vertices, vertices) && added.vertices + added.edges == size,
                      "an insert does not fit the graph");
        commit();
    } else {
        for (const auto [source, destination, weight] : gathered_) {
            Graph& into = graph(gathered_graph_);
            source == destination ? into.insert_vertex(source) : into.insert_edge(source, destination, weight);
        }
    }
    gathered_.clear();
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
    const BulkCounts added = Access::handle(into).transaction().write_at_length(
        opened, true, [&](Edit& edit) { return opened.insert_ranked(edit, std::move(whole.ids), edges); });
    require_sound(added.vertices == vertices && added.edges == whole.edges && !added.repeats_differ,
                  "a graph has a vertex or an edge twice");
    commit();
}

}  // namespace teseo::detail
