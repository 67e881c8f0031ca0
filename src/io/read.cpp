// Takes a file out of its packing, and hands it to the reader of its format.
#include <utility>

#include "io/columns/column_choice.hpp"
#include "io/formats.hpp"
#include "io/node_graph.hpp"
#include "io/options.hpp"
#include "io/reading.hpp"
#include "io/recognise/format.hpp"
#include "io/recognise/packing.hpp"
#include "io/text/fields.hpp"
#include "io/values/file_values.hpp"
#include "io/values/vertex_table.hpp"
#include "teseo/io.hpp"

namespace teseo::io {
namespace {

std::string needs_more(std::string_view kind) {
    return std::string(kind) + " is read by io::read_any() of teseo/read_any.hpp, and not by io::read()";
}

std::unique_ptr<ByteSource> decompressed(std::unique_ptr<ByteSource> source, const MoreReaders* more) {
    for (std::optional<Packing> packing; (packing = packing_of(source->start())) && !is_archive(*packing);) {
        if (more == nullptr) source->fail(needs_more(name_of(*packing)));
        source = more->decompress(std::move(source));
    }
    return source;
}

GraphFile unfolded(GraphFile file, std::optional<Direction> wanted) {
    unfold(file, wanted);
    return file;
}

GraphFile read_as(Format format, LineReader& lines, const std::filesystem::path* path, const Reading& reading) {
    const ReadOptions& options = reading.options;
    const bool bipartite = options.bipartite.value_or(false);
    switch (format) {
        case Format::graphalytics:
            if (path == nullptr) lines.fail_at(0, "the files of a Graphalytics data set end in .properties, .v and .e");
            return read_graphalytics(lines, *path, reading);
        case Format::matrix_market:
            return unfolded(read_matrix_market(lines, bipartite), bipartite ? std::nullopt : options.direction);
        case Format::metis: return unfolded(read_metis(lines), options.direction);
        case Format::dimacs: return unfolded(read_dimacs(lines), options.direction);
        case Format::gml: return read_gml(lines, options);
        case Format::pajek: return read_pajek(lines, options);
        case Format::adjacency_list: return read_adjacency_list(lines, options);
        case Format::graphml:
        case Format::gexf:
            if (reading.more == nullptr) lines.fail_at(0, needs_more("XML"));
            return reading.more->read_xml(lines, options);
        case Format::dot:
        case Format::json:
            if (reading.more == nullptr) lines.fail_at(0, needs_more(format == Format::dot ? "DOT" : "JSON"));
            return (format == Format::dot ? reading.more->read_dot : reading.more->read_json)(lines, options);
        default: return read_table(lines, format, options);
    }
}

void warn_of_idle_options(Format format, const LineReader& lines, const ReadOptions& options, GraphFile& file) {
    using enum Format;
    const bool table = format == edge_list || format == csv || format == tsv || format == adjacency_matrix;
    if (options.bipartite.value_or(false) && !table && format != adjacency_list && format != matrix_market)
        file.warnings.push_back(
            lines.message_at(0, spell(Option::bipartite) + " has no effect: this format has one set of ids"));
    if (!options.columns.empty() && !table && format != gml && format != graphml && format != gexf && format != dot &&
        format != json)
        file.warnings.push_back(
            lines.message_at(0, spell(Option::columns) + " has no effect: this format has no columns to choose"));
}

/// `path` is null unless `name` leads to the file.
GraphFile read_source(std::unique_ptr<ByteSource> source, const std::filesystem::path& name,
                      const std::filesystem::path* path, const Reading& reading) {
    source = decompressed(std::move(source), reading.more);
    refuse_foreign_bytes(*source);
    if (const std::optional<Packing> archive = packing_of(source->start())) {
        if (reading.more == nullptr) source->fail(needs_more(name_of(*archive)));
        return reading.more->read_archive(*source, reading);
    }
    LineReader lines(std::move(source), reading.options.encoding);
    std::vector<std::string> warnings;
    const Format format = recognise(lines, name, reading.options, warnings);
    GraphFile file = read_as(format, lines, path, reading);
    file.warnings.insert(file.warnings.begin(), warnings.begin(), warnings.end());
    warn_of_idle_options(format, lines, reading.options, file);
    return file;
}

}  // namespace

GraphFile Reading::read(const std::filesystem::path& path) const {
    if (const size_t named = options.columns.size(); named == 1 || named > 3)
        throw LogicalError("the columns to name are the source, the target and perhaps the weight");
    request_of(options);  // for its errors
    if (options.multigraph && options.attributes.index() == 0) {
        ReadOptions whole = options;
        whole.attributes = true;
        return Reading{whole, notice, more}.read(path);
    }
    GraphFile file = read_source(std::make_unique<ByteSource>(path, options.progress), path, &path, *this);
    file.direction = options.direction.value_or(file.direction);
    const std::string name = path == "-" ? "standard input" : path.string();
    if (const auto* time = std::get_if<std::string>(&options.time);
        options.multigraph && time != nullptr && !file.times && !file.edges.empty())
        throw FileError(message_in(name, 0, "its edges have no " + quote(*time) + " for their times"));
    account_for_attributes(file, name, options);
    add_vertex_table(file);
    return file;
}

void Reading::add_vertex_table(GraphFile& file) const {
    if (options.vertices.empty()) return;
    notice(options.vertices);
    std::unique_ptr<ByteSource> source = decompressed(std::make_unique<ByteSource>(options.vertices, Progress()), more);
    refuse_foreign_bytes(*source);
    if (packing_of(source->start())) source->fail("a table of vertices cannot be read from an archive; unpack it");
    read_vertex_table(*open(std::move(source)), options.vertices, file);
}

GraphFile Reading::read_member(std::unique_ptr<ByteSource> source, const std::filesystem::path& name) const {
    return read_source(std::move(source), name, nullptr, *this);
}

std::unique_ptr<LineReader> Reading::open(const std::filesystem::path& path, Progress progress) const {
    return open(std::make_unique<ByteSource>(path, std::move(progress)));
}

std::unique_ptr<LineReader> Reading::open(std::unique_ptr<ByteSource> source) const {
    return std::make_unique<LineReader>(decompressed(std::move(source), more), options.encoding);
}

GraphFile read(const std::filesystem::path& path, const ReadOptions& options) {
    return Reading{options, [](const std::filesystem::path&) {}}.read(path);
}

}  // namespace teseo::io
