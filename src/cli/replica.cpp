#include "teseo/replica.hpp"

#include <filesystem>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/database.hpp"
#include "cli/input.hpp"
#include "cli/messages.hpp"
#include "cli/new_database.hpp"
#include "cli/outputs.hpp"
#include "io/byte_source.hpp"
#include "io/output_file.hpp"

namespace teseo::cli {
namespace {

std::string changes_in(const std::string& source, const std::string& name) {
    if (source != "-" && std::filesystem::is_directory(source))
        return Replica::open(Database(source, Database::Use::reading).start_transaction(true), name).changes_since();
    io::ByteSource file(source, {});
    std::string changes;
    std::string piece(size_t{1} << 16U, '\0');
    for (size_t size = file.read(piece); size != 0; size = file.read(piece)) changes.append(piece, 0, size);
    return changes;
}

void create_replica(const ReplicaCommand& command, const std::string& name) {
    Outputs::check_database(command.database);
    change_or_create(command.database, [&](Teseo& database) {
        database.transact([&](Transaction& transaction) {
            Replica::create(transaction, name, command.id, command.bias,
                            command.undirected ? Direction::undirected : Direction::directed);
        });
    });
}

void export_changes(const ReplicaCommand& command, const std::string& name) {
    Outputs::check_files({command.file, "-"}, command.database);
    const Replica replica =
        Replica::open(Database(command.database, Database::Use::reading).start_transaction(true), name);
    io::OutputFile out(command.file);
    (out << replica.changes_since(command.since)).commit();
    (command.file == "-" ? std::cerr : std::cout) << replica.cursor() << '\n';
}

}  // namespace

void execute(const ReplicaCommand& command) {
    const std::string name = command.graph.empty() ? usual_replica : command.graph;
    switch (command.action) {
        case ReplicaCommand::Action::create: create_replica(command, name); break;
        case ReplicaCommand::Action::export_changes: export_changes(command, name); break;
        case ReplicaCommand::Action::merge: {
            const std::string changes = changes_in(command.file, name);
            const std::string size =
                Database(command.database, Database::Use::writing).transact([&](Transaction& transaction) {
                    Replica replica = Replica::open(transaction, name);
                    replica.merge_changes(changes);
                    return describe_size(replica.graph());
                });
            std::cerr << "merged, for " << size << " in all\n";
            break;
        }
        case ReplicaCommand::Action::purge: {
            const uint64_t gone =
                Database(command.database, Database::Use::writing).transact([&](Transaction& transaction) {
                    return Replica::open(transaction, name).purge(command.before);
                });
            std::cerr << "forgot " << gone << " vertices and edges\n";
        }
    }
}

}  // namespace teseo::cli
