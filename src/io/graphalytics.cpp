// A data set of LDBC Graphalytics: NAME.v has an id on each line, NAME.e "source destination [properties]", and
// NAME.properties the direction, the counts and the kernels' parameters, as "graph.NAME.key = value".
#include <algorithm>
#include <climits>
#include <limits>
#include <map>
#include <string>

#include "io/append_edge.hpp"
#include "io/destination.hpp"
#include "io/fields.hpp"
#include "io/formats.hpp"
#include "io/headings.hpp"

namespace teseo::io {
namespace {

namespace fs = std::filesystem;

/// Also if that cannot be told: then opening it says why.
bool is_there(const fs::path& path) {
    std::error_code error;
    return fs::exists(path, error) || error;
}

/// The file of the same data set with another extension.
fs::path sibling(fs::path path, std::string_view extension) {
    if (lower_case(path.extension().string()) == ".gz") path.replace_extension();
    return path.replace_extension(extension);
}

/// `path`, or its compressed twin if only that is there.
fs::path or_compressed(const fs::path& path) {
    const fs::path twin = path.string() + ".gz";
    std::error_code ignored;
    return !fs::exists(path, ignored) && fs::exists(twin, ignored) ? twin : path;
}

class Properties {
public:
    explicit Properties(LineReader& lines) : lines_(lines) {
        while (const std::optional<std::string_view> line = next_content(lines, "#!")) {
            const size_t mark = line->find_first_of("=:");
            if (mark == std::string_view::npos) lines.fail("a property is 'key = value', and this is " + quote(*line));
            values_[lower_case(trim(line->substr(0, mark)))] = {std::string(trim(line->substr(mark + 1))),
                                                                lines.number()};
        }
    }

    /// The value for a key of the graph, whatever that is called.
    std::optional<std::string> text(std::string_view key) const {
        const Value* value = find(key);
        return value != nullptr ? std::optional(value->text) : std::nullopt;
    }

    std::optional<uint64_t> whole(std::string_view key, uint64_t most = UINT64_MAX - 1) const {
        if (find(key) == nullptr) return std::nullopt;
        const std::optional<uint64_t> number = parse_whole(find(key)->text);
        if (!number || *number > most) refuse(key, "a whole number from 0 to " + std::to_string(most));
        return number;
    }

    std::optional<int> count(std::string_view key) const {
        const std::optional<uint64_t> number = whole(key, INT_MAX);
        return number ? std::optional(static_cast<int>(*number)) : std::nullopt;
    }

    std::optional<double> share(std::string_view key) const {
        if (find(key) == nullptr) return std::nullopt;
        const double number = parse_real(find(key)->text).value_or(-1);
        if (const bool in_range = number >= 0 && number <= 1; !in_range) refuse(key, "a number from 0 to 1");
        return number;
    }

    Direction direction() const {
        const std::string directed = lower_case(text("directed").value_or("false"));
        if (directed != "true" && directed != "false") refuse("directed", "true or false");
        return directed == "true" ? Direction::directed : Direction::undirected;
    }

    void require_count(std::string_view key, uint64_t found) const {
        if (whole(key).value_or(found) != found)
            refuse(key, "the " + std::to_string(found) + " that the file has: is that cut short?");
    }

    [[noreturn]] void refuse(std::string_view key, const std::string& wanted) const {
        lines_.fail_at(find(key)->line,
                       std::string(key) + " is " + quote(find(key)->text) + ", which is not " + wanted);
    }

private:
    struct Value {
        std::string text;
        uint64_t line;
    };

    const Value* find(std::string_view key) const {
        const std::string ending = std::string(".").append(key);
        const Value* found = nullptr;
        for (const auto& [name, value] : values_) {
            if (!name.ends_with(ending) && name != key) continue;
            if (found != nullptr) lines_.fail_at(value.line, "the file describes more than one graph");
            found = &value;
        }
        return found;
    }

