// How the command keeps a graph in a database.
#pragma once

#include <string>

#include "teseo.hpp"

namespace teseo::cli {

/// One that is there already. Warns if its log has lost a tail.
struct Database : Teseo {
    enum class Use { reading, writing };

    Database(const std::string& path, Use use);
};

inline constexpr const char* usual_replica = "replica";

/// What --graph means: without it, the usual replica of a database whose default graph is empty.
std::string choose_graph(const Transaction& transaction, const std::string& name);

}  // namespace teseo::cli
