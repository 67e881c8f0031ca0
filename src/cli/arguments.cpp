#include "cli/arguments.hpp"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <charconv>
#include <filesystem>
#include <iostream>
#include <map>
#include <sstream>

#include "cli/messages.hpp"
#include "io/options.hpp"

namespace teseo::cli {
namespace {

/// An option whose value is one of some words.
template <class Value, class Target>
CLI::Option* add_choice(CLI::App& app, const std::string& name, Target& target,
                        const std::map<std::string, Value>& choices, const std::string& help) {
    const auto choose = [&target, choices](const std::string& word) { target = choices.at(word); };
    return app.add_option_function<std::string>(name, choose, help)
        ->transform(CLI::IsMember(choices, CLI::ignore_case));
}

/// CLI11's own conversion takes 010 for 8, -1 for 2^64 - 1, and NaN for within any range.
template <class Number, class Target>
CLI::Option* add_number(CLI::App& app, const std::string& name, Target& target, Number least, Number most,
                        const std::string& help) {
    const auto parse = [&target, name, least, most](const std::string& word) {
        Number number{};
        const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
        if (error == std::errc{} && end == word.data() + word.size() && number >= least && number <= most) {
            target = number;
            return;
        }
        std::ostringstream cause;
        cause << "'" << word << "' is not a " << (std::is_integral_v<Number> ? "whole " : "") << "number from " << least
              << " to " << most;
        throw CLI::ValidationError(name, cause.str());
    };
    return app.add_option_function<std::string>(name, parse, help)->type_name("NUMBER");
}

enum class FormatUse { reading, writing };

std::map<std::string, io::Format> formats_for(FormatUse use) {
    std::map<std::string, io::Format> choices;
    for (const io::FormatName& known : io::format_names) {
        if (known.is_written || use == FormatUse::reading) choices.emplace(known.name, known.format);
    }
    return choices;
}

void add_format(CLI::App& app, FormatUse use, std::optional<io::Format>& format, const std::string& help) {
    add_choice(app, use == FormatUse::reading ? "--format" : "--to", format, formats_for(use), help);
}

void add_quiet(CLI::App& app, bool& quiet) { app.add_flag("-q,--quiet", quiet, "Print no timings and no progress"); }

void add_graph(CLI::App& app, std::string& graph) {
    app.add_option("--graph", graph, "A named graph of the database, and not its default one")->type_name("NAME");
}

std::string fault_of_name(const std::string& name) { return name.empty() ? "the name is empty" : ""; }

void add_database(CLI::App& app, std::string& database) {
    app.add_option("DATABASE", database, "A directory")->required()->check(fault_of_name);
}

template <class Target>
CLI::Option* add_tag(CLI::App& app, const std::string& name, Target& tag, const std::string& help) {
    return app.add_option(name, tag, help)->check(fault_of_name);
}

/// A second filter narrows the first.
void add_filter(CLI::App& app, const std::string& name, Input& input, Filter& filter, const std::string& help) {
    const auto parse = [&input, &filter, name](const std::vector<std::string>& texts) {
        input.selects = true;
        try {
            for (const std::string& text : texts) filter = filter && Filter::parse(text);
        } catch (const LogicalError& error) {
            throw CLI::ValidationError(name, error.what());
        }
    };
    app.add_option_function<std::vector<std::string>>(name, parse, help)->type_name("FILTER")->allow_extra_args(false);
}

void add_selection(CLI::App& app, Input& input) {
    add_filter(app, "--where", input, input.selection.edges,
               "Only the edges that pass, as in 'airline != FR and km < 900'");
    add_filter(app, "--where-vertex", input, input.selection.vertices,
               "Only the vertices that pass, with the edges between them");
    const auto take_weight = [&input](const std::string& name) {
        input.selection.weight = name;
        input.selects = true;
        input.options.guesses_weight = name == "weight";
    };
    app.add_option_function<std::string>("--weight", take_weight, "This attribute of the edges is their weight")
        ->type_name("ATTRIBUTE");
    std::map<std::string, Repeated> rules;
    for (const auto& [name, rule] : io::repeated_names) rules.emplace(name, rule);
    add_choice(app, "--repeated", input.repeated, rules,
               "How repeated edges become one; by default the first counts, and the rows of a multigraph add up");
    app.add_option("--vertices", input.options.vertices, "A table of the vertices' attributes, in CSV or TSV")
        ->type_name("FILE");
}

/// With a `format`, --to may also name that, which no time can be taken for.
void add_times(CLI::App& app, Input& input, std::optional<io::Format>* format) {
    io::ReadOptions& options = input.options;
    const auto add_text = [&](const std::string& name, const char* kind, auto& target, const std::string& help) {
        const auto take = [&options, &target, name](const std::string& text) {
            if (text.empty()) throw CLI::ValidationError(name, "it is empty");
            target = text;
            options.multigraph = true;
        };
        return app.add_option_function<std::string>(name, take, help)->type_name(kind);
    };
    app.add_flag("--multigraph", options.multigraph, "Read every row of a file, with its time, as a multigraph");
    CLI::Option* time = add_text("--time", "COLUMN", options.time, "The same, with the times in this column");
    app.add_flag_callback(
           "--no-time", [&] { options.time = false; }, "No column has times, whatever its heading")
        ->excludes(time);
    CLI::Option* day_first =
        app.add_flag_callback("--day-first", [&] { options.day_first = true; }, "03/04/2024 is in April");
    app.add_flag_callback(
           "--month-first", [&] { options.day_first = false; }, "03/04/2024 is in March")
        ->excludes(day_first);
    add_text("--from", "TIME", input.from, "Only the rows from this time on");
    if (format == nullptr) {
        add_text("--to", "TIME", input.to, "Only the rows before this time");
        return;
    }
    const auto take_each = [&input, format](const std::vector<std::string>& words) {
        const std::map<std::string, io::Format> formats = formats_for(FormatUse::writing);
        for (std::string word : words) {
            if (word.find_first_of("-0123456789") == 0) {
                input.to = word;
                input.options.multigraph = true;
            } else if (const std::string fault = CLI::IsMember(formats, CLI::ignore_case)(word); fault.empty()) {
                *format = formats.at(CLI::detail::to_lower(word));
            } else {
                throw CLI::ValidationError("--to", fault);
            }
        }
    };
    app.add_option_function<std::vector<std::string>>(
           "--to", take_each,
           "The output's format, one of " + CLI::IsMember(formats_for(FormatUse::writing)).get_description() +
               "; by default, found from its name. With a time: only the rows before that")
        ->type_name("FORMAT|TIME")
        ->allow_extra_args(false);
}

void add_input(CLI::App& app, Input& input, std::optional<io::Format>* output_format = nullptr) {
    app.add_option("INPUT", input.path, "A graph file, - for standard input, or a database directory")->required();
    add_graph(app, input.graph);
    add_tag(app, "--tag", input.tag, "A database as it was when it got this tag")->type_name("NAME");
    io::ReadOptions& options = input.options;
    add_format(app, FormatUse::reading, options.format,
               "The input's format; by default, found from its content and name");
    CLI::Option* directed = app.add_flag_callback(
        "--directed", [&] { options.direction = Direction::directed; }, "Whatever the input says");
    app.add_flag_callback(
           "--undirected", [&] { options.direction = Direction::undirected; },
           "Whatever the input says; the default if it says nothing")
        ->excludes(directed);
    const auto split_columns = [&](const std::string& list) {
        options.columns = CLI::detail::split(list, ',');
        if (options.columns.size() < 2 || options.columns.size() > 3)
            throw CLI::ValidationError("--columns", "give two or three headings or positions");
        if (std::ranges::count(options.columns, "0") != 0)
            throw CLI::ValidationError("--columns", "positions count from 1");
    };
    app.add_option_function<std::string>("--columns", split_columns,
                                         "These columns, by their headings or their positions from 1")
        ->type_name("SOURCE,TARGET[,WEIGHT]");
    CLI::Option* bipartite = app.add_flag_callback(
        "--bipartite", [&] { options.bipartite = true; },
        "Sources and targets are two kinds of vertex, each with ids of its own; the default if the input says so");
    app.add_flag_callback(
           "--no-bipartite", [&] { options.bipartite = false; }, "They share their ids, whatever the input says")
        ->excludes(bipartite);
    app.add_flag("--names", options.names, "The ids are names, even if the first ones look like numbers");
    app.add_option("--encoding", options.encoding, "Such as CP1251; by default Unicode, or else Windows-1252");
    add_selection(app, input);
    add_times(app, input, output_format);
    add_number(app, "--threads", input.threads, 1, 4096, "How many threads to use; by default, one for each core");
    add_quiet(app, input.quiet);
}

/// Adds the subcommands. The one that is parsed stores itself in `command`.
class Subcommands {
public:
    Subcommands(CLI::App& parent, Command& command) : parent_(parent), command_(command) {
        add_run();
        add_watch();
        add_stats();
        add_convert();
        add_generate();
        add_database_commands();
        add_version_commands();
        add_replica_commands();
        add_demo();
    }

private:
    template <class Parsed>
    CLI::App& add(const std::string& name, Parsed& parsed, const std::string& help,
                  std::initializer_list<const char*> examples) {
        std::string footer = "Examples:";
        for (const char* example : examples) footer.append("\n  teseo ").append(name).append(" ").append(example);
        return *parent_.add_subcommand(name, help)->footer(footer)->callback([this, &parsed] { command_ = parsed; });
    }

