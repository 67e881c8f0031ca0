#include "cli/events.hpp"

#include <utility>

#include "cli/messages.hpp"
#include "cli/threads.hpp"
#include "data/multigraph/parts.hpp"
#include "data/views/file_selection.hpp"
#include "io/options.hpp"
#include "io/values/file_values.hpp"
#include "teseo/attributes.hpp"

namespace teseo::cli {

Multigraph load_multigraph(io::GraphFile file, bool quiet) {
    Step loading("loading", quiet);
    Teseo database(database_options());
    Transaction transaction = database.start_transaction();
    Multigraph multigraph = Multigraph::create(transaction, loaded_graph, file.direction);
    io::load(multigraph, std::move(file));
    const Multigraph loaded = Multigraph::open(layer::commit_to_snapshot(transaction), loaded_graph);
    loading.finish("loaded " + describe_size(loaded));
    return loaded;
}

RowClock clock_of(const Multigraph& multigraph, const std::string& need) {
    const std::optional<detail::TimeSpan> times = detail::MultigraphParts::of(multigraph).times_in({});
    return {multigraph.time_type(), times ? std::optional(times->last) : std::nullopt, need};
}

Period period_of(const Multigraph& multigraph, const Input& input) {
    if (input.from.empty() && input.to.empty()) return {};
    return clock_of(multigraph, input.from.empty() ? "--to" : "--from").period_of(input);
}

ViewOptions window_options(const Input& input) {
    ViewOptions options = input.selection;
    options.repeated = input.repeated.value_or(Repeated::sum);
    return options;
}

io::GraphFile list_rows(const Multigraph& multigraph, const Input& input) {
    io::GraphFile file;
    file.direction = multigraph.direction();
    multigraph.vertices().for_each_vertex([&](uint64_t id) { file.vertices.push_back(id); });
    EdgeRows rows = multigraph.edges({period_of(multigraph, input)});
    file.edges = std::move(rows.edges);
    file.times = std::move(rows.times);
    if (input.options.attributes == decltype(input.options.attributes)(false)) return file;
    file.vertex_attributes = Attributes(multigraph.vertices()).vertex_columns();
    file.edge_attributes = std::move(rows.attributes);
    return file;
}

void select_period(io::GraphFile& file, const Input& input) {
    if ((input.from.empty() && input.to.empty()) || file.edges.empty()) return;
    const RowClock clock(file.times ? std::optional(file.times->attribute().type) : std::nullopt,
                         file.times ? static_cast<int64_t>(*detail::ColumnAccess::words(*file.times)[0]) : 0,
                         input.from.empty() ? "--to" : "--from");
    const auto [start, end] = clock.period_of(input);
    ViewOptions selection;
    if (start.index() != 0) selection.edges = col("time") >= start;
    if (end.index() != 0) selection.edges = selection.edges && col("time") < end;
    detail::select_rows(file, selection, true);
}

std::string describe_size(const Multigraph& multigraph) {
    return count_of(multigraph.num_vertices(), "vertex", "vertices") + " and " +
           count_of(multigraph.num_edges(), "row", "rows");
}

}  // namespace teseo::cli
