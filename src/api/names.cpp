// Creating, opening, listing and dropping graphs and tables.
#include "api/names.hpp"

#include <algorithm>
#include <optional>
#include <string>

#include "memstore/refusals.hpp"
#include "teseo/layer.hpp"
#include "transaction/transaction_state.hpp"

namespace teseo {

using namespace detail;

namespace {

constexpr size_t longest_name = 1024;

std::string describe(const Address& address) {
    const std::string name = "'" + std::string(address.name.substr(0, longest_name)) + "'";
    return address.part.empty() ? name : "part '" + std::string(address.part) + "' of " + name;
}

/// Null if it is missing. Throws if a layer asks for what is not its own.
StoredObject* find(const Catalog& catalog, Viewpoint viewpoint, const Address& address) {
    StoredObject* object = catalog.find(viewpoint, address.name, address.part);
    const StoredObject* main =
        object != nullptr || address.part.empty() ? object : catalog.find(viewpoint, address.name, {});
    if (main != nullptr && !address.owner.empty() && main->label.owner != address.owner) {
        throw LogicalError(describe({address.name}) + " is not a " + std::string(address.owner) + ": it is " +
                           (main->label.owner.empty() ? "a plain graph or table" : "a " + main->label.owner));
    }
    return object;
}

StoredObject& require(const Catalog& catalog, Viewpoint viewpoint, const Address& address) {
    StoredObject* object = find(catalog, viewpoint, address);
    if (object == nullptr) throw LogicalError(describe(address) + " does not exist");
    return *object;
}

/// Returns `use(object)` for the object at `address`, which must be a Stored.
template <class Stored, class Use>
auto open(TransactionState& transaction, const Address& address, Use use) {
    return transaction.read([&](Viewpoint viewpoint) {
        auto* object = dynamic_cast<Stored*>(&require(transaction.engine().catalog(), viewpoint, address));
        if (object == nullptr) {
            throw LogicalError(describe(address) + (std::is_same_v<Stored, StoredGraph> ? " is a table, not a graph"
                                                                                        : " is a graph, not a table"));
        }
        return use(*object);
    });
}

Outcome write_listing(TransactionState& transaction, Edit& writer, const Label& label, RowState listing) {
    const Catalog& catalog = transaction.engine().catalog();
    Hint hint{0};
    const Outcome outcome = transaction.views()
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
    Views& views = transaction.views();
    if (!address.part.empty()) {
        // This counts as a write to the main part, so that it conflicts with dropping the name.
        View& main = *transaction.read([&](Viewpoint viewpoint) {
            return &views.of(require(catalog, viewpoint, {address.name, {}, address.owner}));
        });
        transaction.write(main, true, [](Edit&) {});
    }
    Box::Owner listing =
        add(catalog, Label{std::string(address.name), std::string(address.part), std::string(address.owner)});
    StoredObject& object = Catalog::Listing::object_of(listing->payload());
    View& view = views.of(object);
    view.state.exists = false;
    transaction.save(view);
    transaction.write(views.of(catalog.names()), true, [&](Edit& writer) {
        if (writer.records != nullptr) note(*writer.records, object);
        if (write_listing(transaction, writer, object.label, listing->payload()) != Outcome::written) {
            throw LogicalError(describe(address) + " already exists");
        }
    });
    [[maybe_unused]] const Box* stored = listing.release();
    view.state.exists = true;
    return object;
}

/// A writer counts itself and then reads `ever_dropped`; this sets that and then counts. One sees the other.
void require_no_other_writer(View& view, Viewpoint viewpoint) {
    StoredObject& object = view.object();
    object.ever_dropped.store(true);
    if (object.census.writers() > (view.ticket ? 1U : 0U) ||
        object.census.at(Timestamp::never).changed > viewpoint.time) {
        refuse::contested_name(object.label.name);
    }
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
        return Graph(transaction.handle_, state.views().of(graph), graph.label.owner == address.owner);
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
        std::optional<RawTable> opened =
            open<StoredTable>(state, address, [&](StoredTable& table) -> std::optional<RawTable> {
                if (table.is_dormant()) {
                    keeper.open_as(state.snapshot());
                    dormant = &table;
                    return std::nullopt;
                }
                if (*table.type().type != *type.type)
                    refuse(readable_name(*table.type().type), readable_name(*type.type));
                return RawTable(transaction.handle_, table, state.is_read_only() ? nullptr : &state.views().of(table),
                                table.label.owner == address.owner);
            });
        if (opened) return std::move(*opened);
        if (const std::shared_ptr<const EncodedRows> rows = dormant->encoded()) {
            const std::string name =
                type.name != nullptr ? type.name() : readable_name(*type.type) + ", which has no Codec";
            if (name != rows->type_name) refuse(rows->type_name, name);
            dormant->wake(type, state.engine().timeline().worker());
        }
    }
}

StoredTable& detail::create_dormant_table(const Transaction& transaction, const Address& address) {
    const Handle& handle = Access::handle<Graph>(transaction);
    const auto add = [](Catalog& catalog, Label label) {
        return catalog.add_table(std::move(label), {nullptr, false});
    };
    return static_cast<StoredTable&>(atomically(
        handle, [&]() -> StoredObject& { return create(handle, address, add, [](Records&, const StoredObject&) {}); }));
}

bool detail::contains(TransactionState& transaction, const Address& address) {
    return transaction.read(
        [&](Viewpoint viewpoint) { return find(transaction.engine().catalog(), viewpoint, address) != nullptr; });
}

bool Transaction::contains(std::string_view name) const { return detail::contains(handle_.transaction(), {name}); }

std::vector<std::string> Transaction::names() const {
    TransactionState& transaction = handle_.transaction();
    std::vector<std::string> names;
    transaction.read([&](Viewpoint viewpoint) {
        for (const StoredObject* object : transaction.engine().catalog().list(viewpoint, KeyRange::all())) {
            if (object->label.part.empty()) names.push_back(object->label.name);
        }
    });
    std::ranges::sort(names);
    return names;
}

void Transaction::drop(std::string_view name) {
    TransactionState& transaction = handle_.transaction();
    const Catalog& catalog = transaction.engine().catalog();
    atomically(handle_, [&] {
        transaction.write(transaction.views().of(catalog.names()), true, [&](Edit& writer) {
            const StoredObject& main = require(catalog, writer.viewpoint, {name});
            if (writer.records != nullptr) writer.records->drop(main.number);
            const uint64_t first = catalog.key_of(name, {}).first;
            for (StoredObject* part : catalog.list(writer.viewpoint, KeyRange::of_firsts(first, first))) {
                if (part->label.name != name) continue;
                View& view = transaction.views().of(*part);
                write_listing(transaction, writer, part->label, std::nullopt);
                require_no_other_writer(view, writer.viewpoint);
                transaction.save(view);
                view.state.exists = false;
            }
        });
    });
}

}  // namespace teseo