    void add_run() {
        CLI::App& app =
            add("run", run_, "Run a kernel, and print a line 'vertex value' for each vertex",
                {"pr web.txt --top 10", "sssp roads.gr --source 1 -o distances.txt",
                 "leiden friends.csv -o communities.graphml", "betweenness roads.gr --weighted --samples 100 --top 5"});
        std::map<std::string, Kernel> kernels;
        for (int kernel = 0; kernel <= static_cast<int>(Kernel::earliest_arrival); ++kernel)
            kernels.emplace(name_of(static_cast<Kernel>(kernel)), static_cast<Kernel>(kernel));
        add_choice(
            app, "KERNEL", run_.kernel, kernels,
            "Paths: bfs, sssp. Importance: pr (PageRank), betweenness, core (core numbers). Components: wcc, scc. "
            "Communities: leiden, cdlp. Density: lcc (clustering), triangles. A spanning forest: forest. "
            "Along rows of rising times: earliest_arrival")
            ->required();
        add_input(app, run_.input);
        CLI::Option* source = app.add_option("--source", run_.sources,
                                             "Where bfs, sssp and earliest_arrival start; by default, at the lowest "
                                             "id. For betweenness, once for each source "
                                             "whose paths count; by default, all")
                                  ->allow_extra_args(false);
        add_number(app, "--samples", run_.samples, uint64_t{1}, UINT64_MAX, "For betweenness: draw this many sources")
            ->excludes(source);
        CLI::Option* weighted = app.add_flag("--weighted", run_.weighted, "For pr and betweenness: use the weights");
        CLI::Option* tolerance =
            add_number(app, "--tolerance", run_.tolerance, 1e-15, 1.0,
                       "For pr: iterate until the errors add up to no more; 1e-6 with --weighted or --restart");
        CLI::Option* restart =
            app.add_option("--restart", run_.restarts, "For pr: once for each vertex where walks restart")
                ->allow_extra_args(false);
        add_number(app, "--iterations", run_.iterations, 0, INT32_MAX, "By default 20 for pr, and 10 for cdlp")
            ->excludes(weighted, tolerance, restart);
        add_number(app, "--damping", run_.damping, 0.0, 1.0, "For pr; by default 0.85");
        add_number(app, "--resolution", run_.resolution, 0.0, 1e9,
                   "For leiden: more gives smaller communities; by default 1");
        add_number(app, "--seed", run_.seed, uint64_t{0}, UINT64_MAX, "For leiden and --samples; by default 1");
        app.parse_complete_callback([this] {
            if (run_.sources.size() > 1 && run_.kernel != Kernel::betweenness)
                throw CLI::ValidationError("--source", "only betweenness takes more than one");
            const bool asks = run_.kernel == Kernel::betweenness || (run_.kernel == Kernel::pr && !run_.iterations);
            run_.weighted |= asks && std::holds_alternative<std::string>(run_.input.selection.weight);
        });
        add_number(app, "--top", run_.top, uint64_t{1}, UINT64_MAX,
                   "Print only this many: the highest, the nearest, the lightest edges, or the largest groups as "
                   "'label size'");
        app.add_option("--label", run_.label, "Print this attribute for each vertex, such as 'label'")
            ->type_name("ATTRIBUTE");
        app.add_option(
               "-o,--output", run_.output,
               "A file for the results; one named .graphml or .gexf gets the graph, with a value on each vertex")
            ->type_name("FILE");
    }

