// All parts of a name together, whatever they are. The empty name stands for the default graph.
#pragma once

#include <string_view>

#include "teseo/transaction.hpp"

namespace teseo::detail {

enum class Reverted {
    nothing,
    in_place,  ///< then a part that has been created since stays, and is empty
    anew,      ///< it has been dropped or created, or both
};

/// A transaction of its own on `older`, which another thread may end. Throws unless `transaction` can go back to that.
Transaction snapshot_to_restore(const Transaction& transaction, const Transaction& older);

/// Makes it as it is in an older snapshot. If that writes anything, it conflicts with every concurrent write to a name
/// that is not empty. It may leave a part of its writes behind if it throws.
///
/// A table whose type is not known cannot be written. If it differs, the whole name is dropped and copied.
Reverted revert_name(Transaction& transaction, const Transaction& older, std::string_view name);

/// Whether a commit between two snapshots of one database has written, created or dropped it.
bool is_written_between(const Transaction& one, const Transaction& other, std::string_view name);

}  // namespace teseo::detail
