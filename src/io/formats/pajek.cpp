// Pajek (Batagelj and Mrvar, the Pajek manual). After "*Vertices n", lines 'number "label"'. Then sections of directed
// "*Arcs" or undirected "*Edges" with lines "source target [weight]", of "*Arcslist" or "*Edgeslist" with a vertex and
// its neighbours, or a "*Matrix". A section, as in "*Arcs :2", or a line, as in "2: 1 3", may name its relation.
//
// After its label, a vertex may have coordinates, a shape, and keys with values. An edge may have such keys too. A
// "*Partition" or a "*Vector" has a value for each vertex.
#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <string>

#include "io/columns/headings.hpp"
#include "io/columns/sample.hpp"
#include "io/formats.hpp"
#include "io/formats/declared.hpp"
#include "io/node_graph.hpp"
#include "io/text/cells.hpp"
#include "io/text/fields.hpp"
#include "io/text/weights.hpp"

namespace teseo::io {
namespace {

class PajekReader {
public:
    PajekReader(LineReader& lines, const ReadOptions& options) : lines_(lines), options_(options) {}

    GraphFile read() && {
        while (const std::optional<std::string_view> line = next_content(lines_, "%#"))
            line->starts_with('*') ? start_section(line->substr(1)) : read_line(*line);
        end_section();
        if (!sizes_) lines_.fail_at(0, "a Pajek file has a line '*Vertices n', and this has none");
        sizes_->require_few_unused(graph_.size());
        for (uint64_t number = first_; graph_.size() < sizes_->vertices; ++number) index_of(number);
        if (!has_edge_section_ && listed_ != 0 && listed_ < sizes_->vertices)
            lines_.fail("the file is cut short: it ends among its vertices");
        weights_.finish();
        unweighted_.report(lines_, file_.edges.size(), file_.warnings);
        if (relations_.size() > 1 && !options_.multigraph) {
            file_.warnings.push_back(lines_.message_at(
                0, "its " + std::to_string(relations_.size()) + " relations are merged into one set of edges"));
        }
        if (relations_.size() <= 1 && relation_names_.empty()) edge_values_.exclude(relation_attribute_);
        edge_values_.finish(file_.edges.size());
        graph_.finish(direction_, options_.direction);
        return std::move(file_);
    }

private:
    void start_section(std::string_view line) {
        std::string_view head = line.substr(0, line.find_first_of(":\""));
        std::string section = lower_case(take_word(head));
        if (section == "description") return;
        end_section();
        // A partition or a vector states its own number of vertices.
        const bool sizes_data = section == "vertices" && section_ == "other";
        section_ = sizes_data ? "data" : std::move(section);
        if (sizes_ && is_one_of(section_, "network vertices")) lines_.fail("the file has more than one network");
        if (section_ == "vertices") {
            sizes_.emplace(lines_, require_whole(lines_, take_word(head), "the number of vertices"), 0);
            first_mode_ = parse_whole(take_word(head)).value_or(0);
            if (first_mode_ > sizes_->vertices) lines_.fail("the first mode has more vertices than the network");
        } else if (is_one_of(section_, "arcs edges arcslist edgeslist matrix")) {
            if (!sizes_) lines_.fail("the line '*Vertices n' must come before this");
            has_edge_section_ = true;
            std::string_view relation = line.substr(std::min(line.find_first_of(":\""), line.size()));
            if (relation.starts_with(':')) relation.remove_prefix(1);
            section_relation_ = parse_whole(take_word(relation));
            if (section_relation_ && options_.multigraph && !trim(relation).empty())
                relation_names_[*section_relation_] = take_name(trim(relation));
            const bool undirected = section_.starts_with("edges") || (section_ == "matrix" && first_mode_ != 0);
            direction_ = undirected ? Direction::undirected : Direction::directed;
        } else if (is_one_of(section_, "partition vector permutation cluster hierarchy other")) {
            const std::string_view name = trim(line.substr(std::min(section_.size(), line.size())));
            data_attribute_.reset();
            if (is_one_of(section_, "partition vector"))
                data_attribute_ = graph_.values().add(name.empty() ? section_ : take_name(name));
            data_rows_ = 0;
            section_ = "other";
        } else if (section_ != "network" && !sizes_data) {
            lines_.fail("Pajek has no section " + quote(section_));
        }
    }

