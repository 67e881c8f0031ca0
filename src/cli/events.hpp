// Inputs that are multigraphs: those of a database, and files that are read as one.
#pragma once

#include <string>

#include "cli/input.hpp"
#include "cli/times.hpp"

namespace teseo::cli {

/// In a new database in memory, under the name `loaded_graph`.
Multigraph load_multigraph(io::GraphFile file, bool quiet);

/// `need` is what asks for the times.
RowClock clock_of(const Multigraph& multigraph, const std::string& need);
/// Of --from and --to.
Period period_of(const Multigraph& multigraph, const Input& input);
/// The input's selection, with its rule for repeats.
ViewOptions window_options(const Input& input);

/// All its rows, with the attributes that the input keeps, and with ids for its vertices as they are.
io::GraphFile list_rows(const Multigraph& multigraph, const Input& input);
/// Leaves the rows from --from up to --to.
void select_period(io::GraphFile& file, const Input& input);

/// "5 vertices and 3 rows"
std::string describe_size(const Multigraph& multigraph);

}  // namespace teseo::cli
