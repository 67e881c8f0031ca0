// An OpenGraph's writes to the values of its attributes.
#include <algorithm>

#include "engine/memstore/attributes/value_writes.hpp"
#include "engine/opened/open_graph.hpp"

namespace teseo::detail {
namespace {

/// So many go into one record.
constexpr size_t values_per_record = geometry::tiny ? 50 : 8192;

/// A null for a missing value is not logged: it has written nothing, so another transaction may have given that value.
void log_values(Records& records, uint64_t graph, const Column& column, const Bearers& bearers, const Words& words,
                std::span<const Key> erased) {
    std::optional<ValueBlock> block(std::in_place, column.bearer, column.attribute, words.texts());
    const auto add = [&](Key key, std::optional<uint64_t> word) {
        if (block->size() == values_per_record) {
            records.values(graph, *block);
            block.emplace(column.bearer, column.attribute, words.texts());
        }
        block->add(key, word);
    };
    bearers.for_each_set(words, add);
    for (const Key key : erased) add(key, std::nullopt);
    records.values(graph, *block);
}

}  // namespace

Key OpenGraph::key_of_edge(uint64_t source, uint64_t destination) const noexcept {
    const Key key{source, destination};
    return graph().direction == Direction::undirected && destination < source ? key.swapped() : key;
}

void OpenGraph::write_values(Edit& writer, Meter& meter, Bearer bearer, std::span<const Key> keys,
                             std::span<const AttributeColumn> given, Source source) {
    BatchTarget target = batch_target(writer, meter, keys.size(), nullptr);
    std::optional<BatchOrder> order;
    if (bearer == Bearer::vertex) {
        std::vector<uint64_t> ids(keys.size());
        std::ranges::transform(keys, ids.begin(), &Key::second);
        order.emplace(ids);
        target.size = num_vertices(writer.viewpoint);
    } else {
        std::vector<WeightedEdge> edges;
        reserve_large(edges, keys.size());
        for (const auto [from, to] : keys) {
            if (from == to || std::max(from, to) == max_word) refuse::missing_edge(from, to);
            edges.push_back({from, to, 0});
        }
        order.emplace(target, edges, SelfLoop::nothing);
    }
    const auto is_wanted = [&](size_t row) {
        if (source == Source::user || ColumnAccess::words(given.front())[row]) return true;
        const EpochGuard guard;
        return has(writer.viewpoint, bearer, keys[row]);
    };
    write_columns(writer, Bearers(target, bearer, *order, is_wanted), bearer, given, source);
}

void OpenGraph::write_columns(Edit& writer, const Bearers& bearers, Bearer bearer,
                              std::span<const AttributeColumn> given, Source source) {
    Columns& columns = graph().columns_for(writer);
    for (const AttributeColumn& values : given) {
        Column* column = [&] {
            const EpochGuard guard;
            Column* found = columns.find(writer.viewpoint, bearer, values.attribute().name);
            const bool is_new = found == nullptr && (source == Source::files || has_any(ColumnAccess::words(values)));
            if (is_new && source == Source::user) columns.require_room(writer.viewpoint, values.attribute().name);
            return is_new ? &columns.declare(writer, bearer, values.attribute()) : found;
        }();
        if (column == nullptr) continue;
        std::optional<Words> other;
        if (column->attribute.type != values.attribute().type) other = converted(values, column->attribute);
        const Words& words = other ? *other : ColumnAccess::words(values);
        const std::vector<Key> erased = bearers.write(*column, words);
        columns.require_not_withdrawn(writer.viewpoint, *column);
        if (writer.records != nullptr) log_values(*writer.records, number, *column, bearers, words, erased);
    }
    bearers.require_uncontested();
}

void OpenGraph::withdraw(Edit& writer, Meter& meter, Column& column) {
    KeyedValues values(column.bearer, column.attribute);
    for (ScanPosition position{KeyRange::all()}; !position.done;) column.read_on(position, writer.viewpoint, values);
    AttributeColumn nulls(column.attribute);
    ColumnAccess::words(nulls).resize(values.keys.size());
    const size_t logged = bytes_logged(writer);
    write_values(writer, meter, column.bearer, values.keys, {&nulls, 1}, Source::user);
    const EpochGuard guard;
    graph().columns()->withdraw(writer, column);
    if (writer.records == nullptr) return;
    writer.records->bytes.resize(logged);  // one record says it all
    writer.records->withdraw_attribute(number, column.bearer, column.attribute);
}

bool OpenGraph::has(Viewpoint viewpoint, Bearer bearer, Key key) const noexcept {
    return bearer == Bearer::vertex ? store().find_vertex(viewpoint, key.second) != nullptr
                                    : store().has_edge(viewpoint, key.first, key.second);
}

OpenGraph::Leaving OpenGraph::before_removing() const noexcept {
    const Columns* columns = graph().columns();
    Leaving leaving{columns != nullptr ? columns->newest() : nullptr};
    for (const Column* column = leaving.newest; column != nullptr; column = column->older)
        leaving.needs_edges |= column->bearer == Bearer::edge;
    return leaving;
}

void OpenGraph::list_edges(Leaving& leaving, Viewpoint viewpoint, uint64_t id) const {
    store().for_each_side([&](Side side) {
        for (ScanPosition position{KeyRange::of_firsts(id, id)}; !position.done;) {
            const EpochGuard guard;
            store().edges(side).scan_rows(position, viewpoint, [&](uint64_t, Slot slot, uint64_t) {
                const uint64_t other = store().table().slots().id_of(slot);
                leaving.edges.push_back(side == Side::out ? key_of_edge(id, other) : Key{other, id});
            });
        }
    });
}

/// In the log the values go first, so that a replay never meets one whose vertex or edge has gone.
void OpenGraph::take_values(Edit& writer, const Leaving& leaving, size_t logged) {
    Records erasures;
    bool is_known = false;
    graph().columns()->for_each([&](Column& column) {
        is_known |= &column == leaving.newest;
        if (!is_known) {
            require_no_orphans(writer, store(), column);
            return;
        }
        const std::span<const Key> keys = column.bearer == Bearer::edge ? leaving.edges : leaving.vertices;
        const std::vector<Key> taken = take_values_away(writer, store(), column, keys, !leaving.vertices.empty());
        if (writer.records == nullptr || taken.empty()) return;
        ValueBlock block(column.bearer, column.attribute, {});
        for (const Key key : taken) block.add(key, std::nullopt);
        erasures.values(number, block);
    });
    if (writer.records != nullptr) writer.records->bytes.insert(logged, erasures.bytes);
}

void OpenGraph::take_values_of_edge(Edit& writer, uint64_t source, uint64_t destination) {
    Leaving leaving = before_removing();
    leaving.edges.push_back(key_of_edge(source, destination));
    take_values(writer, leaving, bytes_logged(writer));
}

}  // namespace teseo::detail
