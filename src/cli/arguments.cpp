#include "cli/arguments.hpp"

#include <CLI/CLI.hpp>
#include <map>

namespace teseo::cli {
namespace {

/// An option whose value is one of some words.
template <class Value, class Target>
CLI::Option* add_choice(CLI::App& app, const std::string& name, Target& target,
                        const std::map<std::string, Value>& choices, const std::string& help) {
    const auto choose = [&target, choices](const std::string& word) { target = choices.at(word); };
    return app.add_option_function<std::string>(name, choose, help)->check(CLI::IsMember(choices));
}

void add_input(CLI::App& app, Input& input) {
    app.add_option("INPUT", input.path, "A graph file, or - for standard input")->required();
    add_choice<io::Format>(app, "--format", input.options.format,
                           {{"edges", io::Format::edge_list}, {"metis", io::Format::metis}},
                           "The input's format, if its name does not tell");
    app.add_option("--threads", input.threads, "How many threads to use; by default, one for each core")
        ->check(CLI::Range(1, 4096));
    app.add_flag("-q,--quiet", input.quiet, "Print no timings");
}

CLI::App* add_run(CLI::App& parent, Run& run) {
    CLI::App& app = *parent.add_subcommand("run", "Run a kernel, and print a line 'vertex value' for each vertex");
    add_choice<Kernel>(app, "KERNEL", run.kernel, {{"bfs", Kernel::bfs}, {"pr", Kernel::pr}},
                       "Breadth-first search or PageRank")
        ->required();
    add_input(app, run.input);
    app.add_option("--source", run.source, "Where bfs starts; by default, at the lowest vertex");
    app.add_option("--iterations", run.iterations, "For pr")->check(CLI::Range(0, INT32_MAX))->capture_default_str();
    app.add_option("--damping", run.damping, "For pr")->check(CLI::Range(0.0, 1.0))->capture_default_str();
    app.add_option("--top", run.top, "Print only this many vertices: the highest ranks, or the nearest")
        ->check(CLI::Range(int64_t{1}, INT64_MAX));
    app.footer("Examples:\n  teseo run pr web.txt --top 10\n  teseo run bfs roads.graph --source 1");
    return &app;
}

CLI::App* add_demo(CLI::App& parent, Demo& demo) {
    CLI::App& app = *parent.add_subcommand("demo", "Stream transactions into a graph while PageRank runs on snapshots");
    app.add_option("--scale", demo.scale, "The graph has 2^SCALE vertices")
        ->check(CLI::Range(4, 26))
        ->capture_default_str();
    app.add_option("--seconds", demo.seconds, "How long to write")
        ->check(CLI::Range(0.0, 86400.0))
        ->capture_default_str();
    app.footer("Examples:\n  teseo demo\n  teseo demo --scale 20 --seconds 60");
    return &app;
}

}  // namespace

Command parse_arguments(int argc, const char* const* argv) {
    CLI::App app("teseo: an embedded transactional graph store", "teseo");
    app.set_version_flag("--version", "teseo " PACKAGE_VERSION);
    app.require_subcommand(1);
    Run run;
    Demo demo;
    Command command = bad_usage;
    add_run(app, run)->callback([&] { command = run; });
    add_demo(app, demo)->callback([&] { command = demo; });
    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? success : bad_usage;
    }
    return command;
}

}  // namespace teseo::cli
