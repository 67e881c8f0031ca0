#include "data/names/name_store.hpp"

#include <algorithm>
#include <utility>

#include "engine/api/deriving.hpp"
#include "engine/base/meter.hpp"
#include "engine/base/pipeline.hpp"
#include "engine/base/radix_sort.hpp"
#include "engine/changes/revert_name.hpp"
#include "teseo/errors.hpp"

namespace teseo::detail {
namespace {

constexpr const char* owner_of_names = "table of vertex names";
constexpr const char* index_part = "index";
constexpr const char* freed_part = "freed";

constexpr TableKey past_all_ids{1, 0};

/// Returns `write()`. The messages of its conflicts would speak of tables and hashes.
template <class Write>
auto contesting(std::string_view name, const char* which, Write write) try {
    return write();
} catch (const TransactionConflict&) {
    throw TransactionConflict("the name '" + std::string(name) + "' cannot be written, since another transaction " +
                              which);
}

constexpr const char* same_name = "has added or removed it";
constexpr const char* other_kind = "is changing whether the graph has names, or is adding numbers to it";

template <class T>
std::optional<uint64_t> last_key(const Table<T>& table) {
    std::optional<uint64_t> last;
    table.scan_reverse([&](TableKey key, const T&) {
        last = key.second;
        return false;
    });
    return last;
}

/// The lowest id from `id` on, from which no other transaction has written any.
uint64_t first_uncontested(const Table<std::string>& names, uint64_t id) {
    const auto is_clear = [&](uint64_t from) { return !layer::first_contested(names, {0, from}, {0, UINT64_MAX}); };
    if (is_clear(id)) return id;
    uint64_t step = 1;
    for (; !is_clear(id + step); step *= 2) id += step;
    for (step /= 2; step != 0; step /= 2) id += is_clear(id + step) ? 0 : step;
    return id + 1;
}

[[noreturn]] void refuse_nameless(uint64_t id) {
    throw VertexError(id, "vertex " + std::to_string(id) + " has no name");
}

}  // namespace

NameStore::NameStore(const Transaction& transaction, std::string_view graph_name)
    : NameStore(transaction, graph_name,
                graph_name.empty() ? static_cast<const Graph&>(transaction) : transaction.graph(graph_name)) {}

NameStore::NameStore(const Transaction& transaction, std::string_view name, Graph vertices)
    : graph(std::move(vertices)), space_(transaction, owner_of_names, std::string(name).append(suffix)) {}

VertexNames NameStore::names_for(Graph graph) {
    const Transaction transaction = transaction_of(graph);
    const std::string name = Whereabouts(graph).name;
    return VertexNames(std::make_shared<NameStore>(transaction, name, std::move(graph)));
}

bool NameStore::is_own_kind(std::string_view kind) noexcept { return kind == owner_of_names; }

void NameStore::revert(Transaction& transaction, const Transaction& older, std::string_view name) {
    NameStore store(transaction, name, transaction);
    const std::string own_name = store.space_.name();
    if (!store.exists() && !NameStore(older, name, older).exists()) return;
    const std::optional<Table<std::string>> before = store.by_id();  // this and the next wake the tables
    const uint64_t unused = before ? store.next_unused_id(*before) : 0;
    const Reverted reverted = revert_name(transaction, older, own_name);
    if (reverted == Reverted::anew && name.empty()) Access::guard_vertices(transaction, own_name);
    if (reverted == Reverted::anew && !name.empty() && transaction.contains(name))
        Access::shut_out_writers(transaction, name);
    if (reverted == Reverted::in_place && store.next_unused_id(before.value()) < unused)
        store.freed_ids().put({0, unused - 1}, true);
}

VertexNames NameStore::showing(const VertexNames& names, Graph part) {
    return VertexNames(std::make_shared<NameStore>(of(names), std::move(part)));
}

void NameStore::fill(std::span<const uint64_t> ids, std::vector<std::string> names) {
    Table<std::string> table = space_.create_table<std::string>("");
    for (size_t at = 0; at < ids.size(); ++at) table.put({0, ids[at]}, std::move(names[at]));
    make_index(table);
}

/// False too if the name is somebody else's.
bool NameStore::exists() const try { return space_.contains(""); } catch (const LogicalError&) {
    static_cast<void>(transaction().contains(space_.name()));  // throws again if the transaction has ended
    return false;
}

std::optional<NameStore::Tables> NameStore::open() {
    // False too if they have been dropped since they were opened, or a savepoint has taken them back.
    const auto is_whole = [](const Tables& tables) {
        try {
            return tables.index && tables.index->size() == tables.names.size();
        } catch (const LogicalError&) {
            return false;
        }
    };
    const Bookkeeping upkeep(transaction());
    if (std::optional<Tables> tables = last_opened(); tables && is_whole(*tables)) return tables;
    if (!exists()) return std::nullopt;
    Tables tables{space_.table<std::string>(""), {}};
    if (space_.contains(index_part)) tables.index = space_.table<uint64_t>(index_part);
    if (!is_whole(tables)) tables.index.reset();
    const std::scoped_lock lock(mutex_);
    return opened_ = tables;
}

std::optional<NameStore::Tables> NameStore::last_opened() {
    const std::scoped_lock lock(mutex_);
    return opened_;
}

NameStore::Tables NameStore::open_to_write() {
    std::optional<Tables> tables = open();
    if (!tables) {
        if (kind() == VertexNames::Kind::numbers)
            throw LogicalError("the graph's vertices are numbers, so it cannot have one with a name");
        tables = {space_.create_table<std::string>(""), {}};
        Access::guard_vertices(graph, space_.name());
    }
    if (!tables->index) tables->index = make_index(tables->names);
    return std::move(*tables);
}

/// The scan is without the lock, since it may wait for a thread that has the transaction and wants the lock.
std::shared_ptr<const NameStore::Ids> NameStore::index_in_memory(const Table<std::string>& names) {
    if (const std::scoped_lock lock(mutex_); unindexed_) return unindexed_;
    const auto ids = std::make_shared<Ids>();
    names.scan([&](TableKey key, const std::string& name) { ids->emplace(name, key.second); });
    const std::scoped_lock lock(mutex_);
    return unindexed_ = ids;
}

Table<uint64_t> NameStore::make_index(const Table<std::string>& names) {
    const Bookkeeping upkeep(transaction());
    Table<uint64_t> table =
        space_.contains(index_part) ? space_.table<uint64_t>(index_part) : space_.create_table<uint64_t>(index_part);
    NameIndex index(names, table);
    names.scan([&](TableKey key, const std::string& name) {
        if (const NameIndex::Place place = index.find(name); !place.id) index.add(name, place.key, key.second);
    });
    return table;
}

std::optional<Table<std::string>> NameStore::by_id() {
    std::optional<Tables> tables = open();
    return tables ? std::optional(std::move(tables->names)) : std::nullopt;
}

std::optional<std::string> NameStore::name_in_row(std::string_view part, uint64_t key) {
    const Bookkeeping upkeep(transaction());
    const std::optional<Tables> tables = open();
    if (!tables || (part == index_part && !tables->index)) return std::nullopt;
    const std::optional<uint64_t> id = part == index_part ? tables->index->get({0, key}) : key;
    return id ? tables->names.get({0, *id}) : std::nullopt;
}

VertexNames::Kind NameStore::kind() const {
    using enum VertexNames::Kind;
    const Bookkeeping upkeep(transaction());
    if (graph.num_vertices() == 0) return empty;
    return exists() ? names : numbers;
}

std::optional<uint64_t> NameStore::find(std::string_view name) {
    std::optional<Tables> tables = open();
    if (!tables) {
        // So that a serializable transaction has read that there are none.
        static_cast<void>(transaction().contains(space_.name()));
        return std::nullopt;
    }
    if (tables->index) return NameIndex(tables->names, *tables->index).find(name).id;
    const std::shared_ptr<const Ids> ids = index_in_memory(tables->names);
    const auto found = ids->find(name);
    return found != ids->end() ? std::optional(found->second) : std::nullopt;
}

/// A scan pays if a good part of what it passes is wanted.
std::vector<std::string> NameStore::names_of(std::span<const uint64_t> ids) {
    if (ids.empty()) return {};
    const std::optional<Table<std::string>> table = by_id();
    if (!table) refuse_nameless(ids.front());
    std::vector<std::string> names;
    names.reserve(ids.size());
    const auto passed = [&] {
        const Bookkeeping upkeep(transaction());
        return std::min(ids.back() - ids.front(), table->size());
    };
    if (ids.size() > 8 && std::ranges::is_sorted(ids) && passed() / 8 < ids.size()) {
        table->scan({0, ids.front()}, past_all_ids, [&](TableKey key, const std::string& name) {
            while (names.size() < ids.size() && ids[names.size()] == key.second) names.push_back(name);
            return names.size() < ids.size() && ids[names.size()] > key.second;
        });
    }
    const size_t scanned = names.size();
    std::vector<TableKey> keys(ids.size() - scanned);
    std::ranges::transform(ids.subspan(scanned), keys.begin(), [](uint64_t id) { return TableKey{0, id}; });
    Access::raw(*table).find_each(keys, [&](size_t at, uint64_t payload) {
        if (scanned + at == names.size()) names.push_back(with_value<std::string>(payload, std::identity()));
    });
    if (names.size() != ids.size()) refuse_nameless(ids[names.size()]);
    return names;
}

uint64_t NameStore::find_or_add(std::string_view name) {
    return layer::atomically(transaction(), [&] {
        Tables tables = contesting(name, other_kind, [&] { return open_to_write(); });
        NameIndex index(tables.names, *tables.index);
        const NameIndex::Place place = index.find(name);
        if (place.id) return *place.id;
        const uint64_t id = write_name(tables.names, name, index.find_former(name));
        contesting(name, same_name, [&] { index.add(name, place.key, id); });
        return id;
    });
}

std::vector<std::optional<uint64_t>> NameStore::find(std::span<const std::string_view> names) {
    std::vector<std::optional<uint64_t>> ids(names.size());
    if (std::optional<Tables> tables = open(); tables && tables->index) {
        std::ranges::transform(NameIndex(tables->names, *tables->index).find_each(names), ids.begin(),
                               &NameIndex::Place::id);
    } else {
        std::ranges::transform(names, ids.begin(), [&](std::string_view name) { return find(name); });
    }
    return ids;
}

std::vector<uint64_t> NameStore::find_or_add(std::span<const std::string_view> names) {
    if (names.empty()) return {};
    return layer::atomically(transaction(), [&] {
        Tables tables = contesting(names.front(), other_kind, [&] { return open_to_write(); });
        std::vector<NameIndex::Place> places = NameIndex(tables.names, *tables.index).find_each(names);
        add_each(tables, names, places);
        std::vector<uint64_t> ids(names.size());
        std::ranges::transform(places, ids.begin(), [](const NameIndex::Place& place) { return place.id.value(); });
        return ids;
    });
}

/// The ids are given in the order of the names, and the index is read and written in that of its keys.
void NameStore::add_each(Tables& tables, std::span<const std::string_view> names, std::span<NameIndex::Place> places) {
    std::vector<SortRow> missing;
    for (size_t at = 0; at < names.size(); ++at) {
        if (!places[at].id) missing.push_back({places[at].key.second, at});
    }
    Meter meter;
    meter.stage(1, 3 * missing.size());
    size_t steps = 0;
    const auto step = [&] {
        if (++steps % 1024 == 0) meter.count(1024);
    };
    const std::vector<SortRow> in_order = missing;
    std::vector<SortRow> spare;
    const std::span<const SortRow> by_key = radix_sort(missing, 64, spare);
    NameIndex index(tables.names, *tables.index);
    std::vector<bool> shares_key(names.size());  // with an earlier one, which mostly is the same name
    const auto for_each_by_key = [&](auto visit) {
        const auto load_place = [&](size_t at) {
            prefetch(&names[by_key[at].payload]);
            prefetch(&places[by_key[at].payload]);
        };
        const auto load_name = [&](size_t at) { prefetch(names[by_key[at].payload].data()); };
        staggered<8>(by_key.size(), load_place, load_name, [&](size_t at) {
            visit(at, by_key[at].payload);
            step();
        });
    };
    for_each_by_key([&](size_t at, size_t place) {
        shares_key[place] = at != 0 && by_key[at - 1].key == by_key[at].key;
        if (!shares_key[place]) places[place].id = index.find_former(names[place]);
    });
    for (const auto [key, place] : in_order) {
        if (!shares_key[place]) places[place].id = write_name(tables.names, names[place], places[place].id);
        step();
    }
    for_each_by_key([&](size_t, size_t place) {
        if (shares_key[place]) return;
        contesting(names[place], same_name, [&] { index.add(names[place], places[place].key, *places[place].id); });
    });
    for (const auto [key, place] : in_order) {
        if (shares_key[place]) places[place].id = find_or_add(names[place]);
    }
}

uint64_t NameStore::write_name(Table<std::string>& names, std::string_view name, std::optional<uint64_t> former) {
    if (!former) return contesting(name, other_kind, [&] { return claim_id(names, name); });
    contesting(name, same_name, [&] { names.put({0, *former}, std::string(name)); });
    return *former;
}

/// Writes the name under an id that nobody has taken, seen or not. There is no counter, on which all writers would
/// conflict.
uint64_t NameStore::claim_id(Table<std::string>& names, std::string_view name) {
    const Bookkeeping upkeep(transaction());
    uint64_t id = next_id_;
    if (id == 0 || names.contains({0, id}) || names.size() == 0) id = first_uncontested(names, next_unused_id(names));
    for (;; id = first_uncontested(names, id)) {
        try {
            names.put({0, id}, std::string(name));
            next_id_ = id + 1;
            return id;
        } catch (const TransactionConflict&) {
            // Unless a rival was quicker, the table is being dropped.
            if (!layer::first_contested(names, {0, id}, {0, id})) throw;
        }
    }
}

uint64_t NameStore::next_unused_id(const Table<std::string>& names) const {
    std::optional<uint64_t> last = last_key(names);
    if (space_.contains(freed_part)) last = std::max(last, last_key(space_.table<bool>(freed_part)));
    return last ? *last + 1 : 0;
}

uint64_t NameStore::remove_vertex(std::string_view name) {
    return layer::atomically(transaction(), [&] {
        const std::optional<uint64_t> id = find(name);
        if (!id) throw LogicalError("no vertex has the name '" + std::string(name) + "'");
        // Whoever else writes an edge of the vertex, or its name, conflicts with this.
        const uint64_t edges = Graph(graph).remove_vertex(*id);
        contesting(name, same_name, [&] {
            Tables tables = open_to_write();
            NameIndex index(tables.names, *tables.index);
            index.erase(index.find(name).key);
            free_id(tables.names, *id);
        });
        return edges;
    });
}

void NameStore::free_names(const std::vector<uint64_t>& ids) {
    const std::vector<std::string> texts = names_of(ids);
    const std::vector<std::string_view> names(texts.begin(), texts.end());
    Tables tables = contesting(names.front(), same_name, [&] { return open_to_write(); });
    NameIndex index(tables.names, *tables.index);
    constexpr size_t at_once = 64;
    for (size_t at = 0; at < ids.size(); ++at) {
        if (at % at_once == 0) index.prefetch(std::span(names).subspan(at, std::min(at_once, ids.size() - at)));
        contesting(names[at], same_name, [&] {
            index.erase(index.find(names[at]).key);
            at + 1 < ids.size() ? void(tables.names.erase({0, ids[at]})) : free_id(tables.names, ids[at]);
        });
    }
}

Table<bool> NameStore::freed_ids() {
    return space_.contains(freed_part) ? space_.table<bool>(freed_part) : space_.create_table<bool>(freed_part);
}

/// The highest id that has ever been given is always in the main table or in the third part, since whoever frees it
/// sees none above it. Each such writer has a key of its own there.
void NameStore::free_id(Table<std::string>& names, uint64_t id) {
    const Bookkeeping upkeep(transaction());
    names.erase({0, id});
    if (names.contains({0, id + 1}) || next_unused_id(names) > id) return;
    Table<bool> freed = freed_ids();
    freed.put({0, id}, true);
    try {
        freed.erase_range({0, 0}, {0, id});
    } catch (const TransactionConflict&) {  // NOLINT(bugprone-empty-catch): a rival is tidying up, and so will the next
    }
}

void NameStore::forget() {
    if (!exists()) return;
    layer::atomically(transaction(), [&] {
        try {
            Transaction(transaction()).drop(space_.name());
        } catch (const TransactionConflict&) {
            throw TransactionConflict("the graph cannot lose its names, since another transaction has written them");
        }
        Access::guard_vertices(graph, space_.name());
    });
}

}  // namespace teseo::detail
