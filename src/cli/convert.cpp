#include "cli/commands.hpp"
#include "cli/database.hpp"
#include "cli/events.hpp"
#include "cli/input.hpp"
#include "cli/outputs.hpp"

namespace teseo::cli {

void execute(const Convert& convert) {
    const Outputs outputs = Outputs::check_graph(convert.output, convert.input.path);
    Input input = convert.input;
    input.options.attributes = convert.keeps_attributes;
    input.drops_attributes = !convert.keeps_attributes;
    const bool selects = input.selects || !input.from.empty() || !input.to.empty();
    // A multigraph stays one, unless there is a rule by which its rows become edges.
    if (selects && !input.repeated && (is_database(input) ? holds_multigraph(input) : input.options.multigraph)) {
        input.options.multigraph = true;
        const Multigraph rows = load_multigraph(read(input, outputs), input.quiet);
        save({.graph = rows.vertices(), .rows = rows}, convert.output, input.quiet);
        return;
    }
    save((input.repeated ? open : open_whole)(input, outputs), convert.output, input.quiet);
}

}  // namespace teseo::cli
