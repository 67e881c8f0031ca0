// The column of the vertices is the one that names the most vertices of the graph. The first row is a header unless it
// names one there, and titles above it are skipped.
#include "io/values/vertex_table.hpp"

#include <algorithm>
#include <set>
#include <unordered_map>

#include "io/columns/headings.hpp"
#include "io/columns/preamble.hpp"
#include "io/columns/rows.hpp"
#include "io/columns/sample.hpp"
#include "io/formats.hpp"
#include "io/options.hpp"
#include "io/recognise/format.hpp"
#include "io/values/file_values.hpp"

namespace teseo::io {
namespace {

class VertexTableReader {
public:
    VertexTableReader(LineReader& lines, GraphFile& file) : lines_(lines), file_(file), is_named_(!file.names.empty()) {
        for (const WeightedEdge& edge : file.edges) rows_.insert({{edge.source, no_row}, {edge.destination, no_row}});
        for (size_t row = 0; row < file.vertices.size(); ++row) rows_[file.vertices[row]] = row;
    }

    void read(Format format) {
        const Preamble preamble(lines_, file_.warnings);
        const Sample sample(lines_, format, preamble.delimiter, true);
        if (sample.size() == 0) lines_.fail_at(0, "the table of vertices is empty");
        delimiter_ = sample.delimiter() == blanks && format != Format::edge_list ? ',' : sample.delimiter();
        if (delimiter_ == ';') values_.allow_commas();
        const size_t titles = count_titles(sample);
        find_layout(sample, titles);
        sample.pass(titles + (header_.empty() ? 0 : 1));
        Rows rows(lines_, delimiter_, std::max<size_t>(4, header_.size()));
        while (const std::optional<std::string_view> line = lines_.next()) read_row(rows.split(*line));
        rows.report(file_.warnings);
        for (const Doubt* doubt : {&nameless_, &repeats_, &totals_}) doubt->report(lines_, file_.warnings);

        for (AttributeColumn& column : file_.vertex_attributes)
            detail::ColumnAccess::words(column).resize(file_.vertices.size());
        if (!file_.labels.empty()) file_.labels.resize(file_.vertices.size());
        values_.finish(file_.vertices.size());
        if (new_names_.empty()) return;
        FileNames all(lines_, file_);
        for (std::string& name : std::exchange(file_.names, {})) all.add(std::move(name));
        for (std::string& name : new_names_) all.add(std::move(name));
        all.finish();
    }

private:
    static constexpr size_t no_row = SIZE_MAX;

    static std::string_view name_in(const Cells& cells, size_t column) noexcept {
        return without_apostrophe(cells.as_name(column));
    }

    /// The vertex of the graph that a cell names.
    std::optional<uint64_t> find(const Cells& cells, size_t column) const {
        if (!is_named_) {
            const std::optional<uint64_t> id = parse_whole(cells[column]);
            return id && rows_.contains(*id) ? id : std::nullopt;
        }
        return find_name(name_in(cells, column));
    }
    std::optional<uint64_t> find_name(std::string_view name) const {
        const auto found = std::ranges::lower_bound(file_.names, name);
        return found != file_.names.end() && *found == name
                   ? std::optional(static_cast<uint64_t>(found - file_.names.begin()))
                   : std::nullopt;
    }

    /// A title fills at most half as many cells as the header, which has neither a number nor a vertex.
    size_t count_titles(const Sample& sample) const {
        size_t fullest = 0;
        for (size_t row = 0; row < sample.size(); ++row) {
            const Cells& cells = sample.cells(row, delimiter_);
            size_t filled = 0;
            bool has_numbers = false;
            for (size_t column = 0; column < cells.size(); ++column) {
                if (find(cells, column)) return 0;
                filled += cells[column].empty() ? 0U : 1U;
                has_numbers |= is_number(cells[column]);
            }
            if (row != 0 && !has_numbers && filled >= 2 * fullest && filled >= sample.cells(row + 1, delimiter_).size())
                return row;
            fullest = std::max(fullest, filled);
        }
        return 0;
    }

