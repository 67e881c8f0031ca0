#include "io/columns/row_stream.hpp"

#include <utility>

#include "io/formats.hpp"
#include "io/recognise/format.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {

RowStream::RowStream(const std::filesystem::path& path, ReadOptions options)
    : options_(std::move(options)), lines_(path, options_) {
    lines_.before_waiting([](int) {});
    lines_.wait_for_rows(2);  // one may be the header
    const Format format = recognise(lines_, path, options_, warnings_);
    if (format != Format::edge_list && format != Format::csv && format != Format::tsv)
        lines_.fail_at(0, "a stream is an edge list, CSV or TSV; another format is read from a file");
    preamble_.emplace(lines_, warnings_);
    const Sample sample(lines_, format, preamble_->delimiter, preamble_->hashtags);
    columns_ = find_columns({lines_, sample, *preamble_, options_, warnings_});
    sample.pass(columns_.first_row);
    preamble_->edges = 0;
    preamble_->last_comments.clear();
    if (preamble_->konect) preamble_->konect->line = 0;  // its vertices would be declared anew for each part
}

std::optional<GraphFile> RowStream::next(size_t most) {
    if (lines_.peek(1).empty()) return std::nullopt;
    GraphFile file;
    file.warnings = std::exchange(warnings_, {});
    read_rows(lines_, options_, *preamble_, columns_, times_, most, file);
    file.direction = options_.direction.value_or(file.direction);
    return file;
}

}  // namespace teseo::io
