#include <algorithm>
#include <bit>
#include <iomanip>
#include <iostream>
#include <string>
#include <vector>

#include "cli/commands.hpp"
#include "cli/input.hpp"
#include "cli/outputs.hpp"
#include "cli/ranking.hpp"
#include "teseo/kernels.hpp"

namespace teseo::cli {
namespace {

/// How many vertices have a degree of 0, of 1, of 2 to 3, of 4 to 7, and so on.
struct Degrees {
    std::string name;
    uint64_t most = 0;
    double mean = 0;
    std::vector<uint64_t> histogram{};

    static uint64_t from(size_t bin) noexcept { return (uint64_t{1} << bin) / 2; }
    static uint64_t to(size_t bin) noexcept { return (uint64_t{1} << bin) - 1; }
};

Degrees count_degrees(const Graph& graph, std::string name, bool incoming) {
    Degrees degrees{std::move(name)};
    const uint64_t vertices = graph.num_vertices();
    uint64_t sum = 0;
    for (uint64_t rank = 0; rank < vertices; ++rank) {
        const uint64_t degree = incoming ? graph.in_degree(rank, true) : graph.degree(rank, true);
        const auto bin = static_cast<size_t>(std::bit_width(degree));
        if (bin >= degrees.histogram.size()) degrees.histogram.resize(bin + 1);
        ++degrees.histogram[bin];
        degrees.most = std::max(degrees.most, degree);
        sum += degree;
    }
    degrees.mean = static_cast<double>(sum) / static_cast<double>(std::max<uint64_t>(vertices, 1));
    return degrees;
}

struct Summary {
    explicit Summary(const Graph& graph)
        : vertices(graph.num_vertices()), edges(graph.num_edges()), directed(graph.direction() == Direction::directed) {
        for (const int64_t size : group_sizes(graph, kernels::wcc(graph))) {
            components += size != 0 ? 1 : 0;
            largest_component = std::max(largest_component, size);
        }
        degrees.push_back(count_degrees(graph, directed ? "out_degree" : "degree", false));
        if (directed) degrees.push_back(count_degrees(graph, "in_degree", true));
    }

    uint64_t vertices;
    uint64_t edges;
    bool directed;
    int64_t components = 0;
    int64_t largest_component = 0;
    std::vector<Degrees> degrees;
};

void print_json(const Summary& summary) {
    std::cout << R"({"vertices": )" << summary.vertices << R"(, "edges": )" << summary.edges << R"(, "directed": )"
              << std::boolalpha << summary.directed << R"(, "components": )" << summary.components
              << R"(, "largest_component": )" << summary.largest_component;
    for (const Degrees& degrees : summary.degrees) {
        std::cout << ", \"" << degrees.name << R"(": {"mean": )" << degrees.mean << R"(, "max": )" << degrees.most
                  << R"(, "histogram": [)";
        for (size_t bin = 0; bin < degrees.histogram.size(); ++bin) {
            std::cout << (bin != 0 ? ", " : "") << R"({"from": )" << Degrees::from(bin) << R"(, "to": )"
                      << Degrees::to(bin) << R"(, "vertices": )" << degrees.histogram[bin] << '}';
        }
        std::cout << "]}";
    }
    std::cout << "}\n";
}

void print_histogram(Degrees degrees) {
    constexpr uint64_t widest_bar = 40;
    std::ranges::replace(degrees.name, '_', '-');
    std::cout << '\n'
              << degrees.name << ": mean " << std::fixed << std::setprecision(2) << degrees.mean << ", max "
              << degrees.most << '\n';
    for (size_t bin = 0; bin < degrees.histogram.size(); ++bin) {
        const uint64_t count = degrees.histogram[bin];
        const uint64_t fullest = std::ranges::max(degrees.histogram);
        std::string range = std::to_string(Degrees::from(bin));
        if (bin > 1) range.append("-").append(std::to_string(Degrees::to(bin)));
        std::cout << std::setw(17) << range << std::setw(12) << count << (count != 0 ? " " : "")
                  << std::string((count * widest_bar + fullest - 1) / fullest, '#') << '\n';
    }
}

void print_text(const Summary& summary) {
    std::cout << "vertices           " << summary.vertices << "\nedges              " << summary.edges
              << "\ndirected           " << (summary.directed ? "yes" : "no") << "\ncomponents         "
              << summary.components << "\nlargest component  " << summary.largest_component << '\n';
    for (const Degrees& degrees : summary.degrees) print_histogram(degrees);
}

}  // namespace

void execute(const Stats& stats) {
    Input input = stats.input;
    input.options.attributes = false;
    const Summary summary(open(input, Outputs::check_files({"-"}, stats.input.path)).graph);
    stats.json ? print_json(summary) : print_text(summary);
}

}  // namespace teseo::cli
