// How the command keeps a graph in a database.
#pragma once

#include <functional>
#include <string>

#include "cli/arguments.hpp"
#include "engine/base/meter.hpp"
#include "teseo.hpp"

namespace teseo::cli {

/// One that is there already. Warns if its log has lost a tail.
struct Database : Teseo {
    enum class Use { reading, writing };

    Database(const std::string& path, Use use);

    /// The newest version if `tag` is empty.
    Transaction version(const std::string& tag) { return tag.empty() ? start_transaction(true) : tagged(tag); }
    /// For a reader: returns once it has taken in more commits.
    void wait_for_news();
};

inline constexpr const char* usual_replica = "replica";
inline constexpr const char* usual_multigraph = "multigraph";

/// What --graph means: without it, the usual replica or multigraph of a database whose default graph is empty.
std::string choose_graph(const Transaction& transaction, const std::string& name);
/// Whether it means a multigraph in that database.
bool holds_multigraph(const Input& input);

/// Writes a backup as the meter's stage. It gives up, and removes its files, once a DeferredStop has been requested.
void back_up(Teseo& database, const std::string& directory, detail::Meter& meter);

/// Runs `change` on the database in `path`. If that is missing or empty, the change is made in memory, and the result
/// is written under a temporary name and renamed. So a new database appears with its first change, or not at all.
void change_or_create(const std::string& path, const std::function<void(Teseo&)>& change);

}  // namespace teseo::cli
