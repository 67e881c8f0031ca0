#pragma once

#include <atomic>
#include <cstdint>
#include <string_view>
#include <vector>

#include "engine/memstore/attributes/column.hpp"
#include "teseo/statistics.hpp"

namespace teseo::detail {

/// The attributes of one graph. Thread-safe.
///
/// There is a Column for each name and type that any transaction has tried, and it stays as long as the graph. A
/// snapshot has the attribute if it sees a *declaration* of that column. Each writer that sees none writes one under a
/// key of its own, so the first values of an attribute do not conflict.
class Columns : Immovable {
public:
    Columns(const GraphStore& graph, Heap& heap) : graph_(graph), declarations_({false}, heap.arenas(), heap) {}
    ~Columns();

    /// It leads to all others. Sequentially consistent: the writer of a value makes its column and then looks at its
    /// bearer, and the remover of that looks here afterwards.
    Column* newest() const noexcept { return newest_.load(); }
    template <class Visit>
    void for_each(Visit visit) const {
        for (Column* column = newest(); column != nullptr; column = column->older) visit(*column);
    }

    /// Of each attribute that an open snapshot has, ascending.
    std::vector<KeyedValues> read_all(Viewpoint viewpoint) const;

    // These need an EpochGuard.

    /// Those that the viewpoint has, oldest first.
    std::vector<Column*> declared(Viewpoint viewpoint) const;
    /// Null if it has none of that name.
    Column* find(Viewpoint viewpoint, Bearer bearer, std::string_view name) const noexcept;
    /// Throws if the viewpoint has the most already. Writers that overlap may together bring a few more.
    void require_room(Viewpoint viewpoint, const std::string& name) const;
    /// For a name that find() does not know. Throws if the name is not fit, or another transaction gives it another
    /// type.
    Column& declare(Writer& writer, Bearer bearer, const Attribute& attribute);
    /// After its values have been taken away. It conflicts with every concurrent write to the column: this erases the
    /// declarations and then looks for values, and the writer of a value then calls require_not_withdrawn().
    void withdraw(Writer& writer, Column& column);
    void require_not_withdrawn(Viewpoint viewpoint, const Column& column) const;

    const Tree<TableLayout>& declarations() const noexcept { return declarations_; }

    // As those of a StoredObject.

    Leftover tend(const Round& round);
    void evacuate(Worker& worker);
    void check(Viewpoint viewpoint) const;
    void measure(Statistics& statistics) const;

private:
    static KeyRange declarations_of(const Column& column) noexcept {
        return KeyRange::of_firsts(column.number, column.number);
    }
    Column& find_or_add(Bearer bearer, const Attribute& attribute, Heap& heap);

    const GraphStore& graph_;
    ListingTree<TableLayout> declarations_;  // by (the column's number, the writer's ticket)
    Latch adding_;
    std::atomic<Column*> newest_{nullptr};
};

}  // namespace teseo::detail