    void add_watch() {
        using enum Kernel;
        CLI::App& app =
            add("watch", watch_,
                "Keep a kernel's answer current under updates, and print 'step vertex value' for what changes",
                {"wcc friends.csv --updates today.txt --batch 100", "pr web.txt --updates - --top 10", "wcc db",
                 "wcc payments.csv --time ts --window 30d --step 1d --merges"});
        add_choice<Kernel>(app, "KERNEL", watch_.kernel,
                           {{"bfs", bfs}, {"pr", pr}, {"wcc", wcc}, {"lcc", lcc}, {"sssp", sssp}},
                           "Breadth-first search, PageRank, components, clustering or shortest paths")
            ->required();
        add_input(app, watch_.input);
        CLI::Option* updates =
            app.add_option("--updates", watch_.updates,
                           "Lines as for 'apply', or - for standard input; they change only a copy in memory. Without "
                           "them, the input is a database, and its writer is followed")
                ->type_name("FILE");
        CLI::Option* window =
            app.add_option(
                   "--window", watch_.window,
                   "Follow a window of this length over rows with times, such as 30d, 12h, 15m or 10s. Each line "
                   "then starts with the window's end")
                ->type_name("DURATION")
                ->excludes(updates);
        app.add_option("--step", watch_.step, "Move the window by this much; by default, after each batch of rows")
            ->type_name("DURATION")
            ->needs(window);
        app.parse_complete_callback([this] {
            std::error_code unknown;
            if (!watch_.updates && watch_.window.empty() &&
                (watch_.input.path == "-" || std::filesystem::is_regular_file(watch_.input.path, unknown)))
                throw CLI::ValidationError("--updates",
                                           "they are needed unless the input is a database, or there is a --window");
            if (!watch_.input.tag.empty() && !watch_.updates && watch_.window.empty())
                throw CLI::ValidationError("--tag",
                                           "a tagged version never changes, so it needs --updates or --window");
            watch_.weighted |=
                watch_.kernel == pr && std::holds_alternative<std::string>(watch_.input.selection.weight);
        });
        add_number(app, "--batch", watch_.batch, uint64_t{1}, UINT64_MAX,
                   "How many updates make a step, unless the input pauses first; by default 1000");
        app.add_option("--source", watch_.source, "Where bfs and sssp start; by default, at the lowest id");
        add_number(app, "--damping", watch_.damping, 0.0, 1.0, "For pr; by default 0.85");
        app.add_flag("--weighted", watch_.weighted, "For pr: use the weights");
        app.add_option("--restart", watch_.restarts, "For pr: once for each vertex where walks restart")
            ->allow_extra_args(false);
        CLI::Option* top = add_number(app, "--top", watch_.top, uint64_t{1}, UINT64_MAX,
                                      "Print this many after each step instead, as 'run' chooses them");
        app.add_flag("--merges", watch_.merges,
                     "For wcc: print 'step merge label...' and 'step split label...' instead")
            ->excludes(top);
    }

