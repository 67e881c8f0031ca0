#include "teseo/multigraph.hpp"

#include <utility>

#include "data/multigraph/parts.hpp"
#include "data/names/name_store.hpp"
#include "engine/base/time_column.hpp"
#include "teseo/attributes.hpp"
#include "teseo/batches.hpp"

namespace teseo {

using namespace detail;

Multigraph Multigraph::create(Transaction& transaction, std::string_view name, Direction direction) {
    return layer::atomically(transaction, [&] {
        if (transaction.contains(name)) throw LogicalError("'" + std::string(name) + "' already exists");
        layer::Space space(transaction, multigraph_kind, name);
        Shelf::create(space);
        space.create_graph(MultigraphParts::vertices_part, direction);
        Multigraph made = open(transaction, name);
        made.parts_->names.forget();  // of something that was dropped without them
        return made;
    });
}

Multigraph Multigraph::open(const Transaction& transaction, std::string_view name) {
    return Multigraph(std::make_shared<MultigraphParts>(layer::Space(transaction, multigraph_kind, name)));
}

void Multigraph::drop(Transaction& transaction, std::string_view name) {
    layer::atomically(transaction, [&] {
        VertexNames names = open(transaction, name).names();
        transaction.drop(name);
        names.forget();
    });
}

const Transaction& Multigraph::transaction() const noexcept { return parts_->space.transaction(); }
const std::string& Multigraph::name() const noexcept { return parts_->space.name(); }
Direction Multigraph::direction() const { return parts_->vertices.direction(); }
uint64_t Multigraph::num_vertices() const { return parts_->vertices.num_vertices(); }
uint64_t Multigraph::num_edges() const { return parts_->shelf.count_rows(); }
std::optional<AttributeType> Multigraph::time_type() const { return RowSchema(parts_->vertices).time_type(); }
std::vector<Attribute> Multigraph::edge_attributes() const { return RowSchema(parts_->vertices).attributes(); }

void Multigraph::add_edges(EdgeRows rows) {
    layer::atomically(transaction(),
                      [&] { rows.edges.empty() ? require_fitting(rows.attributes, 0) : parts_->add(std::move(rows)); });
}

void Multigraph::add_edge(uint64_t source, uint64_t destination, double weight, const AttributeValue& time,
                          const AttributeValues& attributes) try {
    EdgeRows row{{{source, destination, weight}}, {}, as_one_row(attributes)};
    if (time.index() != 0) row.times = as_one_row({}, time);
    add_edges(std::move(row));
} catch (const BadTime& error) {
    throw Misfit(error.fault + (error.is_in_doubt ? "; give it as in 2024-05-01" : ""));
}

EdgeRows Multigraph::edges(const RowChoice& choice) const {
    const RowSchema schema(parts_->vertices);
    RowList list = gather(parts_->choose(choice, schema).parts, schema.attributes());
    EdgeRows rows{std::move(list.edges), {}, std::move(list.columns)};
    if (!schema.time_type()) return rows;
    Words& times = ColumnAccess::words(rows.times.emplace(Attribute{std::string(time_heading), *schema.time_type()}));
    times.resize(list.moments.size());
    for (size_t row = 0; row < times.size(); ++row) times.set(row, static_cast<uint64_t>(list.moments[row].time));
    return rows;
}

uint64_t Multigraph::remove_edges(const RowChoice& choice) {
    return layer::atomically(transaction(),
                             [&] { return parts_->remove(parts_->choose(choice, RowSchema(parts_->vertices))); });
}

uint64_t Multigraph::expire(const AttributeValue& before) {
    if (before.index() == 0)
        throw Misfit("expire() needs the time before which the rows are to go", Misfit::Cause::type);
    return layer::atomically(transaction(), [&] {
        const RowSchema schema(parts_->vertices);
        schema.require_times("expire()");
        const MultigraphParts::Chosen chosen = parts_->choose({.period = {.end = before}}, schema);
        const uint64_t removed = parts_->remove(chosen);
        parts_->remove_bare_ends(chosen);
        return removed;
    });
}

uint64_t Multigraph::remove_vertex(uint64_t vertex) {
    return layer::atomically(transaction(), [&] {
        const uint64_t removed = remove_edges({.vertex = vertex});
        parts_->remove_vertices({vertex});
        return removed;
    });
}

Graph Multigraph::vertices() const {
    return Access::open_graph(transaction(), {name(), MultigraphParts::vertices_part});
}

VertexNames Multigraph::names() const { return NameStore::showing(parts_->names, vertices()); }

uint64_t Multigraph::add_vertices(const std::vector<uint64_t>& vertices, const std::vector<AttributeColumn>& columns) {
    return teseo::add_vertices(parts_->vertices, vertices, columns);
}

void Multigraph::set_vertex(uint64_t vertex, const AttributeValues& values) {
    Attributes(parts_->vertices).set_vertex(vertex, values);
}

}  // namespace teseo
