// Reads a row "source target [weight]" for each edge: the lists of SNAP, KONECT and NetworkX, and tables in CSV or TSV.
#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "io/columns/column_choice.hpp"
#include "io/columns/columns.hpp"
#include "io/columns/headings.hpp"
#include "io/columns/matrix.hpp"
#include "io/columns/other_cells.hpp"
#include "io/columns/row_stream.hpp"
#include "io/columns/rows.hpp"
#include "io/formats.hpp"
#include "io/options.hpp"
#include "io/text/append_edge.hpp"
#include "io/text/dictionary.hpp"
#include "io/text/fields.hpp"
#include "io/text/file_names.hpp"
#include "io/text/weights.hpp"

namespace teseo::io {
namespace {

class EdgeListReader {
public:
    /// The reader is at the first edge.
    EdgeListReader(LineReader& lines, const ReadOptions& options, Preamble preamble, Columns columns, RowTimes& times,
                   GraphFile& file)
        : lines_(lines),
          options_(options),
          file_(file),
          preamble_(std::move(preamble)),
          columns_(std::move(columns)),
          dynamic_(preamble_.konect && preamble_.konect->dynamic && options.columns.empty() && !options.multigraph),
          row_times_(times),
          rows_(lines, columns_.delimiter, columns_.count),
          weights_(lines, columns_.delimiter),
          values_(lines, options, columns_, preamble_.konect.has_value(), file) {}

    /// As read_rows().
    void read(std::optional<size_t> most) {
        if (most) values_.keep_as_texts();
        for (const std::string& comment : preamble_.vertices) read_vertex(comment);
        for (const Preamble::Comment& comment : preamble_.last_comments) {
            if (comment.line != columns_.header_line && (columns_.names || lines_.peek(1).empty()) &&
                is_like_edge(comment.text))
                skip_doubtful(comment.text, comment.line);
        }
        const bool plain = !columns_.names && columns_.source == 0 && columns_.target == 1 &&
                           columns_.type == Columns::none && !dynamic_ && !values_.keeps_weights() &&
                           columns_.time == Columns::none;
        while (const std::optional<std::string_view> line = lines_.next()) {
            if (!plain || !read_plain_row(*line)) read_row(*line);
            if (most && !file_.edges.empty() && (file_.edges.size() >= *most || lines_.would_wait())) break;
        }
        if (!most && file_.edges.empty() && file_.vertices.empty() && preamble_.edges_line == 0)
            warn(0, lines_.number() == 0 ? "it is empty" : "it has no edges");
        finish();
    }

private:
    void finish() {
        weights_.finish(file_.edges, file_.warnings);
        file_.times = row_times_.take();
        values_.finish();
        const bool is_promised = columns_.weight < columns_.header.size() || options_.columns.size() > 2;
        unweighted_.report(lines_, file_.edges.size(), file_.warnings, is_promised);
        if (unweighted_.count() == file_.edges.size() && options_.guesses_weight)
            unread_attribute_.report(lines_, file_.warnings);
        if (file_.edges.size() < preamble_.edges) {
            lines_.fail_at(preamble_.edges_line, "the header declares " + std::to_string(preamble_.edges) +
                                                     " edges, but the file has " + std::to_string(file_.edges.size()) +
                                                     ": it is cut short");
        }
        if (columns_.names && columns_.header.empty() && !preamble_.names) warn_of_possible_header();
        rows_.report(file_.warnings);
        for (const Doubt* doubt : {&comments_, &zeros_, &missing_, &hashtags_, &totals_})
            doubt->report(lines_, file_.warnings);
        if (columns_.names) names_.finish();
        file_.direction = preamble_.direction.value_or(Direction::undirected);
        // Before the edges are thinned out, so that the ends of removed ones are on their sides.
        settle_id_spaces(file_, columns_, lines_, preamble_, options_.bipartite);
        if (dynamic_) keep_final_edges(file_, times_, file_.direction == Direction::directed);
    }

    void warn(uint64_t line, const std::string& text) { file_.warnings.push_back(lines_.message_at(line, text)); }

    /// Among blanks, a header is rare enough to suspect only a first row whose names are in no other.
    void warn_of_possible_header() {
        const std::vector<WeightedEdge>& edges = file_.edges;
        if (edges.empty() || first_line_ == 0) return;
        const uint64_t last_of_first = std::max(edges.front().source, edges.front().destination);
        const auto meets_first = [&](const WeightedEdge& edge) {
            return std::min(edge.source, edge.destination) <= last_of_first;  // the ids are in the file's order
        };
        if (columns_.delimiter == blanks &&
            (edges.size() == 1 || std::any_of(edges.begin() + 1, edges.end(), meets_first)))
            return;
        warn(first_line_,
             "there is no header with a source and a target, so this row is read as an edge; if it is a header, name "
             "its columns" +
                 advise(Option::columns));
    }

