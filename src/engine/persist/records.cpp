#include "engine/persist/records.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "engine/base/scope.hpp"

namespace teseo::detail {
namespace {

/// The start of a record, with up to three numbers and a weight. Appending it at once is several times as fast as
/// appending each byte.
class Draft : Immovable {
public:
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): the array is filled as far as it is used
    Draft(RecordKind kind, std::initializer_list<uint64_t> numbers) noexcept {
        *end_++ = static_cast<char>(kind);
        for (const uint64_t number : numbers) end_ = write_varint(end_, number);
    }

    void add_fixed(uint64_t number) noexcept { end_ = write_fixed(end_, number); }
    std::string_view view() const noexcept { return {bytes_.data(), end_}; }

private:
    std::array<char, 1 + 3 * longest_varint + sizeof(uint64_t)> bytes_;
    char* end_ = bytes_.data();
};

Key read_key(ByteReader& reader) {
    const uint64_t first = reader.varint();
    return {first, reader.varint()};
}

Label read_label(ByteReader& reader) {
    return {std::string(reader.text()), std::string(reader.text()), std::string(reader.text())};
}

/// The unsigned number that is as large.
template <class Stored>
using BitsOf = std::conditional_t<sizeof(Stored) <= 2, std::conditional_t<sizeof(Stored) == 1, uint8_t, uint16_t>,
                                  std::conditional_t<sizeof(Stored) == 4, uint32_t, uint64_t>>;

void put_weight(std::string& out, uint64_t bits, Width width) {
    with_stored_type(
        width, [&]<class Stored>(Stored) { put_fixed(out, std::bit_cast<BitsOf<Stored>>(narrowed<Stored>(bits))); });
}

double read_weight(ByteReader& reader, Width width) {
    return std::bit_cast<double>(with_stored_type(
        width, [&]<class Stored>(Stored) { return widened(std::bit_cast<Stored>(reader.fixed<BitsOf<Stored>>())); }));
}

Width read_width(ByteReader& reader) {
    const uint64_t bytes = reader.varint();
    if (!std::has_single_bit(bytes) || bytes > 8) throw Exception("a block has weights of an unknown width");
    return static_cast<Width>(bytes);
}

}  // namespace

std::string stored_type_name(const Label& table, const TableType& type) {
    if (type.name != nullptr) return type.name();
    throw LogicalError(
        "'" + table.name + "' cannot go to disk: there is no teseo::Codec for " + readable_name(*type.type) +
        ". For a struct T, here or inside that type, write: template <> struct teseo::Codec<T> : teseo::FieldCodec<T, "
        "&T::one_field, &T::another> {}; For any other T, give teseo::Codec<T> the members static std::string "
        "encode(const T&) and static T decode(std::string_view)");
}

void Records::put(RecordKind kind, std::initializer_list<uint64_t> numbers) { bytes += Draft(kind, numbers).view(); }

void Records::put_edge(RecordKind kind, uint64_t graph, const WeightedEdge& edge) {
    Draft draft(kind, {graph, edge.source, edge.destination});
    draft.add_fixed(std::bit_cast<uint64_t>(edge.weight));
    bytes += draft.view();
}

void Records::put_label(RecordKind kind, const StoredObject& object) {
    put(kind, {object.number});
    for (const std::string* text : {&object.label.name, &object.label.part, &object.label.owner})
        put_text(bytes, *text);
}

void Records::create_graph(const StoredObject& graph, Direction direction) {
    put_label(RecordKind::create_graph, graph);
    put_varint(bytes, direction == Direction::directed ? 1 : 0);
}

void Records::create_table(const StoredObject& table, std::string_view type_name) {
    put_label(RecordKind::create_table, table);
    put_text(bytes, type_name);
}

void Records::put_row(uint64_t table, Key key, std::string_view value) {
    put(RecordKind::put_row, {table, key.first, key.second});
    put_text(bytes, value);
}

void Records::vertex_block(uint64_t graph, std::span<const uint64_t> ids) {
    std::string block;
    for (uint64_t previous = 0; const uint64_t id : ids) put_varint(block, id - std::exchange(previous, id));
    put(RecordKind::vertex_block, {graph, ids.size()});
    put_text(bytes, block);
}

namespace {

/// With the width of its weights.
std::pair<std::string, Width> block_of(std::span<const WeightedEdge> edges) {
    WeightFormat format{Width::byte, 0};
    for (const WeightedEdge& edge : edges) format = format.with(std::bit_cast<uint64_t>(edge.weight));
    std::string block;
    block.reserve(12 * edges.size());
    for (WeightedEdge previous{0, 0, 1}; const WeightedEdge& edge : edges) {
        const auto bits = std::bit_cast<uint64_t>(edge.weight);
        const bool new_weight = bits != std::bit_cast<uint64_t>(previous.weight);
        put_varint(block, 2 * (edge.source - previous.source) + (new_weight ? 1 : 0));
        put_varint(block, edge.destination - (edge.source == previous.source ? previous.destination : 0));
        if (new_weight) put_weight(block, bits, format.width);
        previous = edge;
    }
    return {std::move(block), format.width};
}

}  // namespace

