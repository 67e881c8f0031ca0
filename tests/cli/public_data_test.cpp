// The command on public graphs whose answers are known.
#include <cmath>
#include <map>
#include <sstream>

#include "io/text/fields.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace teseo::test {
namespace {

std::map<uint64_t, double> parse_results(const std::string& text) {
    std::map<uint64_t, double> values;
    std::istringstream words(text);
    for (std::string vertex, value; words >> vertex >> value;) values[std::stoull(vertex)] = std::stod(value);
    return values;
}

/// Each label becomes the first vertex that has it.
std::map<uint64_t, double> as_partition(std::map<uint64_t, double> labels) {
    std::map<double, uint64_t> firsts;
    for (auto& [vertex, label] : labels) label = static_cast<double>(firsts.try_emplace(label, vertex).first->second);
    return labels;
}

std::string output_for(const std::string& command, const std::filesystem::path& input) {
    return shell(Scratch(), "teseo " + command + " '" + input.string() + "'").out;
}

}  // namespace

TEST_CASE("the validation cases of Graphalytics pass", "[cli]") {
    const auto data = public_data("graphalytics");
    if (!data) return;
    int cases = 0;
    for (const std::filesystem::path& path : std::filesystem::directory_iterator(*data)) {
        if (path.has_extension()) continue;
        const std::string name = path.filename();
        const std::string kernel = io::lower_case(name.substr(name.rfind('-') + 1));
        const auto got =
            parse_results(output_for("run " + kernel, *data / (name.substr(0, name.rfind('-')) + ".properties")));
        const auto expected = parse_results(read_file(path));
        const double tolerance = kernel == "pr" || kernel == "lcc" || kernel == "sssp" ? 1e-4 : 0;
        CAPTURE(name);
        CHECK(std::ranges::equal(
            got, kernel == "wcc" ? as_partition(expected) : expected, [&](const auto& a, const auto& b) {
                return a == b || (a.first == b.first && std::abs(a.second - b.second) < tolerance * b.second);
            }));
        ++cases;
    }
    CHECK(cases == 24);
}

TEST_CASE("real graphs have their known figures", "[cli]") {
    const auto data = public_data("real");
    if (!data) return;
    struct Known {
        std::string file, options;
        int vertices, edges;
        bool directed;
        int components, largest;
        double mean_lcc;
    };
    for (const Known& known :
         std::vector<Known>{{"astro-ph.graph", "", 16706, 121251, false, 1029, 14845, 0.638781},
                            {"power.graph", "", 4941, 6594, false, 1, 4941, 0.080104},
                            {"lesmis.graph", "", 77, 254, false, 1, 77, 0.573137},
                            {"chesapeake.mtx", "", 39, 170, false, 1, 39, 0.450237},
                            {"wiki-Vote.txt", "", 7115, 103689, true, 24, 7066, 0},
                            {"wiki-Vote.txt", "--undirected", 7115, 100762, false, 24, 7066, 0.140898},
                            {"foodweb-baydry.konect", "", 128, 2137, true, 1, 128, 0},
                            {"rome99.gr", "", 3353, 8859, true, 1, 3353, 0}}) {
        CAPTURE(known.file);
        std::ostringstream start;
        start << R"({"vertices": )" << known.vertices << R"(, "edges": )" << known.edges << R"(, "directed": )"
              << std::boolalpha << known.directed << R"(, "components": )" << known.components
              << R"(, "largest_component": )" << known.largest << ',';
        CHECK(output_for("stats --json " + known.options, *data / known.file).starts_with(start.str()));
        if (known.directed) continue;
        double sum = 0;
        for (const auto& [vertex, value] : parse_results(output_for("run lcc " + known.options, *data / known.file)))
            sum += value;
        CHECK(std::abs(sum / known.vertices - known.mean_lcc) < 1e-6);
    }
}

TEST_CASE("the further kernels give igraph's answers on the public graphs", "[cli]") {
    const auto data = public_data("");
    if (!data || !has_module("igraph")) return;
    // Under a sanitizer the largest files take minutes.
    const std::string files = "$(find '" + data->string() +
                              "' -size -200k '(' -name '*.properties' -o -path '*/real/*' -o -path '*/wild/*' ')')";
    const Finished compared =
        shell(Scratch(), "/usr/bin/python3 '" TESEO_SOURCE_DIR "/tests/cli/against_igraph.py' " + files);
    CAPTURE(compared.out, compared.err);
    CHECK((compared.status == 0 && compared.out.empty()));
}

TEST_CASE("files as people publish them have their known sizes", "[cli]") {
    const auto data = public_data("wild");
    if (!data) return;
    for (const auto& [file, sizes] : std::map<std::string, std::string>{
             {"asoiaf-book2-edges.csv", R"(259, "edges": 775, "directed": false)"},
             {"celegansneural.edges", R"(297, "edges": 2345, "directed": true)"},
             {"got-network.graphml", R"(107, "edges": 352, "directed": false)"},
             {"karate.gml", R"(34, "edges": 78, "directed": false)"},
             {"karate.adjlist", R"(34, "edges": 78, "directed": false)"},
             {"myciel3.col", R"(11, "edges": 20, "directed": false)"},
             {"person_knows_person_0_0.csv", R"(184, "edges": 825, "directed": false)"},
             {"Person_hasInterest_Tag.csv", R"(5710, "edges": 35475, "directed": false)"}}) {
        CAPTURE(file);
        CHECK(output_for("stats --json", *data / file).starts_with(R"({"vertices": )" + sizes));
        CHECK(output_for("stats --json - <", *data / file).starts_with(R"({"vertices": )" + sizes));
    }
}

}  // namespace teseo::test
