#include "io/columns/matrix.hpp"

#include <algorithm>
#include <set>
#include <string>
#include <utility>

#include "io/columns/header.hpp"
#include "io/columns/rows.hpp"
#include "io/node_graph.hpp"
#include "io/options.hpp"
#include "io/text/fields.hpp"
#include "io/text/weights.hpp"

namespace teseo::io {
namespace {

/// The layout that the rows have if they are a matrix.
MatrixLayout layout_of(const Sample& sample) {
    const char delimiter = sample.delimiter();
    const Cells& top = sample.cells(0, delimiter);
    const Cells& next = sample.cells(1, delimiter);
    const bool lacks_corner = next.written() == top.written() + 1;  // as R writes it
    if (lacks_corner) return {delimiter, true, true, top.written()};
    const bool row_labels = sample.size() > 1 && !next[0].empty() && (top[0].empty() || !is_number(next[0]));
    const bool worded = !top[0].empty() && !is_number(top[0]);
    const bool numbered_rows = worded && top.size() > 1 && top[1] == next[0];
    const bool labelled = row_labels || numbered_rows;
    return {delimiter, labelled || worded, labelled, std::max<size_t>(top.size(), 1) - (labelled ? 1 : 0)};
}

/// The values of the sample, as they would lie in a matrix.
class Grid {
public:
    Grid(const Sample& sample, const MatrixLayout& layout)
        : sample_(sample), layout_(layout), rows_(sample.size() - (layout.column_labels ? 1 : 0)) {}

    bool is_square() const {
        if (rows_ == 0 || rows_ > layout_.width || (sample_.is_whole() && rows_ != layout_.width)) return false;
        for (size_t row = 0; row < rows_; ++row) {
            const size_t wanted = layout_.width + (layout_.row_labels ? 1 : 0);
            if (cells(row).written() < wanted || cells(row).size() > wanted) return false;
        }
        return true;
    }

    /// The first cell that is no number, with its row of the sample.
    std::optional<std::pair<size_t, std::string_view>> first_word() const {
        std::optional<std::pair<size_t, std::string_view>> word;
        all([&](size_t row, size_t column) {
            const std::string_view cell = at(row, column);
            if (!cell.empty() && !is_amount(cell)) word = {row + (layout_.column_labels ? 1 : 0), cell};
            return !word;
        });
        return word;
    }

    bool has_same_labels_both_ways() const {
        const Cells& top = sample_.cells(0, layout_.delimiter);
        std::set<std::string_view> labels;
        for (size_t column = top.size() - std::min(top.size(), layout_.width); column < top.size(); ++column)
            labels.insert(top[column]);
        for (size_t row = 0; row < rows_; ++row) {
            if (labels.erase(cells(row)[0]) == 0) return false;
        }
        return true;
    }

    /// Hardly any edge list is symmetric, or has only zeros and ones. One of four or more columns hardly has zeros all
    /// along its diagonal.
    bool has_marks_of_matrix() const {
        const auto value = [&](size_t row, size_t column) { return parse_real(at(row, column)).value_or(0); };
        const bool binary = all([&](size_t i, size_t j) { return value(i, j) == 0 || value(i, j) == 1; });
        const bool hollow = all([&](size_t i, size_t j) { return i != j || value(i, j) == 0; });
        const bool symmetric = all([&](size_t i, size_t j) { return j >= rows_ || at(i, j) == at(j, i); });
        return layout_.width > 3 ? binary || hollow || symmetric : hollow && (binary || symmetric);
    }

private:
    const Cells& cells(size_t row) const {
        return sample_.cells(row + (layout_.column_labels ? 1 : 0), layout_.delimiter);
    }
    std::string_view at(size_t row, size_t column) const { return cells(row)[column + (layout_.row_labels ? 1 : 0)]; }

    template <class Test>
    bool all(Test test) const {
        for (size_t row = 0; row < rows_; ++row) {
            for (size_t column = 0; column < layout_.width; ++column) {
                if (!test(row, column)) return false;
            }
        }
        return true;
    }

    const Sample& sample_;
    const MatrixLayout& layout_;
    size_t rows_;
};

/// If every edge has its reverse, with the same weight, leaves one of each two.
bool fold_if_symmetric(std::vector<WeightedEdge>& edges) {
    const auto key = [](const WeightedEdge& edge) { return std::pair(edge.source, edge.destination); };
    std::ranges::sort(edges, {}, key);
    for (const WeightedEdge& edge : edges) {
        const std::pair reverse(edge.destination, edge.source);
        const auto found = std::ranges::lower_bound(edges, reverse, {}, key);
        if (found == edges.end() || key(*found) != reverse || found->weight != edge.weight) return false;
    }
    std::erase_if(edges, [](const WeightedEdge& edge) { return edge.source > edge.destination; });
    return true;
}

class MatrixReader {
public:
    MatrixReader(LineReader& lines, const MatrixLayout& layout, bool bipartite, GraphFile& file)
        : lines_(lines), layout_(layout), bipartite_(bipartite), file_(file) {}

