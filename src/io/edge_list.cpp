// Reads a row "source target [weight]" for each edge: the lists of SNAP, KONECT and NetworkX, and tables in CSV or TSV.
#include <algorithm>
#include <charconv>
#include <string>
#include <utility>

#include "io/append_edge.hpp"
#include "io/cells.hpp"
#include "io/columns.hpp"
#include "io/fields.hpp"
#include "io/formats.hpp"
#include "io/vertex_names.hpp"
#include "io/weights.hpp"

namespace teseo::io {
namespace {

/// A cell in quotes may go on over line ends, up to this.
constexpr size_t longest_quoted_row = size_t{1} << 18U;

/// What the comments above the first row state.
struct Preamble {
    Clues clues;
    std::optional<Direction> direction{};
    bool konect = false;
    uint64_t edges = 0;
    uint64_t edges_line = 0;
    std::vector<std::string> vertices{};

    void take(const LineReader& lines, std::string_view comment) {
        const bool percent = comment.starts_with('%');
        comment = trim(comment.substr(std::min(comment.find_first_not_of("#%/"), comment.size())));
        clues.last_comment = comment;
        const std::string lower = lower_case(comment);
        std::string_view rest = lower;
        const std::string_view first = take_word(rest);
        if (percent && first == "bip")
            lines.fail("this is a bipartite KONECT graph, whose two sides use the same ids for different vertices");
        if (percent && (first == "sym" || first == "asym")) {
            konect = true;
            direction = first == "asym" ? Direction::directed : Direction::undirected;
        } else if (first == "directed" || first == "undirected") {
            const std::string_view noun = take_word(rest);
            if (direction || !(noun.empty() || noun.starts_with("graph") || noun.starts_with("network"))) return;
            direction = first == "directed" ? Direction::directed : Direction::undirected;
        } else if (konect && edges_line == 0 && parse_whole(first)) {
            declare(lines, first);
        } else if (first == "nodes:" && !take_word(rest).empty() && take_word(rest) == "edges:") {
            declare(lines, take_word(rest));
        } else if (lower == "ids: names") {
            clues.names = clues.headerless = true;
            clues.delimiter = blanks;
        } else if (comment.starts_with("Vertex: ")) {
            vertices.emplace_back(comment);
        }
    }

    void declare(const LineReader& lines, std::string_view count) {
        edges = parse_whole(count).value_or(0);
        edges_line = lines.number();
    }
};

Preamble read_preamble(LineReader& lines, Format format, const ReadOptions& options) {
    Preamble preamble{{.format = format, .options = options, .names = options.names}};
    for (std::vector<std::string_view> ahead; !(ahead = lines.peek(1)).empty();) {
        const std::string_view line = trim(ahead.front());
        if (line.size() == 5 && lower_case(line).starts_with("sep=")) {  // Excel's
            preamble.clues.delimiter = line.back();
        } else if (!line.empty() && !is_comment(line)) {
            break;
        }
        if (const std::string_view text = trim(*lines.next()); is_comment(text)) preamble.take(lines, text);
    }
    return preamble;
}

class EdgeListReader {
public:
    EdgeListReader(LineReader& lines, Format format, const ReadOptions& options)
        : lines_(lines),
          preamble_(read_preamble(lines, format, options)),
          columns_(find_columns(lines, preamble_.clues, file_.warnings)),
          weights_(lines, columns_.delimiter) {
        if (preamble_.konect && columns_.header.empty()) columns_.count = 4;  // the last is a time
    }