    /// Stops after 19 digits, which cannot overflow, and after a leading zero. Returns where.
    static const char* read_digits(const char* at, const char* end, uint64_t& number) noexcept {
        end = at + std::min<ptrdiff_t>(end - at, at != end && *at == '0' ? 1 : 19);
        for (; at != end && *at >= '0' && *at <= '9'; ++at) number = 10 * number + static_cast<uint64_t>(*at - '0');
        return at;
    }

    /// The quick way for two ids and perhaps a weight, with nothing about them. Returns false for any other row.
    bool read_plain_row(std::string_view row) {
        const char* const end = row.data() + row.size();
        const auto is_gap = [&](const char* at) {
            return at != end && (*at == columns_.delimiter || (*at == '\t' && columns_.delimiter == blanks));
        };
        WeightedEdge edge{0, 0, 1};
        const char* const source_end = read_digits(row.begin(), end, edge.source);
        if (!is_gap(source_end)) return false;
        const char* const target_end = read_digits(source_end + 1, end, edge.destination);
        if (source_end == row.data() || target_end == source_end + 1) return false;
        if (target_end != end) {
            if (!is_gap(target_end) || columns_.weight != 2) return false;
            const std::string_view weight(target_end + 1, end);
            const auto is_plain = [](char digit) { return (digit >= '0' && digit <= '9') || digit == '.'; };
            if (weight.empty() || !std::ranges::all_of(weight, is_plain)) return false;
            edge.weight = weights_.read(weight, file_.edges.size());
        } else {
            unweighted_.note(lines_.number());
        }
        add(edge, target_end == end ? 2 : 3);
        return true;
    }

    void read_row(std::string_view row) {
        if (const std::string_view text = trim(row); is_comment(text)) {
            if (is_comment(text, preamble_.hashtags)) {
                read_comment(text);
                return;
            }
            hashtags_.raise(lines_.number(), [] {
                return "this line is read as an edge and not as a comment, since other names start with '#' too";
            });
        }
        const Cells& cells = rows_.split(row);
        if (cells.size() == 0 || repeats_header(cells) || read_missing_end(cells)) return;
        if (columns_.delimiter == blanks && !file_.edges.empty() && cells.size() < fewest_fields_ &&
            trim(row).find("\t\t") != std::string_view::npos) {
            lines_.fail("a field between two tabs is empty");
        }
        if (file_.edges.empty() && !has_number(cells)) first_line_ = lines_.number();
        WeightedEdge edge{read_id(cells, columns_.source, "the source"),
                          read_id(cells, columns_.target, "the destination"), 1};
        const bool attributes = cells.size() == 3 && cells[2].starts_with('{') && columns_.count == 2;
        if (cells.size() > columns_.count && !attributes) {
            lines_.fail("the row has " + std::to_string(cells.size()) + " fields" +
                        (columns_.header.empty() ? ", and an edge has at most 3; give the columns by position" +
                                                       advise(Option::columns, "1,2,3") + ", or name the format (" +
                                                       spell(Option::format, "adjlist") + ", matrix or metis)"
                                                 : ", and the header only " + std::to_string(columns_.header.size())));
        }
        edge.weight = read_weight(cells[attributes ? 2 : columns_.weight]);
        if (std::min(columns_.source, columns_.target) != 0 && is_one_of(cells[0], "Total TOTAL total Sum"))
            totals_.raise(lines_.number(),
                          [] { return "this row is read as an edge, but may be a spreadsheet's totals"; });
        if (columns_.type != Columns::none) read_type(lower_case(cells[columns_.type]));
        if (columns_.time != Columns::none) row_times_.read(cells[columns_.time]);
        dynamic_ ? read_event(edge, cells[3]) : values_.read(cells);
        if (cells.size() == columns_.weight && cells.written() > cells.size() && lines_.is_unfinished())
            warn(lines_.number(), "the last row has an empty weight and no line end: is the file cut short?");
        add(edge, cells.written());
    }

