#include "io/listing.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "io/options.hpp"
#include "io/text/file_names.hpp"
#include "io/values/attribute_names.hpp"
#include "io/values/file_values.hpp"
#include "teseo/attributes.hpp"

namespace teseo::io {

template <class Test>
bool Listing::all_weights(Test test) const {
    if (rows_) return std::ranges::all_of(rows_->edges, test, &WeightedEdge::weight);
    bool all = true;
    for (uint64_t rank = 0; all && rank < vertices(); ++rank) {
        iterator_.edges(rank, true, [&](uint64_t, double weight) { all &= test(weight); });
    }
    return all;
}

Listing::Listing(const Graph& graph, const WriteOptions& options, const VertexNames* stored)
    : graph_(graph),
      options_(options),
      iterator_(graph.iterator()),
      directed_(graph.direction() == Direction::directed),
      of_vertices_(Attributes(graph).of_vertices()),
      of_edges_(Attributes(graph).of_edges()),
      ids_(graph.num_vertices()) {
    for (uint64_t rank = 0; rank < ids_.size(); ++rank) ids_[rank] = graph.vertex_id(rank);
    if (stored != nullptr && stored->kind() == VertexNames::Kind::names) stored_names_ = stored->names_of(ids_);
    for (uint64_t rank = 0; has_names() && rank < ids_.size(); ++rank) {
        if ((stored_names_.empty() && ids_[rank] >= options.names.size()) || fault_of_name(name(rank)) != nullptr) {
            throw VertexError(ids_[rank], "vertex " + std::to_string(ids_[rank]) + " has no name that a file can hold");
        }
    }
    weighted_ = !all_weights([](double weight) { return weight == 1; });
}

Listing::Listing(const Multigraph& multigraph, const WriteOptions& options) : Listing(multigraph.names(), options) {
    rows_ = multigraph.edges();
    has_rows_.resize(vertices());
    for (WeightedEdge& edge : rows_->edges) {
        edge = {graph_.logical_id(edge.source), graph_.logical_id(edge.destination), edge.weight};
        has_rows_[edge.source] = has_rows_[edge.destination] = true;
    }
    of_edges_ = multigraph.edge_attributes();
    if (rows_->times) of_edges_.insert(of_edges_.begin(), rows_->times->attribute());
    weighted_ = !all_weights([](double weight) { return weight == 1; });
}

bool Listing::has_weights_within(double least, double most) const {
    return all_weights([&](double weight) { return weight >= least && weight <= most; });
}

bool Listing::has_whole_weights_within(double least, double most) const {
    return all_weights(
        [&](double weight) { return weight >= least && weight <= most && std::trunc(weight) == weight; });
}

std::vector<AttributeColumn> Listing::take_vertex_columns() {
    took_vertices_ = true;
    return Attributes(graph_).vertex_columns();
}

std::vector<AttributeColumn> Listing::take_edge_columns() {
    took_edges_ = true;
    std::vector<AttributeColumn> columns = rows_ ? std::move(rows_->attributes) : Attributes(graph_).edge_columns();
    std::ranges::copy(rename_reserved(columns, rows_ ? OwnColumns::of_rows : OwnColumns::of_edges, Case::any),
                      std::back_inserter(warnings));
    if (rows_ && rows_->times) columns.insert(columns.begin(), std::move(*rows_->times));
    return columns;
}

std::optional<AttributeColumn> Listing::take_times() {
    if (!rows_ || !rows_->times) return std::nullopt;
    of_edges_.erase(of_edges_.begin());
    return std::exchange(rows_->times, std::nullopt);
}

void Listing::leave_out(const std::string& attribute) {
    if (std::ranges::count(left_out_, attribute) == 0) left_out_.push_back(attribute);
}

void Listing::leave_out_unless(std::vector<AttributeColumn>& columns,
                               const std::function<bool(std::string_view)>& fits) {
    std::erase_if(columns, [&](const AttributeColumn& column) {
        const bool stays =
            fits(column.attribute().name) && std::ranges::all_of(detail::ColumnAccess::words(column).texts(), fits);
        if (!stays) leave_out(column.attribute().name);
        return !stays;
    });
}

void Listing::warn_of_left_out(const std::string& file_name) {
    for (const Attribute& attribute : took_edges_ ? std::vector<Attribute>() : of_edges_) leave_out(attribute.name);
    for (const Attribute& attribute : took_vertices_ ? std::vector<Attribute>() : of_vertices_)
        leave_out(attribute.name);
    if (left_out_.empty()) return;
    const bool table_would_help = !took_vertices_ && !of_vertices_.empty();
    warnings.push_back(
        file_name + ": left out the attributes " + list_names(left_out_) + ", which this format cannot hold" +
        (table_would_help ? "; a table of the vertices keeps theirs" + advise(Option::vertex_table) : ""));
}

void Listing::note_renumbering(std::string_view format) {
    if (ids_.empty() || (!has_names() && ids_.front() == 1 && ids_.back() == ids_.size())) return;
    warnings.push_back(std::string(format) + " cannot hold the " + (has_names() ? "names" : "ids") +
                       ": the vertices are numbered from 1, in ascending order");
}

}  // namespace teseo::io
