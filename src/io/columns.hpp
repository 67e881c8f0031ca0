// Works out from its first rows how an edge list or a table is laid out.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "io/cells.hpp"
#include "io/line_reader.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

struct Columns {
    static constexpr size_t none = SIZE_MAX;

    char delimiter = blanks;
    size_t source = 0;
    size_t target = 1;
    size_t weight = 2;
    size_t type = none;  ///< Gephi's, which may say "Directed" or "Undirected"
    size_t count = 3;    ///< no row has more
    bool names = false;
    std::vector<std::string> header;  ///< empty if there is none
};

/// What is known before the rows are looked at.
struct Clues {
    Format format;
    const ReadOptions& options;
    std::optional<char> delimiter{};
    bool names = false;
    bool headerless = false;
    std::string last_comment{};  ///< without its mark; it may be the header
};

/// The reader is past the leading comments, and afterwards past the title and the header too.
Columns find_columns(LineReader& lines, const Clues& clues, std::vector<std::string>& warnings);

}  // namespace teseo::io
