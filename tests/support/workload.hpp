// Random transactions over all that a database can hold, and a way to compare two databases.
#pragma once

#include <string>

#include "support/random.hpp"
#include "teseo.hpp"

namespace teseo::test {

/// A few writes of any kind, some of which are taken back. It always changes what describe() gives.
void write_at_random(Transaction& tx, Random& random);

/// All that write_at_random() may have written.
std::string describe(const Transaction& tx);
inline std::string describe(Teseo& database) { return describe(database.start_transaction(true)); }

}  // namespace teseo::test
