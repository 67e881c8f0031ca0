#include <iostream>

#include "cli/commands.hpp"
#include "cli/database.hpp"
#include "cli/outputs.hpp"
#include "engine/base/value_text.hpp"

namespace teseo::cli {

void execute(const TagCommand& command) {
    if (command.name) {
        Database database(command.database, Database::Use::writing);
        command.removes ? database.untag(*command.name) : database.tag(*command.name);
        database.close();
        return;
    }
    Outputs::check_files({"-"}, command.database);
    for (const auto& [name, time] : Database(command.database, Database::Use::reading).tags())
        std::cout << name << '\t' << detail::text_of(Time(std::chrono::floor<std::chrono::seconds>(time))) << '\n';
}

}  // namespace teseo::cli
