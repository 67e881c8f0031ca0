#include "cli/commands.hpp"
#include "cli/input.hpp"
#include "cli/outputs.hpp"

namespace teseo::cli {

void execute(const Convert& convert) {
    const Outputs outputs = Outputs::check_graph(convert.output, convert.input.path);
    Input input = convert.input;
    input.options.attributes = convert.keeps_attributes;
    input.drops_attributes = !convert.keeps_attributes;
    save(open(input, outputs), convert.output, convert.input.quiet);
}

}  // namespace teseo::cli
