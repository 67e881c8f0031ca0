// The values that a graph shows. Those of a view are stored in the graph or multigraph that it is of. The keys are as
// in engine/api/stored_values.hpp.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "engine/base/scope.hpp"
#include "engine/base/values.hpp"
#include "teseo/views.hpp"

namespace teseo::detail {

/// How one snapshot of a view has come from its source. Thread-safe.
class Derivation : Immovable {
public:
    virtual ~Derivation() = default;

    /// A read-only graph that has its vertices, with their names and values. It may be a view too.
    virtual const Graph& source() const noexcept = 0;
    /// Whether edge_values() may call a user's predicate, which must stay on that user's thread.
    virtual bool is_serial() const noexcept = 0;
    virtual std::vector<Attribute> edge_attributes() const = 0;
    /// A column for each of these attributes, which it has, with a row for each of these edges, which it has too.
    virtual std::vector<AttributeColumn> edge_values(std::span<const Attribute> attributes,
                                                     std::vector<Key> edges) const = 0;
    /// The vertices or edges that may show another value of that attribute in `other`, which is of the same view,
    /// although both have them. Nothing if any may.
    virtual std::optional<std::vector<Key>> changed_keys(const Derivation& other, Bearer bearer,
                                                         std::string_view name) const = 0;

    /// As those of View, which `view` is. `period` may be null.
    virtual View at(const Graph& view, const Transaction& snapshot, const Period* period) const = 0;
    virtual std::optional<Period> period() const = 0;
};

namespace shown {

std::vector<Attribute> attributes(const Graph& graph, Bearer bearer);
/// For attributes, and for vertices or edges, that the graph has.
std::vector<AttributeColumn> read(const Graph& graph, Bearer bearer, std::span<const Attribute> attributes,
                                  std::vector<Key> keys);
/// The same for one. Nothing if there is no such attribute.
std::optional<AttributeColumn> read(const Graph& graph, Bearer bearer, std::string_view name, std::vector<Key> keys);

/// All that the graph has, ascending. An undirected edge comes once, from its lower end.
std::vector<Key> all_keys(const Graph& graph, Bearer bearer);
/// Ascending: those whose value may differ between two snapshots, perhaps because only one has them.
std::vector<Key> changed_keys(const Graph& from, const Graph& to, Bearer bearer, std::string_view name);

VertexNames names(const Graph& graph);

}  // namespace shown

// Both leave each once.

void sort_ids(std::vector<uint64_t>& ids);
void sort_keys(std::vector<Key>& keys);

}  // namespace teseo::detail