    GraphFile read() && {
        for (const std::string& comment : preamble_.vertices) read_vertex(comment);
        const bool plain =
            !columns_.names && columns_.source == 0 && columns_.target == 1 && columns_.type == Columns::none;
        while (const std::optional<std::string_view> line = lines_.next()) {
            if (!plain || !read_plain_row(*line)) read_row(*line);
        }
        weights_.finish();
        if (file_.edges.size() < preamble_.edges) {
            lines_.fail_at(preamble_.edges_line, "the header declares " + std::to_string(preamble_.edges) +
                                                     " edges, but the file has " + std::to_string(file_.edges.size()) +
                                                     ": it is cut short");
        }
        if (columns_.names) names_.finish();
        file_.direction = preamble_.direction.value_or(Direction::undirected);
        return std::move(file_);
    }

private:
    /// The quick way for two ids and perhaps a weight, with nothing about them. Returns false for any other row.
    bool read_plain_row(std::string_view row) {
        const char* const end = row.data() + row.size();
        const auto is_gap = [&](const char* at) {
            return at != end && (*at == columns_.delimiter || (*at == '\t' && columns_.delimiter == blanks));
        };
        WeightedEdge edge{0, 0, 1};
        const auto [source_end, source_error] = std::from_chars(end - row.size(), end, edge.source);
        if (source_error != std::errc{} || !is_gap(source_end)) return false;
        const auto [target_end, target_error] = std::from_chars(source_end + 1, end, edge.destination);
        if (target_error != std::errc{} || std::max(edge.source, edge.destination) == UINT64_MAX) return false;
        if (has_leading_zero(row) || has_leading_zero({source_end + 1, end})) return false;
        if (target_end != end) {
            if (!is_gap(target_end) || columns_.weight != 2) return false;
            const std::string_view weight(target_end + 1, end);
            if (!std::ranges::all_of(weight, [](char digit) { return (digit >= '0' && digit <= '9') || digit == '.'; }))
                return false;
            edge.weight = weights_.read(weight);
        }
        add(edge, target_end == end ? 2 : 3);
        return true;
    }

    void read_row(std::string_view row) {
        if (const std::string_view text = trim(row); is_comment(text)) {
            read_comment(text);
            return;
        }
        split(row);
        if (cells_.size() == 0 || repeats_header()) return;
        if (columns_.delimiter == blanks && !file_.edges.empty() && cells_.size() < fewest_fields_ &&
            trim(row).find("\t\t") != std::string_view::npos) {
            lines_.fail("a field between two tabs is empty");
        }
        WeightedEdge edge{read_id(cells_[columns_.source], "the source"),
                          read_id(cells_[columns_.target], "the destination"), 1};
        const bool attributes = cells_.size() == 3 && cells_[2].starts_with('{') && columns_.count == 2;
        if (cells_.size() > columns_.count && !attributes) {
            lines_.fail(
                "the row has " + std::to_string(cells_.size()) + " fields" +
                (columns_.header.empty()
                     ? ", and an edge has at most 3; other columns need a header, and METIS its format named (--format)"
                     : ", and the header only " + std::to_string(columns_.count)));
        }
        edge.weight = weights_.read(cells_[attributes ? 2 : columns_.weight]);
        if (columns_.type != Columns::none) read_type(lower_case(cells_[columns_.type]));
        add(edge, cells_.size());
    }

    void split(std::string_view row) {
        Cells::Outcome outcome = cells_.split(row, columns_.delimiter, columns_.count <= 3);
        const uint64_t first_line = lines_.number();
        if (outcome == Cells::Outcome::inside_quotes) joined_ = row;
        while (outcome == Cells::Outcome::inside_quotes) {
            const std::optional<std::string_view> more = lines_.next();
            if (!more || joined_.size() > longest_quoted_row)
                lines_.fail_at(first_line, "a quote opens here and does not close");
            joined_ += '\n';
            joined_ += *more;
            if (more->find('"') != std::string_view::npos) outcome = cells_.split(joined_, columns_.delimiter, false);
        }
        if (outcome == Cells::Outcome::text_after_quotes)
            lines_.fail_at(first_line, "a field goes on after its closing quote");
    }

    /// As it does where files have been joined.
    bool repeats_header() const {
        for (size_t column = 0; column < columns_.header.size(); ++column) {
            const std::string& heading = columns_.header[column];
            if (cells_[column].size() != heading.size() || lower_case(cells_[column]) != lower_case(heading))
                return false;
        }
        return !columns_.header.empty();
    }

