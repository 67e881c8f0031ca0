// Graphs that keep every event, with its time. docs/using/multigraphs.md has examples.
#pragma once

#if __cplusplus < 202002L
#error "teseo/multigraph.hpp needs C++20: compile with -std=c++20"
#else

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "teseo/attribute_values.hpp"
#include "teseo/views.hpp"

namespace teseo {

namespace detail {
class MultigraphParts;
}

/// Some rows of a multigraph. The columns are in step with the edges.
struct EdgeRows {
    std::vector<WeightedEdge> edges;
    std::optional<AttributeColumn> times{};  ///< of integers or of times, with a value in each row
    std::vector<AttributeColumn> attributes{};
};

/// The rows for which all of this holds.
struct RowChoice {
    Period period{};
    std::optional<uint64_t> vertex{};  ///< at either end; if it is missing, that is a VertexError
    Filter where{};                    ///< it can also name the column "time"
};

/// Vertices, and any number of *rows* between them, as one transaction sees them. A cheap handle, under the rules of a
/// Graph. A row is an edge with a weight, and perhaps a time and attributes. It never changes. Repeats and self-loops
/// are kept, and so is the order of the ends, even without a direction.
///
/// The first row decides whether all have integers for their times, or all have a Time, or none has either. Attributes
/// are as in teseo/attributes.hpp, except that those of the rows cannot be called "time".
///
/// Writers that only add rows between existing vertices never conflict. The removal of a vertex conflicts with a new
/// row at that vertex. Rows are stored some thousands to a block, and their removal conflicts with another transaction
/// that has rewritten the block, as those that add rows do with blocks that are not full.
class Multigraph {
public:
    /// Both throw a LogicalError as those of Transaction do.
    static Multigraph create(Transaction& transaction, std::string_view name, Direction direction);
    static Multigraph open(const Transaction& transaction, std::string_view name);
    /// Drops its names too, unlike Transaction::drop().
    static void drop(Transaction& transaction, std::string_view name);

    const Transaction& transaction() const noexcept;
    const std::string& name() const noexcept;
    Direction direction() const;
    uint64_t num_vertices() const;
    /// The number of rows.
    uint64_t num_edges() const;
    /// Integer or time. Nothing if the rows have no times, or there has been no row yet.
    std::optional<AttributeType> time_type() const;
    std::vector<Attribute> edge_attributes() const;

    // These add the missing ends. Rows may come in any order of time. Times may also be given as reals, which are Unix
    // seconds, or as texts in ISO 8601.

    void add_edges(EdgeRows rows);
    void add_edge(uint64_t source, uint64_t destination, double weight = 1, const AttributeValue& time = {},
                  const AttributeValues& attributes = {});

    /// By time, and then in the order in which they were added.
    EdgeRows edges(const RowChoice& choice = {}) const;

    // These three return how many rows have gone.

    uint64_t remove_edges(const RowChoice& choice);
    /// Removes the rows whose time is earlier, and the vertices that this leaves with no row and no attribute.
    uint64_t expire(const AttributeValue& before);
    /// With its rows and its name. Throws a VertexError if it is missing.
    uint64_t remove_vertex(uint64_t vertex);

    /// A read-only graph of the vertices alone, for their ids and for reading their Attributes.
    Graph vertices() const;
    /// For vertices that go by names. Their graph() is vertices().
    VertexNames names() const;
    /// As those of teseo/batches.hpp and teseo/attributes.hpp.
    uint64_t add_vertices(const std::vector<uint64_t>& vertices, const std::vector<AttributeColumn>& columns = {});
    void set_vertex(uint64_t vertex, const AttributeValues& values);

    /// The graph of the rows in the period that pass the filters, without self-loops. `options.repeated` makes one
    /// edge of each pair's rows, in their order. A sum is exact until it is rounded, once. The vertices are the ends of
    /// the edges. View::at() moves it, in a time that follows the rows that enter and leave.
    View view(const Period& period = {}, const ViewOptions& options = {}) const;

private:
    friend class detail::MultigraphParts;

    explicit Multigraph(std::shared_ptr<detail::MultigraphParts> parts) noexcept : parts_(std::move(parts)) {}

    std::shared_ptr<detail::MultigraphParts> parts_;
};

struct ArrivalTimes {
    std::vector<uint64_t> vertices;  ///< ascending
    AttributeColumn times;           ///< in step with them
};

/// The earliest time at which each other vertex can be reached from `source`, along rows of strictly rising times that
/// lie in the period and pass the filter. Throws a VertexError if the source is missing, and a LogicalError if the rows
/// have no times.
ArrivalTimes earliest_arrival(const Multigraph& multigraph, uint64_t source, const Period& period = {},
                              const Filter& where = {});

}  // namespace teseo

#endif
