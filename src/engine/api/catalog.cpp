// Creating, opening, listing and dropping graphs and tables.
#include <algorithm>
#include <optional>
#include <string>

#include "engine/memstore/refusals.hpp"
#include "engine/transaction/transaction_state.hpp"
#include "teseo/layer.hpp"

namespace teseo {

using namespace detail;

namespace {

constexpr size_t longest_name = 1024;

std::string describe(const Address& address) {
    const std::string name = "'" + std::string(address.name.substr(0, longest_name)) + "'";
    return address.part.empty() ? name : "part '" + std::string(address.part) + "' of " + name;
}

/// Inside read() or write(). The payload of a name is what it stands for.
void note_names(TransactionState& transaction, const KeyRange& range, Wanted wanted) {
    if (!transaction.is_serializable()) return;
    transaction.note(transaction.objects().of(transaction.engine().catalog().names()),
                     [&](Reads& reads) { reads.note_rows(range, wanted); });
}

void note_name(TransactionState& transaction, const Address& address, Wanted wanted) {
    if (!transaction.is_serializable()) return;
    const Key key = transaction.engine().catalog().key_of(address.name, address.part);
    note_names(transaction, {key, key}, wanted);
}

/// Null if it is missing. Throws if a layer asks for what is not its own.
StoredObject* find(TransactionState& transaction, Viewpoint viewpoint, const Address& address, Wanted wanted) {
    const Catalog& catalog = transaction.engine().catalog();
    note_name(transaction, address, address.owner.empty() ? wanted : Wanted::payload);
    StoredObject* object = catalog.find(viewpoint, address.name, address.part);
    if (object == nullptr && !address.part.empty()) note_name(transaction, {address.name}, Wanted::payload);
    const StoredObject* main =
        object != nullptr || address.part.empty() ? object : catalog.find(viewpoint, address.name, {});
    if (main != nullptr && !address.owner.empty() && main->label.owner != address.owner) {
        throw LogicalError(describe({address.name}) + " is not a " + std::string(address.owner) + ": it is " +
                           (main->label.owner.empty() ? "a plain graph or table" : "a " + main->label.owner));
    }
    return object;
}

StoredObject& require(TransactionState& transaction, Viewpoint viewpoint, const Address& address) {
    StoredObject* object = find(transaction, viewpoint, address, Wanted::payload);
    if (object == nullptr) throw LogicalError(describe(address) + " does not exist");
    return *object;
}

/// Returns `use(object)` for the object at `address`, which must be a Stored.
template <class Stored, class Use>
auto open(TransactionState& transaction, const Address& address, Use use) {
    return transaction.read([&](Viewpoint viewpoint) {
        StoredObject& found = require(transaction, viewpoint, address);
        auto* object = dynamic_cast<Stored*>(&found);
        if (object == nullptr) {
            if (std::is_same_v<Stored, StoredGraph> && address.part.empty() && !found.label.owner.empty())
                throw LogicalError(describe(address) + " is a " + found.label.owner + ", not a graph");
            throw LogicalError(describe(address) + (std::is_same_v<Stored, StoredGraph> ? " is a table, not a graph"
                                                                                        : " is a graph, not a table"));
        }
        return use(*object);
    });
}

Outcome write_listing(TransactionState& transaction, Edit& writer, const Label& label, RowState listing) {
    const Catalog& catalog = transaction.engine().catalog();
    Hint hint{0};
    const Outcome outcome = transaction.objects()
                                .of(catalog.names())
                                .write(writer, catalog.key_of(label.name, label.part),
                                       listing ? Expect::absent : Expect::present, listing, hint);
    if (outcome == Outcome::conflict) refuse::contested_name(label.name);
    return outcome;
}

/// Inside a savepoint. `add(catalog, label)` makes the object and returns its listing, and `note(records, object)` logs
/// it.
template <class Add, class Note>
StoredObject& create(const Handle& handle, const Address& address, Add add, Note note) {
    if (address.name.empty() || std::max(address.name.size(), address.part.size()) > longest_name) {
        throw LogicalError("a name must have from 1 to " + std::to_string(longest_name) + " bytes");
    }
    TransactionState& transaction = handle.transaction();
    Catalog& catalog = transaction.engine().catalog();
    OpenObjects& all = transaction.objects();
    if (!address.part.empty()) {
        // This counts as a write to the main part, so that it conflicts with dropping the name.
        OpenObject& main = *transaction.read([&](Viewpoint viewpoint) {
            return &all.of(require(transaction, viewpoint, {address.name, {}, address.owner}));
        });
        transaction.write(main, true, [](Edit&) {});
    }
    Box::Owner listing =
        add(catalog, Label{std::string(address.name), std::string(address.part), std::string(address.owner)});
    StoredObject& object = Catalog::Listing::object_of(listing->payload());
    OpenObject& opened = all.of(object);
    opened.state.exists = false;
    transaction.save(opened);
    transaction.write(all.of(catalog.names()), true, [&](Edit& writer) {
        note_name(transaction, address, Wanted::presence);
        if (writer.records != nullptr) note(*writer.records, object);
        if (write_listing(transaction, writer, object.label, listing->payload()) != Outcome::written) {
            throw LogicalError(describe(address) + " already exists");
        }
    });
    [[maybe_unused]] const Box* stored = listing.release();
    opened.state.exists = true;
    return object;
}

std::vector<Transaction::Entry> list_names(TransactionState& transaction, Wanted wanted) {
    std::vector<Transaction::Entry> entries;
    transaction.read([&](Viewpoint viewpoint) {
        note_names(transaction, KeyRange::all(), wanted);
        for (const StoredObject* object : transaction.engine().catalog().list(viewpoint, KeyRange::all())) {
            const auto& [name, part, owner] = object->label;
            const char* const own_kind = object->as_graph() != nullptr ? "graph" : "table";
            if (part.empty()) entries.push_back({name, owner.empty() ? own_kind : owner});
        }
    });
    std::ranges::sort(entries, {}, &Transaction::Entry::name);
    return entries;
}

/// A writer counts itself and then reads `ever_dropped`; this sets that and then counts. One sees the other.
void require_no_other_writer(OpenObject& opened, Viewpoint viewpoint) {
    StoredObject& object = opened.object();
    object.ever_dropped.store(true);
    if (object.census.writers() > (opened.badge ? 1U : 0U) ||
        object.census.at(Timestamp::never).changed > viewpoint.time) {
        refuse::contested_name(object.label.name);
    }
}

template <class Visit>
void for_each_part(TransactionState& transaction, Viewpoint viewpoint, std::string_view name, Visit visit) {
    for (StoredObject* part : transaction.engine().catalog().parts_of(viewpoint, name))
        visit(transaction.objects().of(*part));
}

}  // namespace

Graph Access::create_graph(const Graph& transaction, const Address& address, Direction direction) {
    return atomically(transaction.handle_, [&] {
        create(
            transaction.handle_, address,
            [&](Catalog& catalog, Label label) { return catalog.add_graph(std::move(label), direction); },
            [&](Records& records, const StoredObject& graph) { records.create_graph(graph, direction); });
        return open_graph(transaction, address);
    });
}

Graph Access::open_graph(const Graph& transaction, const Address& address) {
    TransactionState::prefetch_from(transaction.handle_.lease());
    TransactionState& state = transaction.handle_.transaction();
    return open<StoredGraph>(state, address, [&](StoredGraph& graph) {
        return Graph(transaction.handle_, state.objects().of(graph), graph.label.owner == address.owner);
    });
}

RawTable Access::create_table(const Graph& transaction, const Address& address, const TableType& type) {
    return atomically(transaction.handle_, [&] {
        create(
            transaction.handle_, address,
            [&](Catalog& catalog, Label label) { return catalog.add_table(std::move(label), type); },
            [&](Records& records, const StoredObject& table) {
                records.create_table(table, stored_type_name(table.label, type));
            });
        return open_table(transaction, address, type);
    });
}

RawTable Access::open_table(const Graph& transaction, const Address& address, const TableType& type) {
    TransactionState::prefetch_from(transaction.handle_.lease());
    TransactionState& state = transaction.handle_.transaction();
    const auto refuse = [&](const std::string& held, const std::string& wanted) {
        throw LogicalError(describe(address) + " holds " + held + ", not " + wanted);
    };
    for (;;) {
        Snapshot keeper;  // of a dormant table, should another thread end the transaction
        StoredTable* dormant = nullptr;
        std::optional<RawTable> raw =
            open<StoredTable>(state, address, [&](StoredTable& table) -> std::optional<RawTable> {
                if (table.is_dormant()) {
                    keeper.open_as(state.snapshot());
                    dormant = &table;
                    return std::nullopt;
                }
                if (*table.type().type != *type.type)
                    refuse(readable_name(*table.type().type), readable_name(*type.type));
                return RawTable(transaction.handle_, table, state.is_read_only() ? nullptr : &state.objects().of(table),
                                table.label.owner == address.owner);
            });
        if (raw) return std::move(*raw);
        if (const std::optional<std::string> held = dormant->dormant_type()) {
            const std::string name =
                type.name != nullptr ? type.name() : readable_name(*type.type) + ", which has no Codec";
            if (!can_read_as(*held, name)) refuse(*held, name);
            std::unique_lock intake(state.engine().intake_mutex(), std::defer_lock);
            if (state.engine().is_read_only()) intake.lock();
            dormant->wake(type, state.engine().timeline().worker());
        }
    }
}

StoredTable& Access::create_dormant_table(const Graph& transaction, const Address& address,
                                          const std::shared_ptr<const EncodedRows>& rows) {
    const Handle& handle = transaction.handle_;
    const auto add = [&](Catalog& catalog, Label label) {
        Box::Owner listing = catalog.add_table(std::move(label), {nullptr, false});
        auto& table = static_cast<StoredTable&>(Catalog::Listing::object_of(listing->payload()));
        if (rows) table.restore(rows, handle.transaction().engine().timeline().worker());
        return listing;
    };
    const auto log = [&](Records& records, const StoredObject& table) {
        records.create_table(table, rows->type_name);
        for (size_t row = 0; row < rows->size(); ++row) records.put_row(table.number, rows->key(row), rows->value(row));
    };
    return static_cast<StoredTable&>(
        atomically(handle, [&]() -> StoredObject& { return create(handle, address, add, log); }));
}

/// Writers of a name look at its rows in the catalog, so it writes those again as they are.
void Access::shut_out_writers(const Graph& transaction, std::string_view name) {
    TransactionState& state = transaction.handle_.transaction();
    OpenTable& names = state.objects().of(state.engine().catalog().names());
    state.write(names, true, [&](Edit& writer) {
        for_each_part(state, writer.viewpoint, name, [&](OpenObject& opened) {
            const Key key = state.engine().catalog().key_of(name, opened.object().label.part);
            if (names.write_shared(writer, key, names.table().read(key, writer.viewpoint).state) != Outcome::written)
                refuse::contested_name(opened.object().label.name);
            require_no_other_writer(opened, writer.viewpoint);
        });
    });
}

bool Access::contains(const Graph& transaction, const Address& address) {
    TransactionState& state = transaction.handle_.transaction();
    return state.read(
        [&](Viewpoint viewpoint) { return find(state, viewpoint, address, Wanted::presence) != nullptr; });
}

bool Transaction::contains(std::string_view name) const { return Access::contains(*this, {name}); }

std::vector<std::string> Transaction::names() const {
    std::vector<std::string> names;
    for (Entry& entry : list_names(handle_.transaction(), Wanted::presence)) names.push_back(std::move(entry.name));
    return names;
}

std::vector<Transaction::Entry> Transaction::listing() const {
    return list_names(handle_.transaction(), Wanted::payload);
}

void Transaction::drop(std::string_view name) {
    TransactionState& transaction = handle_.transaction();
    const Catalog& catalog = transaction.engine().catalog();
    atomically(handle_, [&] {
        transaction.write(transaction.objects().of(catalog.names()), true, [&](Edit& writer) {
            const StoredObject& main = require(transaction, writer.viewpoint, {name});
            if (writer.records != nullptr) writer.records->drop(main.number);
            for_each_part(transaction, writer.viewpoint, name, [&](OpenObject& opened) {
                write_listing(transaction, writer, opened.object().label, std::nullopt);
                require_no_other_writer(opened, writer.viewpoint);
                if (writer.records != nullptr) writer.records->dropped_bytes += opened.object().stored_bytes();
                transaction.save(opened);
                opened.state.exists = false;
            });
        });
    });
}

}  // namespace teseo
