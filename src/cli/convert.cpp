#include "cli/commands.hpp"
#include "cli/input.hpp"

namespace teseo::cli {

void execute(const Convert& convert) { save(open(convert.input), convert.output, convert.input.quiet); }

}  // namespace teseo::cli