void Records::edge_block(uint64_t graph, std::span<const WeightedEdge> edges) {
    const auto [block, width] = block_of(edges);
    if (width == Width::full) {
        put(RecordKind::edge_block, {graph, edges.size()});
    } else {
        put(RecordKind::narrow_edge_block, {graph, bytes_of(width), edges.size()});
    }
    put_text(bytes, block);
}

void Records::edge_writes(uint64_t graph, RecordKind write, std::span<const WeightedEdge> edges) {
    while (!edges.empty()) {
        // A block has 63 bits for the step from one source to the next, so the upper half of the ids goes singly.
        const auto is_low = [](const WeightedEdge& edge) { return edge.source >> 63U == 0; };
        const auto size = static_cast<size_t>(std::ranges::partition_point(edges, is_low) - edges.begin());
        if (size != 0) {
            const auto [block, width] = block_of(edges.first(size));
            put(RecordKind::edge_writes, {graph, static_cast<uint64_t>(write), bytes_of(width)});
            put_text(bytes, block);
        } else if (write == RecordKind::remove_edge) {
            remove_edge(graph, {edges.front().source, edges.front().destination});
        } else {
            put_edge(write, graph, edges.front());
        }
        edges = edges.subspan(std::max<size_t>(size, 1));
    }
}

void Records::tag(std::string_view name, uint64_t made_at, std::string_view twin) {
    put(RecordKind::tag, {made_at});
    put_text(bytes, name);
    put_text(bytes, twin);
}

void Records::untag(std::string_view name) {
    put(RecordKind::untag, {0});
    put_text(bytes, name);
}

void read_record(ByteReader& reader, Record& record) {
    using enum RecordKind;
    record.kind = RecordKind{reader.fixed<uint8_t>()};
    record.object = reader.varint();
    switch (record.kind) {
        case drop:
        case last_id:
        case end_of_graph: return;
        case create_graph:
            record.label = read_label(reader);
            record.direction = reader.varint() != 0 ? Direction::directed : Direction::undirected;
            return;
        case create_table:
            record.label = read_label(reader);
            record.bytes = reader.text();
            return;
        case insert_vertex:
        case remove_vertex: record.key.first = reader.varint(); return;
        case insert_edge:
        case set_weight:
            record.key = read_key(reader);
            record.weight = std::bit_cast<double>(reader.fixed<uint64_t>());
            return;
        case remove_edge:
        case erase_row: record.key = read_key(reader); return;
        case put_row:
            record.key = read_key(reader);
            record.bytes = reader.text();
            return;
        case put_values:
        case erase_values:
        case withdraw_attribute: read_value_record(reader, record); return;
        case edge_writes:
            record.write = RecordKind{reader.fixed<uint8_t>()};
            require_sound(record.write >= insert_edge && record.write <= set_weight, "a block is of unknown writes");
            record.width = read_width(reader);
            record.bytes = reader.text();
            return;
        case tag:
        case untag:
            record.label.name = reader.text();
            record.label.part = record.kind == tag ? reader.text() : "";
            return;
        case vertex_block:
        case edge_block:
        case narrow_edge_block:
            record.width = record.kind == narrow_edge_block ? read_width(reader) : Width::full;
            record.key.first = reader.varint();
            record.bytes = reader.text();
            if (record.key.first > record.bytes.size()) throw Exception("a block is shorter than its count");
            return;
    }
    throw Exception("a record is of an unknown kind");
}

void read_vertex_block(std::string_view block, std::vector<uint64_t>& ids) {
    uint64_t id = 0;
    for (ByteReader reader(block); !reader.empty(); ids.push_back(id)) {
        id += reader.varint();
        if (id == max_word || (!ids.empty() && id <= ids.back())) throw Exception("the vertices do not ascend");
    }
}

Key read_first_ends(std::string_view block, uint64_t vertices) {
    ByteReader reader(block);
    const auto [head, destination] = read_key(reader);
    require_sound(head / 2 < vertices && destination < vertices, "an edge has an end that is no vertex");
    return {head / 2, destination};
}

void read_edge_block(std::string_view block, Width width, uint64_t vertices, std::vector<WeightedEdge>& edges) {
    edges.clear();
    WeightedEdge edge{0, 0, 1};
    for (ByteReader reader(block); !reader.empty(); edges.push_back(edge)) {
        const uint64_t head = reader.varint();
        edge.source += head / 2;
        edge.destination = reader.varint() + (head < 2 ? edge.destination : 0);
        if (head % 2 != 0) edge.weight = read_weight(reader, width);
        if (edge.source >= vertices || edge.destination >= vertices)
            throw Exception("an edge has an end that is no vertex");
    }
}

}  // namespace teseo::detail