    void read_comment(std::string_view comment) {
        if (comment.starts_with("# Vertex: ")) read_vertex(comment.substr(2));
        if (file_.edges.empty() && !preamble_.direction) preamble_.take(lines_, comment);  // after a title
        // A name or a spreadsheet's error may start with the mark. Numbers after it are an edge commented out.
        if (comment.size() < 2 || is_blank(comment[1]) || (!columns_.names && columns_.delimiter == blanks)) return;
        if (cells_.split(comment, columns_.delimiter) != Cells::Outcome::split ||
            cells_.size() <= std::max(columns_.source, columns_.target) || cells_.size() > columns_.count)
            return;
        if (!columns_.names && looks_numeric(cells_[0].substr(1))) return;
        const std::string doubt = "this may be a comment or an edge of " + quote(cells_[0]) +
                                  "; put a name in quotes, or a space after the mark";
        if (columns_.delimiter != blanks) lines_.fail(doubt);
        warn_once(warned_of_comment_, "skipped: " + doubt);
    }

    void warn_once(bool& warned, const std::string& text) {
        if (!std::exchange(warned, true)) file_.warnings.push_back(lines_.message_at(lines_.number(), text));
    }

    static bool has_leading_zero(std::string_view id) noexcept {
        return id.size() > 1 && id[0] == '0' && id[1] >= '0' && id[1] <= '9';
    }

    /// "Vertex: id", as write_edge_list() keeps a vertex without edges. Any other such comment is only that.
    void read_vertex(std::string_view comment) {
        if (cells_.split(comment, blanks) != Cells::Outcome::split || cells_.size() != 2) return;
        if (preamble_.clues.names || (!columns_.names && parse_whole(cells_[1])))
            file_.vertices.push_back(read_id(cells_[1], "the vertex"));
    }

    uint64_t read_id(std::string_view cell, std::string_view what) {
        if (columns_.names) {
            if (columns_.delimiter == blanks && !preamble_.clues.names && (cell == "->" || cell == "--"))
                lines_.fail("an edge is its two ends, with no arrow between them");
            const bool guarded = columns_.delimiter != blanks && cell.starts_with('\'') && needs_apostrophe(cell);
            return names_.id_of(cell.substr(guarded ? 1 : 0), what);
        }
        if (columns_.delimiter == ';' && cell.size() > 4 && cell[cell.size() - 4] == '.') {
            lines_.fail("the point in " + quote(cell) + " may part thousands; write ids without it");
        }
        if (has_leading_zero(cell))
            warn_once(warned_of_zeros_, "leading zeros are dropped, as in " + quote(cell) +
                                            "; to keep them, say that the ids are names (--names)");
        if (cell.empty() || parse_whole(cell) || looks_numeric(cell)) return require_whole(lines_, cell, what);
        // A spreadsheet that writes decimal commas gives 7,00 for 7.
        if (const size_t comma = cell.find(','); comma < cell.size() - 1 && cell.size() - comma != 4 &&
                                                 cell.find_first_not_of('0', comma + 1) == std::string_view::npos) {
            return require_whole(lines_, cell.substr(0, comma), what);
        }
        lines_.fail(std::string(what) + " is " + quote(cell) +
                    ", but the ids before it are numbers; if they are names, say so (--names)");
    }

    void read_type(const std::string& type) {
        if ((type != "directed" && type != "undirected") || preamble_.clues.options.direction) return;
        const Direction direction = type == "directed" ? Direction::directed : Direction::undirected;
        if (preamble_.direction.value_or(direction) != direction) {
            lines_.fail("the file has both directed and undirected edges; choose (--directed or --undirected)");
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
    GraphFile file_;
    Preamble preamble_;
    Columns columns_;
    Weights weights_;
    VertexNames names_{lines_, file_};
    Cells cells_;
    std::string joined_;
    size_t fewest_fields_ = SIZE_MAX;
    bool warned_of_comment_ = false;
    bool warned_of_zeros_ = false;
};

}  // namespace

GraphFile read_edge_list(LineReader& lines, Format format, const ReadOptions& options) {
    return EdgeListReader(lines, format, options).read();
}

}  // namespace teseo::io
