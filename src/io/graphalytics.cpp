// A data set of LDBC Graphalytics: NAME.v has an id on each line, NAME.e "source destination [properties]", and
// NAME.properties the direction, the counts and the kernels' parameters, as "graph.NAME.key = value".
#include <algorithm>
#include <climits>
#include <map>
#include <string>

#include "io/append_edge.hpp"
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

GraphFile read_data_set(LineReader& lines, const fs::path& path, const ReadOptions& options) {
    const Properties properties(lines);
    const auto locate = [&](std::string_view key, std::string_view extension) {
        const std::optional<std::string> name = properties.text(key);
        return or_compressed(name ? fs::absolute(path).parent_path() / *name : sibling(path, extension));
    };
    GraphFile file;
    file.direction = properties.direction();
    file.parameters = {properties.whole("bfs.source-vertex"), properties.whole("sssp.source-vertex"),
                       properties.count("pr.num-iterations"), properties.share("pr.damping-factor"),
                       properties.count("cdlp.max-iterations")};
    read_vertex_file(locate("vertex-file", ".v"), options, file);
    properties.require_count("meta.vertices", file.vertices.size());
    LineReader edges(locate("edge-file", ".e"), options);
    read_edge_file(edges, edge_properties_of(properties), true, file);
    properties.require_count("meta.edges", file.edges.size());
    return file;
}

}  // namespace

GraphFile read_graphalytics(LineReader& lines, const fs::path& path, const ReadOptions& options) {
    const fs::path extension = plain_name(path).extension();
    if (extension != ".v" && extension != ".e") return read_data_set(lines, path, options);
    if (const fs::path described = or_compressed(sibling(path, ".properties")); is_there(described)) {
        LineReader properties(described, {.encoding = options.encoding});
        return read_data_set(properties, described, options);
    }
    GraphFile file;
    const fs::path vertices = extension == ".v" ? path : or_compressed(sibling(path, ".v"));
    const bool listed = is_there(vertices);
    if (listed) read_vertex_file(vertices, options, file);
    LineReader edges(extension == ".e" ? path : or_compressed(sibling(path, ".e")), options);
    read_edge_file(edges, {}, listed, file);
    return file;
}

void write_graphalytics(Listing& graph, const fs::path& path) {
    if (path == "-") throw FileError("a Graphalytics data set is three files, and cannot go to standard output");
    if (graph.has_names()) graph.note_renumbering("Graphalytics");
    const auto id_of = [&](uint64_t rank) { return graph.has_names() ? rank + 1 : graph.id(rank); };
    const std::string suffix = lower_case(path.extension().string()) == ".gz" ? ".gz" : "";
    OutputFile vertices(sibling(path, ".v" + suffix));
    OutputFile edges(sibling(path, ".e" + suffix));
    OutputFile properties(sibling(path, ".properties" + suffix));

    for (uint64_t rank = 0; rank < graph.vertices(); ++rank) vertices << id_of(rank) << '\n';
    graph.for_each_edge([&](uint64_t source, uint64_t destination, double weight) {
        edges << id_of(source) << ' ' << id_of(destination);
        if (graph.is_weighted()) edges << ' ' << weight;
        edges << '\n';
    });
    const std::string stem = sibling(path, "").filename();
    std::string key = "graph." + stem + ".";
    std::ranges::replace_if(
        key, [](char character) { return character == '=' || character == ':' || is_blank(character); }, '-');
    properties << key << "vertex-file = " << stem << ".v" << suffix << '\n'
               << key << "edge-file = " << stem << ".e" << suffix << '\n';
    properties << key << "meta.vertices = " << graph.vertices() << '\n'
               << key << "meta.edges = " << graph.edges() << '\n';
    properties << key << "directed = " << (graph.is_directed() ? "true\n" : "false\n");
    if (graph.is_weighted())
        properties << key << "edge-properties.names = weight\n" << key << "edge-properties.types = real\n";

    for (OutputFile* file : {&vertices, &edges, &properties}) file->finish();
    for (OutputFile* file : {&vertices, &edges, &properties}) file->commit();
}

}  // namespace teseo::io
