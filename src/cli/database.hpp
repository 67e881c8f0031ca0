// How the command keeps a graph, and the names of its vertices, in a database.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "teseo.hpp"
#include "teseo/layer.hpp"

namespace teseo::cli {

/// One that is there already. Warns if its log has lost a tail.
struct Database : Teseo {
    enum class Use { reading, writing };

    Database(const std::string& path, Use use);
};

inline constexpr const char* name_table_owner = "table of vertex names";

inline constexpr const char* usual_replica = "replica";

/// What --graph means: without it, the usual replica of a database whose default graph is empty.
std::string choose_graph(const Transaction& transaction, const std::string& name);

/// The default graph if `name` is empty.
Graph graph_in(const Transaction& transaction, const std::string& name);

/// By id; empty if the vertices of that graph have no names.
std::vector<std::string> names_in(const Transaction& transaction, const std::string& graph);

/// Brings `names` from what names_in() gives for `before` to what it gives for `after`, at the cost of the difference.
void update_names(std::vector<std::string>& names, const Transaction& before, const Transaction& after,
                  const std::string& graph);

/// The names of a graph's vertices while it is written to. docs/format.md says where they are.
class NameTable {
public:
    NameTable(Transaction& transaction, const std::string& graph);

    /// Whether the graph has vertices, and those have names or do not.
    bool is_named() const noexcept { return !ids_.empty(); }
    bool is_numbered() const noexcept { return numbered_; }

    std::optional<uint64_t> find(const std::string& name) const;
    uint64_t find_or_add(const std::string& name);

private:
    layer::Space space_;
    std::optional<Table<std::string>> table_;
    std::unordered_map<std::string, uint64_t> ids_;
    bool numbered_;
};

}  // namespace teseo::cli
