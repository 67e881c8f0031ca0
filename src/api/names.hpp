#pragma once

#include "teseo/detail/transaction/access.hpp"

namespace teseo::detail {

/// Throws if a layer asks for a name that is not its own.
bool contains(TransactionState& transaction, const Address& address);

/// While the database is being opened.
StoredTable& create_dormant_table(const Transaction& transaction, const Address& address);

}  // namespace teseo::detail
