// Not part of the API: how the library's parts make and open each other's handles.
#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "teseo/detail/graph/bulk.hpp"
#include "teseo/graph.hpp"
#include "teseo/table.hpp"

namespace teseo {
class Teseo;
class Transaction;
}  // namespace teseo

namespace teseo::detail {

class EncodedRows;
class Engine;  // NOLINT(cppcoreguidelines-virtual-class-destructor): it is final

/// A graph or table, and who asks for it.
struct Address {
    std::string_view name;
    std::string_view part{};
    std::string_view owner{};  ///< a layer, or empty
};

struct Access {
    static Graph create_graph(const Graph& transaction, const Address& address, Direction direction);
    static Graph open_graph(const Graph& transaction, const Address& address);
    static RawTable create_table(const Graph& transaction, const Address& address, const TableType& type);
    static RawTable open_table(const Graph& transaction, const Address& address, const TableType& type);
    /// One whose type is not known. Its rows may come later only while the database is being read from its files.
    static StoredTable& create_dormant_table(const Graph& transaction, const Address& address,
                                             const std::shared_ptr<const EncodedRows>& rows);
    /// Makes the transaction conflict with every concurrent write to the name, as if it had dropped that.
    static void shut_out_writers(const Graph& transaction, std::string_view name);
    /// Throws if a layer asks for a name that is not its own.
    static bool contains(const Graph& transaction, const Address& address);

    static Transaction transaction_of(const Graph& graph);
    /// The graph in a new read-only transaction on the same snapshot.
    static Graph snapshot_of(const Graph& graph);
    static BulkCounts insert_edges(Graph& graph, std::vector<WeightedEdge> edges, SelfLoop loop);

    /// After creating or dropping `name`, which says what the graph's vertices stand for; always the same name. That
    /// then conflicts with every transaction that adds a vertex meanwhile. Does nothing if the graph has been dropped.
    static void guard_vertices(const Graph& graph, std::string_view name);

    static std::optional<double> find_weight(const Graph& graph, uint64_t source, uint64_t destination);
    /// As RawTable::prefetch(), for edges by (source, destination).
    static void prefetch_edges(const Graph& graph, const std::vector<TableKey>& edges);

    /// For tests, which open an engine on a simulated disk.
    static Teseo adopt(Engine& engine) noexcept;
    static Transaction adopt(TransactionState& state) noexcept;

    template <class T>
    static Table<T> typed(RawTable raw) noexcept {
        return Table<T>(std::move(raw));
    }
    template <class T>
    static RawTable& raw(Table<T>& table) noexcept {
        return table.raw_;
    }

    template <class T>
    static const RawTable& raw(const Table<T>& table) noexcept {
        return table.raw_;
    }

    /// These three take a Graph or a RawTable.
    template <class Object>
    static const Handle& handle(const Object& object) noexcept {
        return object.handle_;
    }
    template <class Object>
    static auto* opened(const Object& object) noexcept {
        return object.opened_;
    }
    template <class Object>
    static bool is_writable(const Object& object) noexcept {
        return object.writable_;
    }
};

}  // namespace teseo::detail