    uint64_t matrix_width() const { return sizes_ ? sizes_->vertices - first_mode_ : 0; }
    uint64_t matrix_cells() const { return matrix_width() * (first_mode_ != 0 ? first_mode_ : matrix_width()); }

    void end_section() {
        if (section_ == "matrix" && std::exchange(cell_, 0) != matrix_cells()) lines_.fail("the matrix is cut short");
    }

    void read_line(std::string_view line) {
        if (section_ == "vertices") {
            read_vertex(line);
        } else if (section_ == "arcs" || section_ == "edges") {
            take_relation(line);
            const uint64_t source = take_vertex(line, "the source");
            const uint64_t target = take_vertex(line, "the target");
            add_edge(source, target, read_weight(line));
        } else if (section_.ends_with("list")) {
            take_relation(line);
            const uint64_t source = take_vertex(line, "the source");
            while (!line.empty()) add_edge(source, take_vertex(line, "a neighbour"), std::nullopt);
        } else if (section_ == "matrix") {
            take_relation(line);
            while (!line.empty()) read_cell(require_real(lines_, take_word(line), "an entry"));
        } else if (section_ == "data" && data_attribute_ && sizes_) {
            while (!line.empty() && data_rows_ < sizes_->vertices)
                graph_.values().set(*data_attribute_, index_of(first_ + data_rows_++), take_word(line));
        } else if (!is_one_of(section_, "other data")) {
            lines_.fail("a Pajek file starts with '*Vertices n'");
        }
    }

    /// After the ends may come a weight, and then words that say how to draw the edge. Of those, "w" is a width.
    std::optional<double> read_weight(const std::string_view all) {
        std::string_view rest = all;
        std::string_view first = take_word(rest);
        if (first.size() > 2 && first.starts_with('"') && first.ends_with('"'))
            first = first.substr(1, first.size() - 2);
        const bool is_weight =
            parse_real(first) || first.find_first_of("0123456789+-.") == 0 || first.starts_with("\u2212");
        read_keys(is_weight ? rest : all, edge_values_, file_.edges.size());
        for (std::string_view word = is_weight ? take_word(rest) : first; !word.empty(); word = take_word(rest)) {
            if (word.size() > 1 && !has_named_weight_ && is_weight_heading(word) && has_digit(rest)) {
                has_named_weight_ = true;
                file_.warnings.push_back(lines_.message_at(
                    lines_.number(), "the weight is the third field, and " + quote(word) + " is not read"));
            }
        }
        return is_weight ? std::optional(weights_.read(first, file_.warnings)) : std::nullopt;
    }

    void take_relation(std::string_view& line) {
        std::optional<uint64_t> relation = section_relation_;
        if (const size_t colon = line.find_first_not_of("0123456789"); colon < line.size() && line[colon] == ':') {
            relation = require_whole(lines_, line.substr(0, colon), "the relation");
            line.remove_prefix(colon + 1);
        }
        relations_.insert(relation_ = relation);
    }

    void add_edge(uint64_t source, uint64_t target, std::optional<double> weight) {
        if (!weight) unweighted_.note(lines_.number());
        if (relation_) {
            const auto name = relation_names_.find(*relation_);
            edge_values_.set(relation_attribute_, file_.edges.size(),
                             name != relation_names_.end() ? name->second : std::to_string(*relation_));
        }
        graph_.add_edge({source, target, weight.value_or(1)}, direction_);
    }

