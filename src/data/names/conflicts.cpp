#include "data/names/named_graph.hpp"

#include <string>

#include "data/names/name_store.hpp"

namespace teseo::detail {

void throw_with_names(const ItemConflict& conflict, const Transaction& transaction, std::string_view graph) {
    const Item& item = conflict.item;
    const bool is_of_names = item.kind == Item::Kind::key;
    if (conflict.owner) graph = conflict.owner->name;
    if (is_of_names && (!conflict.owner || !graph.ends_with(NameStore::suffix))) throw ItemConflict(conflict);
    std::string subject = item.spell();
    if (is_of_names) {
        subject += " of '" + std::string(graph) + "'";
        graph.remove_suffix(NameStore::suffix.size());
    }

    // A vertex that the rival has added is in the newest state, if that has committed.
    const Transaction newest = layer::start_beside(transaction);
    const Bookkeeping upkeep(transaction);
    // Only their tables are read, so any graph will do.
    NameStore own(transaction, graph, transaction);
    NameStore others(newest, graph, newest);
    if (!is_of_names && !own.exists()) throw ItemConflict(conflict);
    const auto spell = [&](uint64_t key) {
        const std::string_view part = is_of_names ? conflict.owner->part : std::string_view();
        std::optional<std::string> name = own.name_in_row(part, key);
        if (!name) name = others.name_in_row(part, key);
        return name ? "'" + *name + "'" : "(a new name)";
    };

    std::string named = item.kind == Item::Kind::edge
                            ? "the edge from " + spell(item.first) + " to " + spell(item.second)
                            : "vertex " + spell(is_of_names ? item.second : item.first);
    if (is_of_names && !graph.empty()) named += " of '" + std::string(graph) + "'";
    std::string message = conflict.what();
    throw TransactionConflict(message.replace(message.find(subject), subject.size(), named));
}

}  // namespace teseo::detail
