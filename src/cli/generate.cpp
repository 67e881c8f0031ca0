#include <utility>
#include <vector>

#include "cli/commands.hpp"
#include "cli/input.hpp"
#include "cli/messages.hpp"
#include "cli/outputs.hpp"
#include "cli/threads.hpp"

namespace teseo::cli {

void execute(const Generate& generate) {
    Outputs::check_graph(generate.output);
    Step drawing("generating", generate.quiet);
    RandomEdges random(generate.distribution, generate.scale, generate.seed);
    std::vector<WeightedEdge> edges(uint64_t{16} << generate.scale);
    for (WeightedEdge& edge : edges) {
        const auto [source, destination] = random.next();
        edge = {source, destination, random.weight()};
    }
    Teseo database(database_options());
    database.transact([&](Transaction& transaction) { transaction.insert_edges(std::move(edges)); });
    drawing.finish("generated the graph");
    save({database.start_transaction(true)}, generate.output, generate.quiet);
}

}  // namespace teseo::cli
