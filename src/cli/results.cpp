#include "cli/results.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <stdexcept>

#include "io/text/cells.hpp"

namespace teseo::cli {

void ResultLines::print_value(uint64_t vertex) {
    names_.are_numbers() ? void(out_ << vertex) : print_name(names_[vertex]);
}

/// Where the value is a name too, quotes tell where the first ends. They also show blanks around a name.
void ResultLines::print_name(const std::string& name) {
    if ((has_labels_ && name.find_first_of(" \"") != std::string::npos) || io::trim(name) != name) {
        io::write_quoted(name, out_);
    } else {
        out_ << name;
    }
}

/// As in Graphalytics' reference results, also where it is whole: the column is one of reals to any reader.
void ResultLines::print_value(double number) {
    std::array<char, 32> digits{};
    const char* end = std::to_chars(digits.begin(), digits.end(), number, std::chars_format::scientific, 15).ptr;
    out_ << (std::isinf(number) ? "Infinity" : std::string_view(digits.data(), end));
}

std::vector<std::pair<uint64_t, int64_t>> top_groups(const Graph& graph, const std::vector<uint64_t>& labels,
                                                     size_t count) {
    auto top = top_values(graph, group_sizes(graph, labels), count, std::greater());
    std::erase_if(top, [](const auto& group) { return group.second == 0; });
    return top;
}

void throw_with_names(const EdgeError& error, const Names& names) {
    if (names.are_numbers()) throw EdgeError(error);
    throw std::runtime_error(error.what() +
                             (" (from '" + names[error.source()] + "' to '" + names[error.destination()] + "')"));
}

}  // namespace teseo::cli
