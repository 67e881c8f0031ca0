#include "cli/commands.hpp"
#include "cli/database.hpp"
#include "cli/messages.hpp"

namespace teseo::cli {

void execute(const Restore& restore) {
    Step restoring("restoring", restore.quiet);
    Database database(restore.database, Database::Use::writing);
    const Transaction version = database.tagged(restore.tag);
    Transaction transaction = database.start_transaction();
    restore.graph ? transaction.restore(version, *restore.graph) : transaction.restore(version);
    transaction.commit();
    restoring.finish("restored " + (restore.graph ? "'" + *restore.graph + "' from " : "") + "the version '" +
                     restore.tag + "'");
}

}  // namespace teseo::cli
