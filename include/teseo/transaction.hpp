#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "teseo/detail/transaction/access.hpp"
#include "teseo/graph.hpp"
#include "teseo/table.hpp"

namespace teseo {

/// A transaction over any number of graphs and tables. As a Graph it is the default graph,
/// which is undirected.
///
/// Copies are handles on the same transaction, and may be used from several threads at once: in parallel if it is
/// read-only, else one call at a time. When the last handle goes, be it a Transaction, a Graph, a Table or an Iterator,
/// an open transaction rolls back. A handle may outlive its database, and keeps the data in memory until it goes.
class Transaction : public Graph {
public:
    /// A name, and what it stands for.
    struct Entry {
        std::string name;
        /// "graph" or "table"; or else the layer that owns it, such as "DAG", "typed graph" or "replica".
        std::string kind;
    };

    /// Makes all writes visible, at once, to every transaction that starts afterwards. If the disk fails, it throws a
    /// StorageError. It conflicts only if the transaction is serializable, has written something, and has read what
    /// another has changed since. After either error the transaction stays open.
    ///
    /// This and rollback() throw a LogicalError if the transaction has ended or has an open iterator.
    void commit();
    void rollback();
    /// The same as rollback().
    void roll_back() { rollback(); }

    bool is_read_only() const;

    // Graphs and tables share one set of names, each of 1 to 1,024 bytes. A missing or repeated name is a LogicalError,
    // and so is opening it as another kind or type. Creating and dropping are writes like any other.

    Graph create_graph(std::string_view name, Direction direction) {
        return Access::create_graph(*this, {name}, direction);
    }
    Graph graph(std::string_view name) const { return Access::open_graph(*this, {name}); }

    template <class T>
    Table<T> create_table(std::string_view name) {
        return Access::typed<T>(Access::create_table(*this, {name}, detail::table_type<T>()));
    }
    template <class T>
    Table<T> table(std::string_view name) const {
        return Access::typed<T>(Access::open_table(*this, {name}, detail::table_type<T>()));
    }

    bool contains(std::string_view name) const;
    /// Both ascend by name.
    std::vector<std::string> names() const;
    std::vector<Entry> listing() const;
    /// It conflicts with every concurrent write to what it drops. Older snapshots go on seeing that.
    void drop(std::string_view name);

    /// Writes what makes the whole database as a read-only transaction of it sees it, which is not newer than this one.
    /// That conflicts with every concurrent write to a name that it changes. If it throws, it has written nothing.
    ///
    /// A replica that has changed since is a LogicalError, since its peers would not hear of that.
    void restore(const Transaction& older);
    /// The same for one name, with the names of its vertices. The empty one stands for the default graph.
    void restore(const Transaction& older, std::string_view name);

private:
    using Access = detail::Access;
    friend Access;
    friend class Teseo;

    explicit Transaction(detail::TransactionState& state) noexcept;
    explicit Transaction(Graph default_graph) noexcept : Graph(std::move(default_graph)) {}
};

}  // namespace teseo
