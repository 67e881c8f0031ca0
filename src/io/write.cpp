#include "io/files.hpp"
#include "io/formats.hpp"
#include "io/text/fields.hpp"
#include "teseo/io.hpp"

namespace teseo::io {
namespace {

Format format_to_write(const std::filesystem::path& path, std::optional<Format> wanted) {
    const std::string ending = plain_name(path).extension();
    if (!wanted && is_one_of(ending, ".gml .net .paj")) return ending == ".gml" ? Format::gml : Format::pajek;
    return wanted.value_or(format_of_name(path).value_or(Format::edge_list));
}

void write_file(Listing& listing, Format format, const std::filesystem::path& path) {
    OutputFile out(path);
    switch (format) {
        case Format::csv: write_csv(listing, out, ','); break;
        case Format::tsv: write_csv(listing, out, '\t'); break;
        case Format::matrix_market: write_matrix_market(listing, out); break;
        case Format::metis: write_metis(listing, out); break;
        case Format::dimacs: write_dimacs(listing, out); break;
        case Format::dot: write_dot(listing, out); break;
        case Format::graphml: write_graphml(listing, nullptr, out); break;
        case Format::gexf: write_gexf(listing, nullptr, out); break;
        case Format::gml: write_gml(listing, out); break;
        case Format::pajek: write_pajek(listing, out); break;
        default: write_edge_list(listing, out);
    }
    out.commit();
}

/// `list()` gives the Listing, once the path has been checked.
template <class List>
std::vector<std::string> write_listing(List list, const std::filesystem::path& path, const WriteOptions& options) {
    const Format format = format_to_write(path, options.format);
    const std::string ending = lower_case(path.extension().string());
    const std::string kind = is_one_of(ending, ".bz2 .xz .zst") ? ending : plain_name(path).extension().string();
    if (!options.format && is_one_of(kind, ".json .xml .xlsx .parquet .bz2 .xz .zst .zip"))
        throw FileError(path.string() + ": teseo does not write " + kind + " files");
    if (format > Format::pajek) throw FileError(path.string() + ": this format can be read, but not written");
    Listing listing = list();
    if (listing.is_multigraph() &&
        (format == Format::graphalytics || format == Format::metis || format == Format::matrix_market))
        throw FileError(path.string() + ": this format has no parallel edges; write a view of the multigraph");
    if (!options.format && (is_one_of(kind, ".adjlist .col .tar") || is_named_as_other_kind(path)))
        listing.warnings.push_back(path.string() + ": written as an edge list, whatever the name suggests");
    std::optional<OutputFile> vertices;
    if (listing.has_vertex_table()) {
        if (std::filesystem::weakly_canonical(options.vertices) == std::filesystem::weakly_canonical(path))
            throw FileError(path.string() + ": the table of the vertices needs a file of its own");
        write_vertex_table(listing, vertices.emplace(options.vertices),
                           format_of_name(options.vertices) == Format::tsv ? '\t' : ',');
        vertices->finish();
    }
    format == Format::graphalytics ? write_graphalytics(listing, path) : write_file(listing, format, path);
    if (vertices) vertices->commit();
    listing.warn_of_left_out(path == "-" ? "standard output" : path.string());
    return listing.warnings;
}

}  // namespace

std::vector<std::filesystem::path> files_written(const std::filesystem::path& path, std::optional<Format> format) {
    if (format_to_write(path, format) != Format::graphalytics) return {path};
    const std::array files = graphalytics_files(path);
    return {files.begin(), files.end()};
}

std::vector<std::string> write(const Graph& graph, const std::filesystem::path& path, const WriteOptions& options) {
    return write_listing([&] { return Listing(graph, options); }, path, options);
}

std::vector<std::string> write_named(const VertexNames& names, const std::filesystem::path& path,
                                     const WriteOptions& options) {
    return write_listing([&] { return Listing(names.graph(), options, &names); }, path, options);
}

std::vector<std::string> write(const Multigraph& multigraph, const std::filesystem::path& path,
                               const WriteOptions& options) {
    return write_listing([&] { return Listing(multigraph, options); }, path, options);
}

}  // namespace teseo::io
