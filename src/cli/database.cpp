#include "cli/database.hpp"

#include "cli/messages.hpp"
#include "cli/threads.hpp"

namespace teseo::cli {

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

}  // namespace teseo::cli