    void add_stats() {
        CLI::App& app =
            add("stats", stats_, "Print a graph's size, components and degrees", {"web.txt.gz", "friends.csv --json"});
        add_input(app, stats_.input);
        app.add_flag("--json", stats_.json, "As one JSON object");
    }

    void add_convert() {
        CLI::App& app = add("convert", convert_, "Write a graph in another format",
                            {"web.txt web.mtx.gz", "friends.csv - --to dot | dot -Tsvg >friends.svg"});
        add_input(app, convert_.input, &convert_.output.format);
        app.add_option("OUTPUT", convert_.output.path, "A file, or - for standard output")->required();
        app.add_option("--write-vertices", convert_.output.vertices,
                       "Also write a table of the vertices and their attributes")
            ->type_name("FILE");
        app.add_flag_callback(
            "--no-attributes", [this] { convert_.keeps_attributes = false; }, "Leave the attributes out");
    }

    void add_generate() {
        CLI::App& app = add("generate", generate_, "Write a random undirected graph, with weights from 0 to 1",
                            {"kron --scale 20 -o social.txt", "uniform --scale 10 --seed 7 -o small.mtx"});
        add_choice<Distribution>(app, "KIND", generate_.distribution,
                                 {{"kron", Distribution::kronecker}, {"uniform", Distribution::uniform}},
                                 "With skewed degrees like a social network, or with even ones")
            ->required();
        add_number(app, "--scale", generate_.scale, 1U, 30U, "Draw 16 edges for each of 2^SCALE vertices")->required();
        add_number(app, "--seed", generate_.seed, uint64_t{0}, UINT64_MAX,
                   "The same seed gives the same graph; by default 1");
        app.add_option("-o,--output", generate_.output.path, "A file, or - for standard output")
            ->type_name("FILE")
            ->required();
        add_format(app, FormatUse::writing, generate_.output.format, "Its format; by default, found from its name");
        add_quiet(app, generate_.quiet);
    }

