#include <iostream>

#include "cli/commands.hpp"
#include "cli/database.hpp"
#include "cli/events.hpp"
#include "cli/messages.hpp"
#include "cli/outputs.hpp"

namespace teseo::cli {
namespace {

std::string content_of(const Transaction& snapshot, const Transaction::Entry& entry) {
    const auto& [name, kind] = entry;
    if (kind == "graph") return describe_size(snapshot.graph(name));
    if (kind == "multigraph") return "a multigraph, with " + describe_size(Multigraph::open(snapshot, name));
    if (kind == "DAG" || kind == "replica") return "a " + kind + ", with " + describe_size(snapshot.graph(name));
    return kind.starts_with("table") ? "a table" : "a " + kind;
}

}  // namespace

/// Opening has verified every checksum.
void execute(const Check& check) {
    Outputs::check_files({"-"}, check.database);
    Database database(check.database, Database::Use::reading);
    database.check();
    const Transaction snapshot = database.start_transaction(true);
    std::cout << "ok\nthe default graph: " << describe_size(snapshot) << '\n';
    for (const Transaction::Entry& entry : snapshot.listing()) {
        std::cout << '\'' << entry.name << "': " << content_of(snapshot, entry) << '\n';
    }
    if (const size_t tags = database.tags().size(); tags != 0) std::cout << count_of(tags, "tag", "tags") << '\n';
}

}  // namespace teseo::cli
