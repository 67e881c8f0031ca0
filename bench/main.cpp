#include <omp.h>

#include <CLI/CLI.hpp>
#include <iostream>
#include <map>

#include "benchmarks.hpp"

int main(int argc, char** argv) try {
    using namespace teseo::bench;
    const std::map<std::string, void (*)(const Settings&)> benchmarks{{"ageing", ageing},
                                                                      {"attributes", attributes},
                                                                      {"batches", batches},
                                                                      {"bulk", bulk},
                                                                      {"changes", changes_and_undo},
                                                                      {"dag", dag},
                                                                      {"durability", durability},
                                                                      {"growth-dag", dag_growth},
                                                                      {"growth-history", history_growth},
                                                                      {"growth-replica", replica_growth},
                                                                      {"growth-table", table_growth},
                                                                      {"growth-typed", typed_growth},
                                                                      {"instructions", instructions},
                                                                      {"interference", interference},
                                                                      {"isolation", isolation},
                                                                      {"kernels", kernel_times},
                                                                      {"live", live_answers},
                                                                      {"memory", memory},
                                                                      {"point-reads", point_reads},
                                                                      {"readers", readers},
                                                                      {"tags", tags},
                                                                      {"replica", replica},
                                                                      {"small-reads", small_reads},
                                                                      {"snapshots", snapshots},
                                                                      {"typed", typed},
                                                                      {"updates", updates},
                                                                      {"writers", writers}};

    Settings settings;
    std::vector<std::string> chosen;
    CLI::App app(
        "teseo's benchmarks. Build them with --enable-optimize --disable-debug, and run them on an idle machine.");
    app.add_option("NAME", chosen, "Which to run; by default, all")->check(CLI::IsMember(benchmarks));
    app.add_option("--scale", settings.scale, "Of the generated graph")
        ->check(CLI::Range(8, 28))
        ->capture_default_str();
    app.add_option("--threads", settings.threads)->check(CLI::Range(1, 4096))->capture_default_str();
    app.add_option("--seed", settings.seed)->capture_default_str();
    app.add_flag_callback(
        "--uniform", [&] { settings.distribution = teseo::cli::Distribution::uniform; },
        "Instead of a Kronecker graph");
    app.add_option("--export", settings.export_to, "A directory for the graphs and sources of 'kernels'");
    app.add_option("--only", settings.only, "For 'kernels': those whose names start with this");
    CLI11_PARSE(app, argc, argv);

    omp_set_num_threads(static_cast<int>(settings.threads));
    for (const auto& [name, run] : benchmarks) {
        if (chosen.empty() || std::ranges::count(chosen, name) != 0) run(settings);
    }
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