    double read_weight(std::string_view cell) {
        const bool is_dictionary = cell.starts_with('{');
        const std::string_view weight = is_dictionary ? look_up_weight(lines_, cell) : cell;
        if (!weight.empty()) return weights_.read(weight, file_.edges.size());
        unweighted_.note(lines_.number());
        if (is_dictionary && !unread_attribute_.is_raised()) look_for_other_weight(cell);
        return 1;
    }

    void look_for_other_weight(std::string_view dictionary) {
        while (!dictionary.empty()) {
            const DictionaryEntry entry = take_entry(dictionary);
            if (!looks_numeric(entry.value)) continue;
            const Heading heading{.text = std::string(entry.key), .numbers = true, .times = is_time(entry.value)};
            if (!may_be_weight(heading, false)) continue;
            unread_attribute_.raise(lines_.number(), [&] {
                return "all weights are 1, since only 'weight' is read in braces; if " + quote(entry.key) +
                       " has them, write that as the third column";
            });
            return;
        }
    }

    static bool has_number(const Cells& cells) {
        for (size_t column = 0; column < cells.size(); ++column) {
            if (is_amount(cells[column]) || cells[column].starts_with('{')) return true;
        }
        return false;
    }

    /// As it does where files have been joined.
    bool repeats_header(const Cells& cells) const {
        for (size_t column = 0; column < columns_.header.size(); ++column) {
            if (!is_same_heading(cells[column], columns_.header[column])) return false;
        }
        return !columns_.header.empty();
    }

    /// If an end is R's mark for a missing value, keeps only the other.
    bool read_missing_end(const Cells& cells) {
        const auto is_missing = [&](size_t column) { return cells[column] == "NA" && !cells.is_quoted(column); };
        if (!columns_.quoted_names || !(is_missing(columns_.source) || is_missing(columns_.target))) return false;
        if (options_.bipartite.value_or(false)) lines_.fail("an end is missing: a bare NA among names in quotes");
        for (const size_t column : {columns_.source, columns_.target}) {
            if (!is_missing(column)) file_.vertices.push_back(read_id(cells, column, "the vertex"));
        }
        missing_.raise(lines_.number(),
                       [] { return "this row gives no edge: a bare NA among names in quotes is a missing value"; });
        return true;
    }

    void read_event(const WeightedEdge& edge, std::string_view time) {
        if (edge.weight != 1 && edge.weight != -1) lines_.fail("in a dynamic file, 1 adds an edge and -1 removes it");
        const double before = times_.empty() ? 0 : times_.back();
        times_.push_back(time.empty() ? before : require_real(lines_, time, "the time"));
        if (std::isnan(times_.back())) lines_.fail("the time is not a number");
    }

    void read_comment(std::string_view comment) {
        if (comment.starts_with("# Vertex: ")) read_vertex(comment.substr(2));
        if (file_.edges.empty() && !preamble_.direction)
            preamble_.take(lines_, comment, file_.warnings);  // after a title
        if ((!columns_.names && columns_.delimiter == blanks) || !is_like_edge(comment)) return;
        if (columns_.delimiter != blanks) lines_.fail(doubt_of(comment));
        skip_doubtful(comment, lines_.number());
    }

    /// A name or a spreadsheet's error may start with the mark. Numbers after it are an edge commented out.
    bool is_like_edge(std::string_view comment) {
        if (comment.size() < 2 || is_blank(comment[1]) ||
            comment_cells_.split(comment, columns_.delimiter) != Cells::Outcome::split)
            return false;
        const size_t size = comment_cells_.size();
        return size > std::max(columns_.source, columns_.target) && size <= columns_.count &&
               (columns_.delimiter != blanks || could_be_row(comment)) &&
               (columns_.names || !looks_numeric(comment_cells_[0].substr(1)));
    }

    static std::string doubt_of(std::string_view comment) {
        return "this may be a comment or an edge: " + quote(comment) +
               "; put a name in quotes, or a space after the mark";
    }

    void skip_doubtful(std::string_view comment, uint64_t line) {
        comments_.raise(line, [&] { return "skipped: " + doubt_of(comment); });
    }

    static bool has_leading_zero(std::string_view id) noexcept {
        return id.size() > 1 && id[0] == '0' && id[1] >= '0' && id[1] <= '9';
    }

    /// "Vertex: id", as write_edge_list() keeps a vertex without edges. Any other such comment is only that.
    void read_vertex(std::string_view comment) {
        if (comment_cells_.split(comment, blanks) != Cells::Outcome::split || comment_cells_.size() != 2) return;
        if (preamble_.names || (!columns_.names && parse_whole(comment_cells_[1])))
            file_.vertices.push_back(read_id(comment_cells_, 1, "the vertex"));
    }

