// Finds the three files of a Graphalytics data set, and writes them.
#include <algorithm>
#include <limits>
#include <string>
#include <utility>

#include "io/bytes/destination.hpp"
#include "io/formats.hpp"
#include "io/formats/data_set.hpp"
#include "io/text/fields.hpp"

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
    if (is_one_of(lower_case(path.extension().string()), compressed_endings)) path.replace_extension();
    return path.replace_extension(extension);
}

/// `path`, or its compressed twin if only that is there.
fs::path or_compressed(const fs::path& path) {
    std::error_code ignored;
    for (std::string_view endings = compressed_endings; !fs::exists(path, ignored) && !endings.empty();) {
        if (fs::path twin = path.string().append(take_word(endings)); fs::exists(twin, ignored)) return twin;
    }
    return path;
}

GraphFile read_data_set(LineReader& lines, const fs::path& path, const Reading& reading) {
    DataSet set;
    const Properties& properties = set.read_properties(lines);
    const auto locate = [&](std::string_view key, std::string_view extension) {
        const std::optional<std::string> name = properties.text(key);
        return or_compressed(name ? fs::absolute(path).parent_path() / *name : sibling(path, extension));
    };
    const fs::path vertex_file = locate("vertex-file", ".v");
    const fs::path edge_file = locate("edge-file", ".e");
    reading.notice(vertex_file);
    reading.notice(edge_file);
    set.read_vertices(*reading.open(vertex_file, {}));
    set.read_edges(*reading.open(edge_file, reading.options.progress));
    return std::move(set).finish();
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

GraphFile read_graphalytics(LineReader& lines, const fs::path& path, const Reading& reading) {
    const fs::path extension = plain_name(path).extension();
    if (extension != ".v" && extension != ".e") return read_data_set(lines, path, reading);
    if (const fs::path described = or_compressed(sibling(path, ".properties")); is_there(described)) {
        reading.notice(described);
        return read_data_set(*reading.open(described, {}), described, reading);
    }
    const fs::path vertex_file = extension == ".v" ? path : or_compressed(sibling(path, ".v"));
    const fs::path edge_file = extension == ".e" ? path : or_compressed(sibling(path, ".e"));
    reading.notice(extension == ".v" ? edge_file : vertex_file);

    DataSet set;
    if (is_there(vertex_file)) set.read_vertices(*reading.open(vertex_file, {}));
    set.read_edges(*reading.open(edge_file, reading.options.progress));
    return std::move(set).finish();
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
