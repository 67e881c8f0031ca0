#include "cli/commands.hpp"
#include "cli/database.hpp"

namespace teseo::cli {

void execute(const Backup& backup) { Database(backup.database).backup(backup.directory); }

}  // namespace teseo::cli