    void read() {
        if (layout_.column_labels) {
            read_labels(rows_.split(next_row().value_or("")));
        } else {
            for (size_t column = 0; column < layout_.width; ++column) add_column(std::to_string(column));
        }
        size_t row = 0;
        for (; const std::optional<std::string_view> line = next_row(); ++row) read_row(rows_.split(*line), row);
        if (!bipartite_ && row != layout_.width) refuse_shape();
        weights_.finish(file_.edges, file_.warnings);
        rows_.report(file_.warnings);
        graph_.finish(Direction::directed, {});
    }

private:
    std::optional<std::string_view> next_row() {
        while (const std::optional<std::string_view> line = lines_.next()) {
            if (line->find_first_not_of(" \t,;|") != std::string_view::npos && !is_comment(trim(*line))) return line;
        }
        return std::nullopt;
    }

    void read_labels(const Cells& top) {
        for (size_t column = top.size() - std::min(top.size(), layout_.width); column < top.size(); ++column)
            add_column(without_apostrophe(top.as_name(column)));
    }

    void add_column(std::string_view label) {
        if (trim(label).empty()) lines_.fail("a column of the adjacency matrix has no label");
        if (graph_.declare(bipartite_ ? "column:" + std::string(label) : label) != columns_++)
            lines_.fail("two columns of the adjacency matrix have the label " + quote(label));
    }

    uint64_t vertex_of_row(const Cells& cells, size_t row) {
        const std::string label(layout_.row_labels ? without_apostrophe(cells.as_name(0)) : std::to_string(row));
        uint64_t vertex = row;
        if (bipartite_) {
            vertex = graph_.declare("row:" + label);
        } else if (layout_.row_labels) {
            vertex = graph_.index_of(label, "the row's label");
        }
        if (!bipartite_ && vertex >= columns_) refuse_shape();
        if (!seen_.insert(vertex).second)
            lines_.fail("two rows of the adjacency matrix have the label " + quote(label));
        return vertex;
    }

    void read_row(const Cells& cells, size_t row) {
        const size_t first = layout_.row_labels ? 1 : 0;
        if (cells.written() < first + columns_ || cells.size() > first + columns_) {
            lines_.fail("the adjacency matrix has " + std::to_string(columns_) + " columns, and this row has " +
                        std::to_string(cells.written() - first));
        }
        const uint64_t source = vertex_of_row(cells, row);
        for (size_t column = 0; column < columns_; ++column) {
            const std::string_view cell = cells[first + column];
            const double weight = cell.empty() || cell == "0" ? 0 : weights_.read(cell, file_.edges.size());
            if (weight != 0) graph_.add_edge({source, column, weight}, Direction::directed);
        }
    }

    [[noreturn]] void refuse_shape() const {
        lines_.fail("the rows of the adjacency matrix are not its columns; if they are two kinds of vertex, say so (" +
                    spell(Option::format, "matrix") + " " + spell(Option::bipartite) + ")");
    }

    LineReader& lines_;
    const MatrixLayout& layout_;
    const bool bipartite_;
    GraphFile& file_;
    const ReadOptions no_attributes_{};
    NodeGraph graph_{lines_, no_attributes_, file_};
    Rows rows_{lines_, layout_.delimiter, layout_.width + 1};
    Weights weights_{lines_, layout_.delimiter};
    size_t columns_ = 0;
    std::set<uint64_t> seen_;
};

}  // namespace

std::optional<MatrixLayout> find_matrix(const Evidence& evidence) {
    const Sample& sample = evidence.sample;
    const std::optional<Format> format = evidence.options.format;
    if (sample.size() == 0) return std::nullopt;
    const MatrixLayout layout = layout_of(sample);
    if (format == Format::adjacency_matrix) return layout;
    if (format == Format::edge_list || !evidence.options.columns.empty() || evidence.preamble.konect ||
        evidence.preamble.edges_line != 0)
        return std::nullopt;
    const Grid grid(sample, layout);
    if (layout.width < 2 || !grid.is_square()) return std::nullopt;
    if (const auto word = grid.first_word()) {
        if (!layout.row_labels || !sample.cells(0, layout.delimiter)[0].empty() || !grid.has_same_labels_both_ways() ||
            is_number(sample.cells(1, layout.delimiter)[0]))
            return std::nullopt;
        evidence.lines.fail_at(sample.line(word->first),
                               "this looks like an adjacency matrix, but " + quote(word->second) +
                                   " is no number; where there is no edge, write 0 or nothing");
    }
    Columns columns = with_header(sample.cells(0, layout.delimiter), layout.delimiter, 0, 1);
    if (layout.row_labels) {
        const bool by_words = !is_number(sample.cells(1, layout.delimiter)[0]);
        const bool is_one =
            grid.has_same_labels_both_ways() && (by_words || layout.width > 3 || grid.has_marks_of_matrix());
        return is_one ? std::optional(layout) : std::nullopt;
    }
    if (layout.width < 3 || match_header(columns, {}) || !grid.has_marks_of_matrix()) return std::nullopt;
    if (layout.width == 3 || !layout.column_labels) {
        evidence.warn(sample.line(0), std::string("read as an adjacency matrix") +
                                          (layout.column_labels ? "" : " of vertices numbered from 0") +
                                          "; if the rows are edges, name the columns" + advise(Option::columns));
    }
    return layout;
}

void read_matrix(LineReader& lines, const MatrixLayout& layout, const ReadOptions& options, GraphFile& file) {
    const bool bipartite = options.bipartite.value_or(false);
    MatrixReader(lines, layout, bipartite, file).read();
    const bool folds = options.direction != Direction::directed && fold_if_symmetric(file.edges);
    file.direction = folds || bipartite ? Direction::undirected : Direction::directed;
}

}  // namespace teseo::io
