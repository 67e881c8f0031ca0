#include <stdexcept>

#include "cli/commands.hpp"
#include "cli/database.hpp"
#include "cli/deferred_stop.hpp"
#include "cli/messages.hpp"
#include "cli/outputs.hpp"
#include "engine/base/meter.hpp"
#include "io/bytes/database_files.hpp"
#include "teseo/control.hpp"

namespace teseo::cli {

void execute(const Backup& backup) {
    Outputs::check_database(backup.directory, backup.database);
    // The library would find that too, but only once the whole database has been read.
    if (io::holds_database(backup.directory))
        throw std::runtime_error(backup.directory + ": will not write it: it holds a database already");
    Step copying("copying", backup.quiet);
    const Control control{.progress = copying.progress()};
    detail::Meter meter(nullptr, &control);
    meter.stage(0.6);
    Database database = meter.within([&] { return Database(backup.database, Database::Use::reading); });
    meter.stage(1);
    const DeferredStop stop;
    back_up(database, backup.directory, meter);
}

}  // namespace teseo::cli