    void find_layout(const Sample& sample, size_t titles) {
        const Cells& top = sample.cells(titles, delimiter_);
        std::pair<size_t, size_t> best;
        for (size_t column = 0; column < top.written(); ++column) {
            std::set<uint64_t> found;
            for (size_t row = titles; row < sample.size(); ++row) {
                if (const std::optional<uint64_t> id = find(sample.cells(row, delimiter_), column)) found.insert(*id);
            }
            const std::string heading = lower_case(top[column]);
            const bool is_stated = heading == "vertex" || (!found.empty() && is_one_of(heading, "id node"));
            const std::pair score(is_stated ? 1 + size_t{heading == "vertex"} : 0,
                                  column == 0 && is_index_heading(top[0]) ? found.size() / 2 : found.size());
            if (score > best) key_ = column;
            best = std::max(best, score);
        }
        if (best == std::pair<size_t, size_t>() && !rows_.empty())
            lines_.fail_at(
                0, "no column names a vertex of the graph in its first rows; give the vertices the heading 'vertex'");
        if (rows_.empty()) is_named_ = !sample.values(titles + 1, key_, delimiter_).numbers;
        bool has_header = best.first != 0 || !find(top, key_);
        for (size_t column = 0; best.first == 0 && column < top.size(); ++column) has_header &= !is_number(top[column]);
        for (size_t column = 0; has_header && column < top.written(); ++column) header_.emplace_back(top[column]);
        if (best.first == 0 && key_ != 0) {
            file_.warnings.push_back(lines_.message_at(
                0, "the vertices are read from column " +
                       (has_header ? quote(header_[key_]) : std::to_string(key_ + 1)) + ", which names most of them"));
        }
    }

    void read_row(const Cells& cells) {
        if (cells.size() == 0 || (cells.is_bare(0) && cells[0].starts_with("# "))) return;
        if (!header_.empty() && cells.size() > header_.size())
            lines_.fail("the row has " + std::to_string(cells.size()) + " fields, and the header only " +
                        std::to_string(header_.size()));
        if (!header_.empty() && cells.written() < header_.size() && lines_.is_unfinished())
            lines_.fail("the last row has fewer fields than the header, and no line end: the file is cut short");
        if (!header_.empty() && cells[key_] == header_[key_] && cells[0] == header_[0] && !find(cells, key_))
            return;  // of files that were joined
        if (cells[key_].empty() || cells[key_] == "\\N") {
            nameless_.raise(lines_.number(), [] { return "skipped a row that names no vertex"; });
            return;
        }
        if (is_named_ && is_one_of(lower_case(cells[key_]), "total totals sum") && !find(cells, key_))
            totals_.raise(lines_.number(), [&] { return "the row " + quote(cells[key_]) + " is read as a vertex"; });
        const uint64_t id = is_named_ ? id_of(name_in(cells, key_)) : number_in(cells[key_]);
        size_t& row = rows_.try_emplace(id, no_row).first->second;
        if (row == no_row) {
            row = file_.vertices.size();
            file_.vertices.push_back(id);
        }
        is_read_.resize(file_.vertices.size());
        if (is_read_[row])
            repeats_.raise(lines_.number(),
                           [&] { return "the vertex " + quote(cells[key_]) + " has an earlier row too"; });
        is_read_[row] = true;
        for (size_t column = 0; column < cells.written(); ++column) {
            const bool has_heading = column < header_.size() && !header_[column].empty();
            if (column == ids_.size())
                ids_.push_back(values_.add(has_heading ? std::string(without_apostrophe(header_[column]))
                                                       : std::to_string(column + 1)));
            const bool counts_rows = column == 0 && !header_.empty() && is_index_heading(header_[0]);
            if (const auto text = cells.as_value(column); text && column != key_ && !counts_rows)
                values_.set_cell(ids_[column], row, *text, cells.is_bare(column));
        }
    }

    uint64_t number_in(std::string_view cell) const {
        if (!looks_numeric(cell))
            lines_.fail("the vertex is " + quote(cell) +
                        ", and those of the graph are numbers; if they are names, say so" + advise(Option::names));
        return require_whole(lines_, cell, "the vertex");
    }

    /// A new name gets an id above those of the file.
    uint64_t id_of(std::string_view bytes) {
        std::string name = spellings_.spelling_of(bytes, "the vertex");
        if (const std::optional<uint64_t> known = find_name(name)) return *known;
        const auto [entry, is_new] = new_ids_.try_emplace(name, file_.names.size() + new_names_.size());
        if (is_new) new_names_.push_back(std::move(name));
        return entry->second;
    }

    LineReader& lines_;
    GraphFile& file_;
    bool is_named_;
    std::unordered_map<uint64_t, size_t> rows_;  // of all vertices, among the file's `vertices`
    std::vector<bool> is_read_;                  // by row
    char delimiter_ = ',';
    size_t key_ = 0;
    std::vector<std::string> header_;
    const ReadOptions all_attributes_{.attributes = true};
    FileValues values_{lines_, all_attributes_, Bearer::vertex, file_};
    std::vector<FileValues::Id> ids_;  // by column
    FileNames spellings_{lines_, file_};
    NameIndex new_ids_;
    std::vector<std::string> new_names_;
    Doubt nameless_;
    Doubt repeats_;
    Doubt totals_;
};

}  // namespace

void read_vertex_table(LineReader& lines, const std::filesystem::path& path, GraphFile& file) {
    refuse_placeholder(lines);
    refuse_foreign_text(lines, path);
    VertexTableReader(lines, file).read(format_of_name(path).value_or(Format::edge_list));
}

}  // namespace teseo::io
