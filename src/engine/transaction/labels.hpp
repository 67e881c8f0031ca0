// Opening a graph or table by its label, with the rights of its owner.
#pragma once

#include "engine/memstore/catalog/stored_object.hpp"
#include "teseo/transaction.hpp"

namespace teseo::detail {

inline Address address_of(const Label& label) noexcept { return {label.name, label.part, label.owner}; }

/// The default graph too.
inline Graph graph_at(const Transaction& transaction, const Label& label) {
    return label.name.empty() ? static_cast<const Graph&>(transaction)
                              : Access::open_graph(transaction, address_of(label));
}

}  // namespace teseo::detail
