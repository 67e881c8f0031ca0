#include "engine/memstore/attributes/columns.hpp"

#include <algorithm>
#include <mutex>
#include <utility>

#include "engine/base/invariant.hpp"
#include "engine/memstore/tree/tree_inspection.hpp"
#include "teseo/errors.hpp"

namespace teseo::detail {
namespace {

void require_name(Bearer bearer, const std::string& name) {
    constexpr size_t longest = 1024;
    if (name.empty() || name.size() > longest)
        throw Misfit("the name of an attribute must have from 1 to " + std::to_string(longest) + " bytes");
    if (is_own_column(bearer, name)) {
        throw Misfit("an attribute of " + std::string(spell(bearer)) + " cannot be called '" + name +
                     "', since their table has such a column already");
    }
}

[[noreturn]] void refuse_contested(const Column& column, const char* why) {
    throw TransactionConflict("the attribute '" + column.attribute.name +
                              "' cannot be written, since another transaction " + why);
}

}  // namespace

Columns::~Columns() {
    for (Column* column = newest(); column != nullptr;) delete std::exchange(column, column->older);
}

std::vector<Column*> Columns::declared(Viewpoint viewpoint) const {
    std::vector<Column*> columns;
    for_each([&](Column& column) {
        if (declarations_.count(declarations_of(column), Hint{0}, viewpoint) != 0) columns.push_back(&column);
    });
    std::ranges::reverse(columns);
    return columns;
}

std::vector<KeyedValues> Columns::read_all(Viewpoint viewpoint) const {
    const std::vector<Column*> columns = [&] {
        const EpochGuard guard;
        return declared(viewpoint);
    }();
    std::vector<KeyedValues> all;
    all.reserve(columns.size());
    for (const Column* column : columns) {
        all.emplace_back(column->bearer, column->attribute);
        for (ScanPosition position{KeyRange::all()}; !position.done;) column->read_on(position, viewpoint, all.back());
    }
    return all;
}

Column* Columns::find(Viewpoint viewpoint, Bearer bearer, std::string_view name) const noexcept {
    for (Column* column = newest(); column != nullptr; column = column->older) {
        if (column->bearer == bearer && column->attribute.name == name &&
            declarations_.count(declarations_of(*column), Hint{0}, viewpoint) != 0)
            return column;
    }
    return nullptr;
}

void Columns::require_room(Viewpoint viewpoint, const std::string& name) const {
    if (newest() != nullptr && newest()->number + 1 >= most_attributes && declared(viewpoint).size() >= most_attributes)
        refuse_surplus(name);
}

Column& Columns::find_or_add(Bearer bearer, const Attribute& attribute, Heap& heap) {
    const std::scoped_lock lock(adding_);
    for (Column* column = newest(); column != nullptr; column = column->older) {
        if (column->bearer == bearer && column->attribute == attribute) return *column;
    }
    const uint64_t number = newest() != nullptr ? newest()->number + 1 : 0;
    auto* column = new Column(number, bearer, attribute, graph_, heap);
    column->older = newest();
    newest_.store(column);
    return *column;
}

/// Of two writers that each declare and then look for the other, at least one finds it.
Column& Columns::declare(Writer& writer, Bearer bearer, const Attribute& attribute) {
    require_name(bearer, attribute.name);
    Column& column = find_or_add(bearer, attribute, writer.worker.heap());
    const Key key{column.number, writer.viewpoint.own.bits()};
    declarations_.put(writer, declarations_.aim(key, key.second, Hint{0}), Expect::anything,
                      [] { return uint64_t{0}; });
    for_each([&](const Column& rival) {
        if (&rival == &column || rival.bearer != bearer || rival.attribute.name != attribute.name) return;
        declarations_.for_each_locked(declarations_of(rival), Hint{0}, [&](const Segment<uint64_t>& segment) {
            segment.versions().for_each_unseen(writer.viewpoint, [&](size_t row) {
                if (segment.first_of(row) != rival.number) return;
                throw TransactionConflict("another transaction has given the attribute '" + attribute.name + "' " +
                                          spell(rival.attribute.type) + " as its first value");
            });
        });
    });
    return column;
}

void Columns::withdraw(Writer& writer, Column& column) {
    column.ever_withdrawn.store(true);
    std::vector<Key> keys;
    for (ScanPosition position{declarations_of(column)}; !position.done;) {
        declarations_.scan_rows(position, writer.viewpoint,
                                [&](uint64_t number, uint64_t ticket, uint64_t) { keys.push_back({number, ticket}); });
    }
    for (const Key key : keys) declarations_.erase(writer, declarations_.aim(key, key.second, Hint{0}), [] {});
    declarations_.for_each_locked(declarations_of(column), Hint{0}, [&](const Segment<uint64_t>& segment) {
        segment.versions().for_each_unseen(writer.viewpoint, [&](size_t row) {
            if (segment.first_of(row) == column.number) refuse_contested(column, "has written it");
        });
    });
    column.rows().for_each_locked(KeyRange::all(), Hint::none, [&](const Segment<Slot>& segment) {
        segment.versions().for_each_unseen(writer.viewpoint,
                                           [&](size_t) { refuse_contested(column, "has written it"); });
    });
}

void Columns::require_not_withdrawn(Viewpoint viewpoint, const Column& column) const {
    if (!column.ever_withdrawn.load()) return;
    const EpochGuard guard;
    declarations_.for_each_locked(declarations_of(column), Hint{0}, [&](const Segment<uint64_t>& segment) {
        segment.versions().for_each_unseen(viewpoint, [&](size_t row) {
            if (segment.first_of(row) == column.number && segment.is_absent(row))
                refuse_contested(column, "has restored a version without it");
        });
    });
}

Leftover Columns::tend(const Round& round) {
    Leftover leftover = TreeCare<TableLayout>::tend(declarations_, round);
    for_each([&](Column& column) { leftover |= column.tend(round); });
    return leftover;
}

void Columns::evacuate(Worker& worker) {
    TreeCare<TableLayout>::evacuate(declarations_, worker);
    for_each([&](Column& column) { TreeCare<EdgeLayout>::evacuate(column.rows(), worker); });
}

void Columns::check(Viewpoint viewpoint) const {
    TreeInspection<TableLayout>::check(declarations_, viewpoint, [](uint64_t, uint64_t, uint64_t) {});
    for_each([&](const Column& column) {
        TreeInspection<EdgeLayout>::check(column.rows(), viewpoint, [&](uint64_t first, Slot slot, uint64_t) {
            const uint64_t second = graph_.table().slots().id_of(slot);
            verify(column.bearer == Bearer::vertex ? graph_.find_vertex(viewpoint, second) != nullptr
                                                   : graph_.has_edge(viewpoint, first, second),
                   "the vertex or edge of a value exists");
            verify(find(viewpoint, column.bearer, column.attribute.name) == &column, "a value's attribute is declared");
        });
    });
}

void Columns::measure(Statistics& statistics) const {
    TreeInspection<TableLayout>::measure(declarations_, statistics);
    for_each([&](Column& column) {
        TreeInspection<EdgeLayout>::measure(column.rows(), statistics);
        statistics.memory_bytes += sizeof(column) + column.texts().bytes();
    });
}

}  // namespace teseo::detail
