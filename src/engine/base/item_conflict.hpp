#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "teseo/errors.hpp"

namespace teseo::detail {

/// A vertex, an edge, or a key of a table.
struct Item {
    enum class Kind { vertex, edge, key };

    /// As in "edge 1 -> 2".
    std::string spell() const;
    /// The same for a vertex or an edge whose ends have these names.
    std::string spell(const std::string& one, const std::string& other) const {
        return kind == Kind::edge ? "the edge from '" + one + "' to '" + other + "'" : "vertex '" + one + "'";
    }

    Kind kind;
    uint64_t first;
    uint64_t second = 0;
};

/// A conflict over one item, which its message spells. A layer can put its own words in their place.
class ItemConflict : public TransactionConflict {
public:
    /// What the item is of.
    struct Owner {
        std::string name;
        std::string part;
    };

    ItemConflict(const std::string& message, Item item, std::optional<Owner> owner, Origin origin = {})
        : TransactionConflict(message, origin), item(item), owner(std::move(owner)) {}

    Item item;
    std::optional<Owner> owner;  ///< nothing for the conflict of a write, whose caller knows
};

/// The same error, with the names of its ends in the place of their ids.
template <class Names>
EdgeError with_names(const EdgeError& error, const Names& names) {
    const Item edge{Item::Kind::edge, error.source(), error.destination()};
    const std::string named = edge.spell(names.name_of(edge.first), names.name_of(edge.second));
    std::string message = error.what();
    const size_t at = message.find(edge.spell());
    return {edge.first, edge.second,
            at != std::string::npos ? message.replace(at, edge.spell().size(), named) : message + " (" + named + ")"};
}

}  // namespace teseo::detail
