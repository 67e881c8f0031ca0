// Vertices that go by names. C++20. docs/using/graphs-and-tables.md has an example.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "teseo/transaction.hpp"

namespace teseo {

namespace detail {
class NameStore;
}

/// The names of one graph's vertices, as one transaction sees them. They are kept beside the graph, under its name and
/// ".names", so they are written, rolled back and stored with it. Copies are handles under the rules of a Graph.
///
/// A name is any bytes. It stands for one id until remove_vertex() frees it, also while the graph has no vertex of that
/// id. The ids count up from 0 in the order in which the names came, and none is ever given to another name.
///
/// Whether a graph has names is written like any other data. Giving it its first name, and forget(), conflict with
/// every transaction that adds a vertex to it meanwhile.
class VertexNames {
public:
    /// What the vertices of a graph go by.
    enum class Kind { empty, numbers, names };

    /// For the default graph if `graph` is empty. It writes nothing. Throws a LogicalError if there is no such graph.
    explicit VertexNames(const Transaction& transaction, std::string_view graph = {});

    Graph graph() const;
    Kind kind() const;

    std::optional<uint64_t> find(std::string_view name) const;
    /// Throws a VertexError if the id has no name.
    std::string name_of(uint64_t vertex) const;
    /// The same for many ids, and quickest if they ascend.
    std::vector<std::string> names_of(const std::vector<uint64_t>& vertices) const;
    /// By id, with an empty string for an id that no name has, so it is as long as the highest id. Empty unless the
    /// vertices go by names.
    std::vector<std::string> all() const;

    /// The name's id, which may be new. It adds no vertex. Throws a LogicalError if the vertices go by numbers.
    ///
    /// Writers of different names do not conflict, once a graph has had its first. If another transaction has brought
    /// the same name, this throws a TransactionConflict, and the next attempt finds that one's id.
    uint64_t find_or_add(std::string_view name);
    /// The same for many, as one write, and several times as fast as a loop.
    std::vector<uint64_t> find_or_add_all(const std::vector<std::string>& names);

    /// Removes the vertex with its edges, returns their number, and frees the name. Throws a LogicalError if the name
    /// is unknown, and a VertexError if it has no vertex.
    ///
    /// If the name comes back while a snapshot that has it is open, it gets its id again. So changes() and the live
    /// answers take it for the same vertex. Otherwise it gets a new one.
    uint64_t remove_vertex(std::string_view name);

    /// Drops all names, so that the ids stand for themselves.
    void forget();

private:
    friend class detail::NameStore;

    explicit VertexNames(std::shared_ptr<detail::NameStore> store) noexcept : store_(std::move(store)) {}

    std::shared_ptr<detail::NameStore> store_;
};

}  // namespace teseo