    void add_database_commands() {
        CLI::App& load = add("load", load_, "Add a graph to a database, which is made if it is missing",
                             {"db roads.graph", "db follows.csv --directed --graph follows",
                              "db payments.csv --multigraph --time ts --weight amount --directed --graph pay"});
        add_database(load, load_.database);
        add_input(load, load_.input);
        CLI::Option* all = load.add_flag_callback(
            "--attributes", [this] { load_.attributes = true; }, "Keep the attributes of its vertices and edges");
        load.add_flag_callback(
                "--no-attributes", [this] { load_.attributes = false; }, "Leave them out, with no warning")
            ->excludes(all);

        CLI::App& apply =
            add("apply", apply_, "Apply lines '+ a b [weight]', '- a b', '+ v' and '- v', as one transaction",
                {"db updates.txt", "db - --graph follows"});
        add_database(apply, apply_.database);
        apply.add_option("UPDATES", apply_.updates.path, "A file, or - for standard input")->required();
        add_graph(apply, apply_.updates.graph);
        apply.add_flag(
            "--names", apply_.updates.options.names,
            "In an empty graph that is no replica: the ids are names, even if the first looks like a number");
        apply.add_option("--encoding", apply_.updates.options.encoding,
                         "Such as CP1251; by default Unicode, or else Windows-1252");
        add_number(apply, "--time", apply_.time, uint64_t{0}, UINT64_MAX,
                   "For a replica: the time of all updates; by default its clock's");
        add_quiet(apply, apply_.updates.quiet);

        add_database(add("check", check_, "Verify a database's files and structures, and list what it holds", {"db"}),
                     check_.database);

        CLI::App& backup = add("backup", backup_, "Copy a database, as one checkpoint", {"db db-monday"});
        add_database(backup, backup_.database);
        backup.add_option("DIRECTORY", backup_.directory, "One that is missing or empty")->required();
        add_quiet(backup, backup_.quiet);
    }

    void add_version_commands() {
        CLI::App& tag = add("tag", tag_, "Keep a database's present version under a name, or list those that are kept",
                            {"db monday", "db", "db monday --remove"});
        add_database(tag, tag_.database);
        CLI::Option* name = add_tag(tag, "NAME", tag_.name, "Without it, the tags are listed, oldest version first");
        tag.add_flag("--remove", tag_.removes, "Take the tag away, and give back its space")->needs(name);

        CLI::App& diff = add("diff", diff_, "Print what has changed since a tag, as lines for 'apply'",
                             {"db monday", "db monday tuesday --graph roads"});
        add_database(diff, diff_.database);
        add_tag(diff, "FROM", diff_.from, "A tag")->required();
        add_tag(diff, "TO", diff_.to, "Another tag; by default, the present version");
        diff.add_option("--graph", diff_.graph, "Only this graph or multigraph; '' is the default one")
            ->type_name("NAME");

        CLI::App& restore = add("restore", restore_, "Make a database as it was at a tag, in one transaction",
                                {"db monday", "db monday --graph roads"});
        add_database(restore, restore_.database);
        add_tag(restore, "TAG", restore_.tag, "It stays, and so do all others")->required();
        restore.add_option("--graph", restore_.graph, "Only what has this name; '' is the default graph")
            ->type_name("NAME");
        add_quiet(restore, restore_.quiet);
    }

