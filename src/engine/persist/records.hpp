// What frames hold: records of changes, the same in the log and in a checkpoint. docs/internals/storage-format.md
// describes the bytes.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "engine/base/key.hpp"
#include "engine/base/values.hpp"
#include "engine/base/weight_format.hpp"
#include "engine/memstore/catalog/stored_object.hpp"
#include "teseo/detail/base/bytes.hpp"
#include "teseo/detail/table/table_type.hpp"
#include "teseo/edge.hpp"

namespace teseo::detail {

/// The numbers are kept for good.
enum class RecordKind : uint8_t {
    create_graph = 1,
    create_table = 2,
    drop = 3,
    last_id = 4,
    insert_vertex = 5,
    remove_vertex = 6,
    insert_edge = 7,
    remove_edge = 8,
    set_weight = 9,
    put_row = 10,
    erase_row = 11,
    vertex_block = 12,
    edge_block = 13,
    end_of_graph = 14,
    narrow_edge_block = 15,
    put_values = 16,
    erase_values = 17,
    withdraw_attribute = 18,
    edge_writes = 19,
    tag = 20,
    untag = 21,
};

/// Which fields count depends on the kind.
struct Record {
    RecordKind kind{};
    uint64_t object = 0;  ///< or the last id, or when a tag was made
    Key key{};            ///< a vertex or the size of a block in `first`; or an edge, or a row
    double weight = 0;
    std::string_view bytes{};  ///< a value, a type's name or a block
    Label label{};             ///< for a tag: its name, and as the part any tag of the same version
    Direction direction{};
    Width width{};  ///< of the weights in a block
    Bearer bearer{};
    Attribute attribute{};
    RecordKind write{};  ///< that each edge of a block of writes stands for
};

inline bool is_of_attribute(RecordKind kind) noexcept {
    return kind >= RecordKind::put_values && kind <= RecordKind::withdraw_attribute;
}

/// Throws a LogicalError if the type has no Codec.
std::string stored_type_name(const Label& table, const TableType& type);

/// Throws an Exception if it is malformed.
void read_record(ByteReader& reader, Record& record);

/// Some values of one attribute, on their way into records. No key may come twice.
class ValueBlock {
public:
    /// The words of texts are places in `texts`. That and the attribute must last as long as this.
    ValueBlock(Bearer bearer, const Attribute& attribute, std::span<const std::string> texts) noexcept
        : bearer_(bearer), attribute_(attribute), texts_(texts) {}

    /// With no word, the value is taken away.
    void add(Key key, std::optional<uint64_t> word);
    size_t size() const noexcept { return put_.count + erased_.count; }

private:
    friend class Records;

    struct Part {
        std::string bytes;
        Key last{};
        size_t count = 0;
    };

    Bearer bearer_;
    const Attribute& attribute_;
    std::span<const std::string> texts_;
    std::unordered_map<uint64_t, uint64_t> places_;  // of the texts that the block has, by their words
    Part put_;
    Part erased_;
};

/// Records as they are written.
class Records {
public:
    void create_graph(const StoredObject& graph, Direction direction);
    void create_table(const StoredObject& table, std::string_view type_name);
    /// With all parts of its name.
    void drop(uint64_t object) { put(RecordKind::drop, {object}); }
    void last_id(uint64_t id) { put(RecordKind::last_id, {id}); }

    void insert_vertex(uint64_t graph, uint64_t id) { put(RecordKind::insert_vertex, {graph, id}); }
    void remove_vertex(uint64_t graph, uint64_t id) { put(RecordKind::remove_vertex, {graph, id}); }
    void insert_edge(uint64_t graph, const WeightedEdge& edge) { put_edge(RecordKind::insert_edge, graph, edge); }
    void remove_edge(uint64_t graph, Key edge) { put(RecordKind::remove_edge, {graph, edge.first, edge.second}); }
    void set_weight(uint64_t graph, const WeightedEdge& edge) { put_edge(RecordKind::set_weight, graph, edge); }

    void put_row(uint64_t table, Key key, std::string_view value);
    void erase_row(uint64_t table, Key key) { put(RecordKind::erase_row, {table, key.first, key.second}); }

    /// Even an empty block says that the graph has the attribute.
    void values(uint64_t graph, const ValueBlock& block);

    /// With all its values.
    void withdraw_attribute(uint64_t graph, Bearer bearer, const Attribute& attribute);
    /// As a record of that kind for each of the edges, which ascend.
    void edge_writes(uint64_t graph, RecordKind write, std::span<const WeightedEdge> edges);

    /// For the version that `twin` has; without one, for what the records so far have made.
    void tag(std::string_view name, uint64_t made_at, std::string_view twin = {});
    void untag(std::string_view name);

    // A whole graph: its ids, ascending; its edges by rank, ascending; and its end.

    void vertex_block(uint64_t graph, std::span<const uint64_t> ids);
    void edge_block(uint64_t graph, std::span<const WeightedEdge> edges);
    void end_of_graph(uint64_t graph) { put(RecordKind::end_of_graph, {graph}); }

    /// Keeps the memory, unless that is much.
    void clear() noexcept {
        bytes.clear();
        dropped_bytes = 0;
        if (bytes.capacity() > 4096) std::string().swap(bytes);
    }

    std::string bytes;
    uint64_t dropped_bytes = 0;  ///< roughly how much of the files these make needless

private:
    void put(RecordKind kind, std::initializer_list<uint64_t> numbers);
    void put_edge(RecordKind kind, uint64_t graph, const WeightedEdge& edge);
    void put_label(RecordKind kind, const StoredObject& object);
};

/// The rest of a record of an attribute, after its graph.
void read_value_record(ByteReader& reader, Record& record);
/// Appends those of such a record. It throws an Exception if they are malformed.
void read_values(const Record& record, KeyedValues& values);

/// Appends to `ids`. All three throw an Exception if the block is malformed.
void read_vertex_block(std::string_view block, std::vector<uint64_t>& ids);
/// The ends of the first edge of a block.
Key read_first_ends(std::string_view block, uint64_t vertices);
/// Fills `edges`, whose ends must be below `vertices`.
void read_edge_block(std::string_view block, Width width, uint64_t vertices, std::vector<WeightedEdge>& edges);

}  // namespace teseo::detail
