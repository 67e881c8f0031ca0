#include <iostream>

#include "cli/commands.hpp"
#include "cli/database.hpp"
#include "cli/messages.hpp"
#include "cli/outputs.hpp"
#include "teseo/detail/typed/typed_core.hpp"

namespace teseo::cli {
namespace {

/// Opening a name as what it is not throws.
std::string content_of(const Transaction& snapshot, const std::string& name) {
    try {
        return describe_size(snapshot.graph(name));
    } catch (const LogicalError&) {
        return is_taken_by_owner({snapshot, detail::TypedCore::owner, name}) ? "a typed graph" : "a table";
    }
}

}  // namespace

/// Opening has verified every checksum.
void execute(const Check& check) {
    Outputs::check_files({"-"}, check.database);
    Database database(check.database);
    database.check();
    const Transaction snapshot = database.start_transaction(true);
    std::cout << "ok\nthe default graph: " << describe_size(snapshot) << '\n';
    for (const std::string& name : snapshot.names()) {
        std::cout << '\'' << name << "': " << content_of(snapshot, name) << '\n';
    }
}

}  // namespace teseo::cli