    void read_vertex(std::string_view line) {
        if (std::string_view rest = line; listed_ == 0 && take_word(rest) == "0") first_ = 0;  // as some programs count
        const uint64_t before = graph_.size();
        const uint64_t index = take_vertex(line, "the vertex");
        if (index < before) lines_.fail("this vertex is listed twice");
        ++listed_;
        line = trim(line);
        const bool is_quoted = line.starts_with('"');
        const size_t end = line.find('"', 1);
        if (is_quoted && end == std::string_view::npos) lines_.fail("a quote opens here and does not close");
        const std::string_view label = take_field(line).first;
        FileValues& values = graph_.values();
        if (!label.empty()) values.set(labels_, index, label, FileValues::Form::text);
        graph_.label(index, label, labels_);
        if (asks_for_label(options_, "label")) graph_.describe(index, label);

        std::string_view rest = line;
        for (const char* axis : {"x", "y", "z"}) {
            const std::string_view word = take_word(rest);
            if (looks_numeric(word)) {
                values.set(values.id_of(axis), index, word);
            } else if (word != "\"0\"") {  // which only holds the place
                break;
            }
            line = rest;
        }
        rest = line;
        if (const std::string_view shape = take_word(rest);
            is_one_of(shape, "ellipse box diamond triangle cross empty house man woman")) {
            values.set(values.id_of("shape"), index, shape, FileValues::Form::text);
            line = rest;
        } else if (shape == "\"ellipse\"") {
            line = rest;
        }
        read_keys(line, values, index);
    }

    /// A word, or what stands in quotes, and whether it does.
    static std::pair<std::string_view, bool> take_field(std::string_view& line) noexcept {
        line = trim(line);
        const size_t end = line.starts_with('"') ? line.find('"', 1) : std::string_view::npos;
        if (end == std::string_view::npos) return {take_word(line), false};
        const std::string_view field = line.substr(1, end - 1);
        line.remove_prefix(end + 1);
        return {field, true};
    }
    static std::string take_name(std::string_view text) {
        return std::string(text.starts_with('"') ? take_field(text).first : text);
    }

    static void read_keys(std::string_view line, FileValues& values, size_t row) {
        while (!trim(line).empty()) {
            const std::string_view key = take_field(line).first;
            const bool is_last = trim(line).empty();
            const auto [text, is_quoted] = is_last ? std::pair(key, true) : take_field(line);
            values.set(values.id_of(is_last ? "rest" : key), row, text,
                       is_quoted ? FileValues::Form::text : FileValues::Form::quoted);
        }
    }

    void read_cell(double weight) {
        if (cell_ == matrix_cells()) lines_.fail("the matrix has more entries than its vertices allow");
        const uint64_t row = cell_ / matrix_width();
        const uint64_t column = first_mode_ + cell_ % matrix_width();
        ++cell_;
        if (weight != 0) {
            const uint64_t source = index_of(first_ + row);
            add_edge(source, index_of(first_ + column), weight);
        }
    }

    uint64_t take_vertex(std::string_view& line, std::string_view what) {
        const uint64_t number = require_whole(lines_, take_word(line), what);
        const uint64_t vertices = sizes_ ? sizes_->vertices : 0;
        if (number - first_ >= vertices) {
            lines_.fail(std::string(what) + " " + std::to_string(number) + " is not among the " +
                        std::to_string(vertices) + " vertices, which are numbered from " + std::to_string(first_));
        }
        return index_of(number);
    }

    uint64_t index_of(uint64_t number) { return graph_.index_of(std::to_string(number), "the vertex"); }

    LineReader& lines_;
    const ReadOptions& options_;
    GraphFile file_;
    NodeGraph graph_{lines_, options_, file_};
    const FileValues::Id labels_ = graph_.values().add("label");
    FileValues edge_values_{lines_, options_, Bearer::edge, file_};
    const FileValues::Id relation_attribute_ = edge_values_.id_of("relation");
    std::optional<uint64_t> relation_;              // of the line
    std::optional<FileValues::Id> data_attribute_;  // of a partition or a vector
    uint64_t data_rows_ = 0;
    std::optional<Declared> sizes_;
    std::string section_;
    Direction direction_ = Direction::undirected;  // of the section
    uint64_t first_ = 1;                           // the number of the first vertex
    uint64_t first_mode_ = 0;                      // of a two-mode network: how many vertices the first kind has
    uint64_t listed_ = 0;
    uint64_t cell_ = 0;
    bool has_edge_section_ = false;
    std::optional<uint64_t> section_relation_;
    std::set<std::optional<uint64_t>> relations_;     // those that have lines
    std::map<uint64_t, std::string> relation_names_;  // for a multigraph
    Weights weights_{lines_, blanks};
    bool has_named_weight_ = false;
    MissingWeights unweighted_;
};

}  // namespace

GraphFile read_pajek(LineReader& lines, const ReadOptions& options) { return PajekReader(lines, options).read(); }

}  // namespace teseo::io
