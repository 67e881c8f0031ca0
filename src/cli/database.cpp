#include "cli/database.hpp"

#include <stdexcept>
#include <utility>

#include "cli/messages.hpp"
#include "cli/threads.hpp"
#include "teseo/changes.hpp"

namespace teseo::cli {
namespace {

layer::Space name_space(const Transaction& transaction, const std::string& graph) {
    return {transaction, name_table_owner, graph + ".names"};
}

/// False if the name is missing, or is somebody else's.
bool is_taken_by_owner(const layer::Space& space) try { return space.contains(""); } catch (const LogicalError&) {
    return false;
}

}  // namespace

Database::Database(const std::string& path, Use use) : Teseo(database_options(path, use == Use::reading)) {
    if (const uint64_t torn = statistics().torn_bytes; torn != 0) {
        warn(path + ": the last " + std::to_string(torn) +
             " bytes of the log are not whole, as after a crash, and are left out");
    }
}

std::string choose_graph(const Transaction& transaction, const std::string& name) {
    return name.empty() && transaction.num_vertices() == 0 && transaction.contains(usual_replica) ? usual_replica
                                                                                                  : name;
}

Graph graph_in(const Transaction& transaction, const std::string& name) {
    return name.empty() ? static_cast<const Graph&>(transaction) : transaction.graph(name);
}

std::vector<std::string> names_in(const Transaction& transaction, const std::string& graph) {
    const Graph vertices = graph_in(transaction, graph);
    const layer::Space space = name_space(transaction, graph);
    if (vertices.num_vertices() == 0 || !is_taken_by_owner(space)) return {};
    std::vector<std::string> names;
    space.table<std::string>("").scan([&](TableKey key, const std::string& name) {
        if (key == TableKey{0, names.size()}) names.push_back(name);
    });
    if (const uint64_t last = vertices.vertex_id(vertices.num_vertices() - 1); last >= names.size()) {
        throw std::runtime_error("the table '" + space.name() + "' has no name for vertex " + std::to_string(last));
    }
    return names;
}

void update_names(std::vector<std::string>& names, const Transaction& before, const Transaction& after,
                  const std::string& graph) {
    try {
        const Table<std::string> table = name_space(after, graph).table<std::string>("");
        const std::vector<TableKey> keys = changed_keys(name_space(before, graph).table<std::string>(""), table);
        for (const TableKey key : keys) {
            if (key == TableKey{0, names.size()}) names.push_back(table.get(key).value_or(""));
        }
        if (names.size() == table.size()) return;
    } catch (const LogicalError&) {  // NOLINT(bugprone-empty-catch): there is no table, or it has been made anew
    }
    names = names_in(after, graph);
}

NameTable::NameTable(Transaction& transaction, const std::string& graph) : space_(name_space(transaction, graph)) {
    for (std::string& name : names_in(transaction, graph)) ids_.emplace(std::move(name), ids_.size());
    numbered_ = ids_.empty() && graph_in(transaction, graph).num_vertices() != 0;
    if (!ids_.empty()) {
        table_ = space_.table<std::string>("");
    } else if (is_taken_by_owner(space_)) {
        transaction.drop(space_.name());  // the vertices have all gone, so the graph starts anew
    }
}

std::optional<uint64_t> NameTable::find(const std::string& name) const {
    const auto found = ids_.find(name);
    return found != ids_.end() ? std::optional(found->second) : std::nullopt;
}

uint64_t NameTable::find_or_add(const std::string& name) {
    const auto [entry, is_new] = ids_.try_emplace(name, ids_.size());
    if (!is_new) return entry->second;
    if (!table_) table_ = space_.create_table<std::string>("");
    table_->put({0, entry->second}, name);
    return entry->second;
}

}  // namespace teseo::cli
