#include "io/headings.hpp"

#include <algorithm>
#include <array>
#include <span>

#include "io/fields.hpp"

namespace teseo::io {
namespace {

using Words = std::span<const std::string_view>;

// The surest first: a table may have a source and a target, and a start and an end in time.
constexpr auto source_words =
    std::to_array<std::string_view>({"source", "src", "from", "node1", "vertex1", "id1", "origin", "start"});
constexpr auto target_words = std::to_array<std::string_view>(
    {"target", "destination", "dst", "dest", "tgt", "to", "node2", "vertex2", "id2", "end"});
constexpr auto end_suffixes =
    std::to_array<std::string_view>({"", "id", "node", "nodeid", "vertex", "vertexid", "name"});
constexpr auto weight_words =
    std::to_array<std::string_view>({"weight", "edgeweight", "wt", "w", "cost", "distance", "length", "value"});
constexpr auto weight_suffixes = std::to_array<std::string_view>({"", "s"});
constexpr auto type_words = std::to_array<std::string_view>({"type"});

/// In lower case, without punctuation, and without a unit in brackets.
std::string essence_of(std::string_view heading) {
    std::string essence = lower_case(heading.substr(0, heading.find_first_of("([", 1)));
    std::erase_if(essence, [](unsigned char byte) {
        return byte < '0' || (byte > '9' && byte < 'a') || (byte > 'z' && byte < 0x80);
    });
    return essence;
}

/// Lower is surer; `Columns::none` if the heading is none of these.
size_t rate(std::string_view heading, Words words, Words suffixes) {
    const std::string essence = essence_of(heading);
    for (size_t word = 0; word < words.size(); ++word) {
        if (!essence.starts_with(words[word])) continue;
        const auto suffix = std::ranges::find(suffixes, std::string_view(essence).substr(words[word].size()));
        if (suffix != suffixes.end()) return word * suffixes.size() + static_cast<size_t>(suffix - suffixes.begin());
    }
    return Columns::none;
}

template <class Rate>
size_t best_column(const Cells& row, std::string& repeated, Rate rate_cell) {
    size_t best = Columns::none;
    size_t best_rating = Columns::none;
    bool tied = false;
    for (size_t column = 0; column < row.size(); ++column) {
        const size_t rating = rate_cell(row[column]);
        if (rating == Columns::none || rating > best_rating) continue;
        tied = rating == best_rating;
        best = column;
        best_rating = rating;
    }
    if (tied) repeated = row[best];
    return best;
}

}  // namespace

std::optional<Headings> match_headings(const Cells& row, const std::vector<std::string>& chosen) {
    Headings found;
    const auto find = [&](size_t role, Words words, Words suffixes) {
        return best_column(row, found.repeated, [&](std::string_view cell) {
            if (chosen.empty()) return rate(cell, words, suffixes);
            return role < chosen.size() && lower_case(cell) == lower_case(trim(chosen[role])) ? 0 : Columns::none;
        });
    };
    Columns& columns = found.columns;
    columns.source = find(0, source_words, end_suffixes);
    columns.target = find(1, target_words, end_suffixes);
    columns.weight = find(2, weight_words, weight_suffixes);
    if (std::max(columns.source, columns.target) == Columns::none ||
        (chosen.size() > 2 && columns.weight == Columns::none))
        return std::nullopt;
    std::string ignored;
    columns.type =
        best_column(row, ignored, [](std::string_view cell) { return rate(cell, type_words, weight_suffixes); });
    return found;
}

bool is_end_heading(std::string_view cell) {
    constexpr auto words = std::to_array<std::string_view>({"source", "target", "destination"});
    return rate(cell, words, end_suffixes) != Columns::none;
}

bool is_weight_heading(std::string_view cell) { return rate(cell, weight_words, weight_suffixes) != Columns::none; }

}  // namespace teseo::io