    void add_replica_commands() {
        using enum ReplicaCommand::Action;
        CLI::App& group =
            add("replica", replica_, "Keep copies of a graph that are changed apart, with 'apply', and merge",
                {"create home --id 1", "summary office -o office.sum", "export home --for office.sum -o changes.bin",
                 "merge office changes.bin", "merge home office", "purge home --before 1700000000000000"});
        group.require_subcommand(1);
        const auto add_action = [&](const char* name, ReplicaCommand::Action action, const char* help) -> CLI::App& {
            CLI::App& app = *group.add_subcommand(name, help)->callback([this, action] { replica_.action = action; });
            add_database(app, replica_.database);
            app.add_option("--graph", replica_.graph, "The replica's name; by default 'replica'")->type_name("NAME");
            return app;
        };
        CLI::App& creating = add_action("create", create, "Make an empty replica, and the database if it is missing");
        add_number(creating, "--id", replica_.id, uint64_t{0}, UINT64_MAX, "One that no other replica has")->required();
        add_choice<Bias>(creating, "--bias", replica_.bias, {{"add", Bias::add}, {"remove", Bias::remove}},
                         "What wins at equal times; by default add");
        creating.add_flag("--undirected", replica_.undirected, "By default it is directed");

        const auto add_output = [&](CLI::App& app) {
            app.add_option("-o,--output", replica_.file, "A file, or - for standard output")
                ->type_name("FILE")
                ->required();
        };
        add_output(add_action("summary", summary, "Write which changes it has, for a peer's 'export --for'"));

        CLI::App& exporting = add_action("export", export_changes, "Write its changes, and print its cursor");
        CLI::Option* since = add_number(exporting, "--since", replica_.since, uint64_t{0}, UINT64_MAX,
                                        "The cursor of an earlier export; by default, all");
        exporting.add_option("--for", replica_.summary, "Only what the replica with this summary lacks")
            ->type_name("FILE")
            ->excludes(since);
        add_output(exporting);

        add_action("merge", merge, "Merge changes in")
            .add_option("SOURCE", replica_.file, "An exported file, - for standard input, or a database")
            ->required();
        add_number(add_action("purge", purge, "Forget old removes; safe only once every replica has all that is older"),
                   "--before", replica_.before, uint64_t{0}, UINT64_MAX, "A time")
            ->required();
    }

    void add_demo() {
        CLI::App& app = add("demo", demo_, "Keep components and PageRank current under a stream of updates",
                            {"--seconds 3", "--scale 20 --seconds 60"});
        add_number(app, "--scale", demo_.scale, 4U, 26U, "The graph has 2^SCALE vertices; by default 18");
        add_number(app, "--seconds", demo_.seconds, 0.0, 86400.0, "How long to write; by default 8");
    }

    CLI::App& parent_;
    Command& command_;
    Run run_;
    Watch watch_;
    Stats stats_;
    Convert convert_;
    Generate generate_;
    Load load_;
    Apply apply_;
    Check check_;
    Backup backup_;
    TagCommand tag_;
    Diff diff_;
    Restore restore_;
    ReplicaCommand replica_;
    Demo demo_;
};

}  // namespace

void IdleOptions::operator()(bool given, const std::string& option, std::initializer_list<Kernel> users) const {
    if (given && std::ranges::count(users, kernel) == 0) warn(option + " has no effect on this kernel");
}

Command parse_arguments(int argc, const char* const* argv) {
    CLI::App app("teseo: an embedded transactional graph store", "teseo");
    app.set_version_flag("--version", "teseo " PACKAGE_VERSION);
    app.footer("'teseo SUBCOMMAND --help' gives the options and examples.");
    app.require_subcommand(0, 1);
    Command command = bad_usage;
    Subcommands subcommands(app, command);
    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? success : bad_usage;
    }
    if (app.get_subcommands().empty()) std::cerr << app.help();
    return command;
}

}  // namespace teseo::cli
