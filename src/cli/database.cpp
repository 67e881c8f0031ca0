#include "cli/database.hpp"

#include <stdexcept>
#include <utility>

namespace teseo::cli {
namespace {

std::string name_table_of(const std::string& graph) { return graph + ".names"; }

}  // namespace

Teseo open_database(const std::string& path) { return Teseo({.path = path, .create = false}); }

std::string choose_graph(const Transaction& transaction, const std::string& name) {
    return name.empty() && transaction.num_vertices() == 0 && transaction.contains(usual_replica) ? usual_replica
                                                                                                  : name;
}

Graph graph_in(const Transaction& transaction, const std::string& name) {
    return name.empty() ? static_cast<const Graph&>(transaction) : transaction.graph(name);
}

std::vector<std::string> names_in(const Transaction& transaction, const std::string& graph) {
    const Graph vertices = graph_in(transaction, graph);
    if (vertices.num_vertices() == 0 || !transaction.contains(name_table_of(graph))) return {};
    std::vector<std::string> names;
    transaction.table<std::string>(name_table_of(graph)).scan([&](TableKey key, const std::string& name) {
        if (key == TableKey{0, names.size()}) names.push_back(name);
    });
    if (const uint64_t last = vertices.vertex_id(vertices.num_vertices() - 1); last >= names.size()) {
        throw std::runtime_error("the table '" + name_table_of(graph) + "' has no name for vertex " +
                                 std::to_string(last));
    }
    return names;
}

NameTable::NameTable(Transaction transaction, const std::string& graph)
    : transaction_(std::move(transaction)), table_name_(name_table_of(graph)) {
    for (std::string& name : names_in(transaction_, graph)) ids_.emplace(std::move(name), ids_.size());
    numbered_ = ids_.empty() && graph_in(transaction_, graph).num_vertices() != 0;
    if (!transaction_.contains(table_name_)) return;
    table_ = transaction_.table<std::string>(table_name_);
    if (!ids_.empty()) return;
    transaction_.drop(table_name_);  // the vertices have all gone, so the graph starts anew
    table_.reset();
}

std::optional<uint64_t> NameTable::find(const std::string& name) const {
    const auto found = ids_.find(name);
    return found != ids_.end() ? std::optional(found->second) : std::nullopt;
}

uint64_t NameTable::find_or_add(const std::string& name) {
    const auto [entry, is_new] = ids_.try_emplace(name, ids_.size());
    if (!is_new) return entry->second;
    if (!table_) table_ = transaction_.create_table<std::string>(table_name_);
    table_->put({0, entry->second}, name);
    return entry->second;
}

}  // namespace teseo::cli
