// The subcommands, each in the file of its name. They report a failure by throwing.
#pragma once

#include "cli/arguments.hpp"

namespace teseo::cli {

void execute(const Run& run);
void execute(const Watch& watch);
void execute(const Stats& stats);
void execute(const Convert& convert);
void execute(const Generate& generate);
void execute(const Load& load);
void execute(const Apply& apply);
void execute(const Check& check);
void execute(const Backup& backup);
void execute(const TagCommand& command);
void execute(const Diff& diff);
void execute(const Restore& restore);
void execute(const ReplicaCommand& command);
void execute(const Demo& demo);

}  // namespace teseo::cli
