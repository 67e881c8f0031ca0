// Notes that a database keeps beside its graphs, such as how far a stream has been read.
#pragma once

#if __cplusplus < 202002L
#error "teseo/meta.hpp needs C++20: compile with -std=c++20"
#else

#include <string_view>
#include <utility>

#include "teseo/attribute_values.hpp"
#include "teseo/transaction.hpp"

namespace teseo {

/// A map from texts to values for the whole database, as one transaction sees it. So it is committed with the data that
/// it speaks of. A cheap handle, under the rules of a Graph.
///
/// It is kept under the name ".meta". Writers of different keys do not conflict, once the database has had its first.
class Meta {
public:
    explicit Meta(Transaction transaction) noexcept : transaction_(std::move(transaction)) {}

    /// std::monostate if the key is missing.
    AttributeValue get(std::string_view key) const;
    AttributeValues all() const;

    /// The value may be of another type than the one before. std::monostate takes the key away.
    void set(std::string_view key, const AttributeValue& value);

private:
    Transaction transaction_;
};

}  // namespace teseo

#endif
