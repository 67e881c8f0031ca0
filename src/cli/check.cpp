#include <iostream>

#include "cli/commands.hpp"
#include "cli/database.hpp"
#include "cli/input.hpp"

namespace teseo::cli {

/// Opening has verified every checksum.
void execute(const Check& check) {
    Database database(check.database);
    database.check();
    const Transaction snapshot = database.start_transaction(true);
    std::cout << "ok\nthe default graph: " << describe_size(snapshot) << '\n';
    for (const std::string& name : snapshot.names()) {
        std::string content = "a table";
        try {
            content = describe_size(snapshot.graph(name));
        } catch (const LogicalError&) {  // NOLINT(bugprone-empty-catch): it is no graph
        }
        std::cout << '\'' << name << "': " << content << '\n';
    }
}

}  // namespace teseo::cli
