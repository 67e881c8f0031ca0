#include "io/files.hpp"
#include "io/formats.hpp"
#include "teseo/io.hpp"

namespace teseo::io {
namespace {

Format format_to_write(const std::filesystem::path& path, std::optional<Format> wanted) {
    return wanted.value_or(format_of_name(path).value_or(Format::edge_list));
}

}  // namespace

std::vector<std::filesystem::path> files_written(const std::filesystem::path& path, std::optional<Format> format) {
    if (format_to_write(path, format) != Format::graphalytics) return {path};
    const std::array files = graphalytics_files(path);
    return {files.begin(), files.end()};
}

std::vector<std::string> write(const Graph& graph, const std::filesystem::path& path, const WriteOptions& options) {
    for (const char* foreign :
         {".graphml", ".gexf", ".gml", ".json", ".xml", ".xlsx", ".parquet", ".bz2", ".xz", ".zst", ".zip"}) {
        if (!options.format && plain_name(path).extension() == foreign)
            throw FileError(path.string() + ": teseo does not write " + foreign + " files");
    }
    const Format format = format_to_write(path, options.format);
    Listing listing(graph, options);
    if (format == Format::graphalytics) {
        write_graphalytics(listing, path);
        return listing.warnings;
    }
    OutputFile out(path);
    switch (format) {
        case Format::csv: write_csv(listing, out, ','); break;
        case Format::tsv: write_csv(listing, out, '\t'); break;
        case Format::matrix_market: write_matrix_market(listing, out); break;
        case Format::metis: write_metis(listing, out); break;
        case Format::dimacs: write_dimacs(listing, out); break;
        case Format::dot: write_dot(listing, out); break;
        default: write_edge_list(listing, out);
    }
    out.commit();
    return listing.warnings;
}

}  // namespace teseo::io