    const LineReader& lines_;
    std::map<std::string, Value> values_;
};

/// What follows the ends on a line of the edge file.
struct EdgeProperties {
    std::optional<size_t> declared;  ///< if not, there may be a weight
    size_t weight = 0;               ///< which of them; beyond them if none
};

EdgeProperties edge_properties_of(const Properties& properties) {
    std::string names = lower_case(properties.text("edge-properties.names").value_or(""));
    std::ranges::replace(names, ',', ' ');
    const std::optional<std::string> chosen = properties.text("sssp.weight-property");
    EdgeProperties found{0, SIZE_MAX};
    std::string_view rest = names;
    for (std::string_view name; !(name = take_word(rest)).empty(); ++*found.declared) {
        if (chosen ? name == lower_case(*chosen)
                   : name == "weight" || (found.weight == SIZE_MAX && is_weight_heading(name)))
            found.weight = *found.declared;
    }
    if (found.declared == 0) return {};
    if (chosen && found.weight == SIZE_MAX) properties.refuse("sssp.weight-property", "among the edge properties");
    return found;
}

void read_vertex_file(const fs::path& path, const ReadOptions& options, GraphFile& file) {
    LineReader lines(path, {.encoding = options.encoding});
    while (std::optional<std::string_view> line = next_content(lines, "#%")) {
        file.vertices.push_back(require_whole(lines, take_word(*line), "the vertex"));
    }
    std::ranges::sort(file.vertices);
    if (const auto twice = std::ranges::adjacent_find(file.vertices); twice != file.vertices.end()) {
        lines.fail_at(0, "vertex " + std::to_string(*twice) + " is listed twice");
    }
}

/// With `listed`, the ends must be among the file's vertices.
void read_edge_file(LineReader& lines, EdgeProperties properties, bool listed, GraphFile& file) {
    const std::vector<uint64_t>& ids = file.vertices;
    const bool unbroken = !ids.empty() && ids.back() - ids.front() == ids.size() - 1;
    const auto take_end = [&](std::string_view& line, std::string_view what) {
        const uint64_t id = require_whole(lines, take_word(line), what);
        if (listed && !(unbroken ? id - ids.front() < ids.size() : std::ranges::binary_search(ids, id))) {
            lines.fail(std::string(what) + " " + std::to_string(id) + " is not in the vertex file");
        }
        return id;
    };
    while (std::optional<std::string_view> line = next_content(lines, "#%")) {
        WeightedEdge edge{take_end(*line, "the source"), take_end(*line, "the destination"), 1};
        for (size_t i = 0, count = properties.declared.value_or(line->empty() ? 0 : 1); i < count; ++i) {
            const std::string_view word = take_word(*line);
            if (word.empty()) lines.fail("a property of the edge is missing");
            if (i == properties.weight) edge.weight = require_real(lines, word, "the weight");
        }
        require_end(lines, *line);
        append_edge(lines, file.edges, edge);
    }
}

GraphFile read_data_set(LineReader& lines, const fs::path& path, const ReadOptions& options,
                        const CompanionNotice& notice) {
    const Properties properties(lines);
    const auto locate = [&](std::string_view key, std::string_view extension) {
        const std::optional<std::string> name = properties.text(key);
        return or_compressed(name ? fs::absolute(path).parent_path() / *name : sibling(path, extension));
    };
    const fs::path vertex_file = locate("vertex-file", ".v");
    const fs::path edge_file = locate("edge-file", ".e");
    notice(vertex_file);
    notice(edge_file);

    GraphFile file;
    file.direction = properties.direction();
    file.parameters = {properties.whole("bfs.source-vertex"), properties.whole("sssp.source-vertex"),
                       properties.count("pr.num-iterations"), properties.share("pr.damping-factor"),
                       properties.count("cdlp.max-iterations")};
    read_vertex_file(vertex_file, options, file);
    properties.require_count("meta.vertices", file.vertices.size());
    LineReader edges(edge_file, options);
    read_edge_file(edges, edge_properties_of(properties), true, file);
    properties.require_count("meta.edges", file.edges.size());
    return file;
}

/// LDBC's driver refuses a data set that lists no algorithms, or lacks a parameter of one that it lists. The values are
/// those that `teseo run` takes where none is stated.
void write_algorithms(const Listing& graph, const std::string& key, std::optional<uint64_t> source, OutputFile& out) {
    const bool has_distances = graph.is_weighted() && graph.has_weights_within(0, std::numeric_limits<double>::max());
    out << key << "algorithms = " << (source ? "bfs, " : "") << "cdlp, lcc, pr, " << (has_distances ? "sssp, " : "")
        << "wcc\n";
    if (source) out << key << "bfs.source-vertex = " << *source << '\n';
    out << key << "cdlp.max-iterations = 10\n";
    out << key << "pr.damping-factor = 0.85\n" << key << "pr.num-iterations = 20\n";
    if (has_distances)
        out << key << "sssp.weight-property = weight\n" << key << "sssp.source-vertex = " << *source << '\n';
}

void write_properties(const Listing& graph, const fs::path& vertex_file, const fs::path& edge_file,
                      std::optional<uint64_t> source, OutputFile& out) {
    std::string key = "graph." + sibling(vertex_file, "").filename().string() + ".";
    std::ranges::replace_if(
        key, [](char character) { return character == '=' || character == ':' || is_blank(character); }, '-');
    out << key << "vertex-file = " << vertex_file.filename().native() << '\n';
    out << key << "edge-file = " << edge_file.filename().native() << '\n';
    out << key << "meta.vertices = " << graph.vertices() << '\n';
    out << key << "meta.edges = " << graph.edges() << '\n';
    out << key << "directed = " << (graph.is_directed() ? "true\n" : "false\n");
    if (graph.is_weighted())
        out << key << "edge-properties.names = weight\n" << key << "edge-properties.types = real\n";
    write_algorithms(graph, key, source, out);
}

}  // namespace

GraphFile read_graphalytics(LineReader& lines, const fs::path& path, const ReadOptions& options,
                            const CompanionNotice& notice) {
    const fs::path extension = plain_name(path).extension();
    if (extension != ".v" && extension != ".e") return read_data_set(lines, path, options, notice);
    if (const fs::path described = or_compressed(sibling(path, ".properties")); is_there(described)) {
        notice(described);
        LineReader properties(described, {.encoding = options.encoding});
        return read_data_set(properties, described, options, notice);
    }
    const fs::path vertex_file = extension == ".v" ? path : or_compressed(sibling(path, ".v"));
    const fs::path edge_file = extension == ".e" ? path : or_compressed(sibling(path, ".e"));
    notice(extension == ".v" ? edge_file : vertex_file);

    GraphFile file;
    const bool listed = is_there(vertex_file);
    if (listed) read_vertex_file(vertex_file, options, file);
    LineReader edges(edge_file, options);
    read_edge_file(edges, {}, listed, file);
    return file;
}

std::array<fs::path, 3> graphalytics_files(const fs::path& path) {
    if (path == "-" || descriptor_named(path))
        throw FileError("a Graphalytics data set is three files, and cannot go to standard output or another stream");
    const std::string suffix = lower_case(path.extension().string()) == ".gz" ? ".gz" : "";
    return {sibling(path, ".v" + suffix), sibling(path, ".e" + suffix), sibling(path, ".properties" + suffix)};
}

void write_graphalytics(Listing& graph, const fs::path& path) {
    const auto [vertex_file, edge_file, properties_file] = graphalytics_files(path);
    if (graph.has_names()) graph.note_renumbering("Graphalytics");
    const auto id_of = [&](uint64_t rank) { return graph.has_names() ? rank + 1 : graph.id(rank); };
    const bool is_empty = graph.vertices() == 0;
    if (!is_empty && id_of(graph.vertices() - 1) > INT64_MAX)
        graph.warnings.emplace_back("Graphalytics wants ids below 2^63, and LDBC's driver will refuse the larger ones");
    OutputFile vertices(vertex_file);
    OutputFile edges(edge_file);
    OutputFile properties(properties_file);

    for (uint64_t rank = 0; rank < graph.vertices(); ++rank) vertices << id_of(rank) << '\n';
    graph.for_each_edge([&](uint64_t source, uint64_t destination, double weight) {
        edges << id_of(source) << ' ' << id_of(destination);
        if (graph.is_weighted()) edges << ' ' << weight;
        edges << '\n';
    });
    write_properties(graph, vertex_file, edge_file, is_empty ? std::nullopt : std::optional(id_of(0)), properties);

    for (OutputFile* file : {&vertices, &edges, &properties}) file->finish();
    for (OutputFile* file : {&vertices, &edges, &properties}) file->commit();
}

}  // namespace teseo::io