    uint64_t read_id(const Cells& cells, size_t column, std::string_view what) {
        if (!columns_.names) return read_number(cells[column], what);
        const std::string_view name = cells.as_name(column);
        if (columns_.delimiter == blanks && !preamble_.names && (name == "->" || name == "--"))
            lines_.fail("an edge is its two ends, with no arrow between them");
        return names_.id_of(columns_.delimiter != blanks ? without_apostrophe(name) : name, what);
    }

    uint64_t read_number(std::string_view cell, std::string_view what) {
        if (columns_.delimiter == ';' && cell.size() > 4 && cell[cell.size() - 4] == '.') {
            lines_.fail("the point in " + quote(cell) + " may part thousands; write ids without it");
        }
        if (has_leading_zero(cell)) {
            zeros_.raise(lines_.number(), [&] {
                return "leading zeros are dropped, as in " + quote(cell) +
                       "; to keep them, say that the ids are names" + advise(Option::names);
            });
        }
        if (cell.empty() || parse_whole(cell) || looks_numeric(cell)) return require_whole(lines_, cell, what);
        // A spreadsheet that writes decimal commas gives 7,00 for 7.
        if (const size_t comma = cell.find(','); comma < cell.size() - 1 && cell.size() - comma != 4 &&
                                                 cell.find_first_not_of('0', comma + 1) == std::string_view::npos) {
            return require_whole(lines_, cell.substr(0, comma), what);
        }
        if (const std::optional<Numeral> id = parse_numeral(cell); id && (id->doubtful || id->group_mark != 0))
            lines_.fail("the mark in " + quote(cell) +
                        " may part thousands; write ids without it, or say that they are names" +
                        advise(Option::names));
        lines_.fail(std::string(what) + " is " + quote(cell) +
                    (file_.edges.empty() ? ", which is no number" : ", but the ids before it are numbers") +
                    "; if the ids are names, say so" + advise(Option::names));
    }

    void read_type(const std::string& type) {
        if ((type != "directed" && type != "undirected") || options_.direction) return;
        const Direction direction = type == "directed" ? Direction::directed : Direction::undirected;
        if (preamble_.direction.value_or(direction) != direction) {
            lines_.fail("the file has both directed and undirected edges" + advise_direction());
        }
        preamble_.direction = direction;
    }

    void add(WeightedEdge edge, size_t fields) {
        std::vector<WeightedEdge>& edges = file_.edges;
        if (fields < fewest_fields_ && edges.size() >= 8 && lines_.is_unfinished()) {
            lines_.fail("the last row has fewer fields than all others, and no line end: the file is cut short");
        }
        fewest_fields_ = std::min(fewest_fields_, fields);
        append_edge(lines_, edges, edge);
    }

    LineReader& lines_;
    const ReadOptions& options_;
    GraphFile& file_;
    Preamble preamble_;
    const Columns columns_;
    const bool dynamic_;
    RowTimes& row_times_;
    Rows rows_;
    Weights weights_;
    OtherCells values_;
    MissingWeights unweighted_;
    FileNames names_{lines_, file_};
    Cells comment_cells_;
    std::vector<double> times_;  // of a dynamic file, in step with the edges
    size_t fewest_fields_ = SIZE_MAX;
    uint64_t first_line_ = 0;  // of the first edge, if that has only words
    Doubt comments_;
    Doubt zeros_;
    Doubt missing_;
    Doubt hashtags_;
    Doubt totals_;
    Doubt unread_attribute_;
};

}  // namespace

void read_rows(LineReader& lines, const ReadOptions& options, Preamble preamble, const Columns& columns,
               RowTimes& times, std::optional<size_t> most, GraphFile& file) {
    EdgeListReader(lines, options, std::move(preamble), columns, times, file).read(most);
}

GraphFile read_table(LineReader& lines, Format format, const ReadOptions& options) {
    GraphFile file;
    Preamble preamble(lines, file.warnings);
    const Sample sample(lines, format, preamble.delimiter, preamble.hashtags);
    const Evidence evidence{lines, sample, preamble, options, file.warnings};
    if (const std::optional<MatrixLayout> matrix = find_matrix(evidence)) {
        read_matrix(lines, *matrix, options, file);
        return file;
    }
    const Columns columns = find_columns(evidence);
    sample.pass(columns.first_row);
    RowTimes times(lines, options);
    read_rows(lines, options, std::move(preamble), columns, times, std::nullopt, file);
    return file;
}

}  // namespace teseo::io
