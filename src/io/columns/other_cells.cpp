#include "io/columns/other_cells.hpp"

#include "io/columns/headings.hpp"
#include "io/options.hpp"
#include "io/text/dictionary.hpp"

namespace teseo::io {

OtherCells::OtherCells(const LineReader& lines, const ReadOptions& options, const Columns& columns, bool is_konect,
                       GraphFile& file)
    : columns_(columns),
      is_konect_(is_konect),
      file_(file),
      values_(lines, options, Bearer::edge, file),
      keeps_weights_(keeps_attributes(options) && options.columns.size() < 3 &&
                     columns.weight < columns.header.size() &&
                     !is_same_heading(columns.header[columns.weight], "weight")) {
    if (columns.delimiter == ';') values_.allow_commas();
    values_.leave_times();
}

std::optional<FileValues::Id> OtherCells::attribute_for(size_t column) {
    const std::string heading = column < columns_.header.size() ? columns_.header[column] : "";
    const bool counts_rows = column == 0 && !columns_.header.empty() && is_index_heading(heading);
    if (column == columns_.source || column == columns_.target || column == columns_.time ||
        (column == columns_.weight && !keeps_weights_) || counts_rows)
        return std::nullopt;
    std::string name = is_konect_ && column == 3 ? "time" : std::to_string(column + 1);
    if (!heading.empty()) name = without_apostrophe(heading);
    const FileValues::Id id = values_.add(name);
    if (keeps_texts_) values_.declare(id, AttributeType::text);
    return id;
}

void OtherCells::read(const Cells& cells) {
    while (ids_.size() < cells.written()) ids_.push_back(attribute_for(ids_.size()));
    if (columns_.header.empty() && cells.size() == 3 && cells.is_bare(2) && cells[2].starts_with('{')) {
        read_dictionary(cells[2]);
        return;
    }
    for (size_t column = 0; column < cells.written(); ++column) {
        if (!ids_[column] || !values_.wants(*ids_[column])) continue;
        const std::optional<std::string_view> text = cells.as_value(column);
        if (!text || (column == columns_.type && is_one_of(lower_case(*text), "directed undirected"))) continue;
        values_.set_cell(*ids_[column], file_.edges.size(), *text, cells.is_bare(column));
    }
}

void OtherCells::read_dictionary(std::string_view dictionary) {
    while (!dictionary.empty()) {
        const auto [key, value] = take_entry(dictionary);
        if (key.empty() || key == "weight" || value == "None") continue;
        const bool is_text = value.size() >= 2 && value.find_first_of("'\"") == 0 && value.back() == value.front();
        values_.set(values_.id_of(key), file_.edges.size(), is_text ? value.substr(1, value.size() - 2) : value,
                    is_text ? FileValues::Form::text : FileValues::Form::quoted);
    }
}

}  // namespace teseo::io
