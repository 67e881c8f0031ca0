#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>

#include "io/columns/columns.hpp"
#include "io/columns/row_times.hpp"

namespace teseo::io {

/// The rows of an edge list or table that may never end, for a multigraph. Their attributes are all texts, since
/// nothing says what later rows will have.
class RowStream {
public:
    /// Waits for the first rows, by which it finds the columns.
    RowStream(const std::filesystem::path& path, ReadOptions options);

    /// Waits for a row, and gives those that have come, up to so many. Nothing at the end. Each part has names of its
    /// own.
    std::optional<GraphFile> next(size_t most);

private:
    const ReadOptions options_;
    LineReader lines_;
    std::vector<std::string> warnings_;  // for the first part
    std::optional<Preamble> preamble_;
    Columns columns_;
    RowTimes times_{lines_, options_};
};

/// What read_table() does once it has found the columns: it reads on until the file has `most` edges. In a stream it
/// stops sooner if it has some, and would have to wait.
void read_rows(LineReader& lines, const ReadOptions& options, Preamble preamble, const Columns& columns,
               RowTimes& times, std::optional<size_t> most, GraphFile& file);

}  // namespace teseo::io
