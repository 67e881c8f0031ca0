#pragma once

#include <optional>
#include <vector>

#include "io/columns/columns.hpp"
#include "io/values/file_values.hpp"

namespace teseo::io {

/// Takes the cells of a table of edges that are not their ends as attributes. A column without a heading is called by
/// its position. That of the weights is among them if it has a heading of its own, and the reader has chosen it.
class OtherCells {
public:
    /// The fourth column of a file from KONECT is a time.
    OtherCells(const LineReader& lines, const ReadOptions& options, const Columns& columns, bool is_konect,
               GraphFile& file);

    bool keeps_weights() const noexcept { return keeps_weights_; }

    /// For a part of a stream, whose other parts may have values of other types.
    void keep_as_texts() noexcept {
        keeps_texts_ = true;
        values_.keep_empty();
    }

    /// For the edge that the file gets next.
    void read(const Cells& cells);
    void finish() { values_.finish(file_.edges.size()); }

private:
    std::optional<FileValues::Id> attribute_for(size_t column);
    void read_dictionary(std::string_view dictionary);

    const Columns& columns_;
    const bool is_konect_;
    GraphFile& file_;
    FileValues values_;
    bool keeps_weights_;
    bool keeps_texts_ = false;
    std::vector<std::optional<FileValues::Id>> ids_;  // by column
};

}  // namespace teseo::io
