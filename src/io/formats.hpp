// The formats' names, readers and writers.
#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "io/bytes/output_file.hpp"
#include "io/listing.hpp"
#include "io/reading.hpp"
#include "io/text/line_reader.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

/// The endings of the names of compressed files.
inline constexpr std::string_view compressed_endings = ".gz .bz2 .xz .zst";

/// What the name of a file says, if anything.
std::optional<Format> format_of_name(const std::filesystem::path& path);
/// The name without the ending of its compression, in lower case.
std::filesystem::path plain_name(const std::filesystem::path& path);

/// Whether the name promises a picture, a document or data of a kind that teseo does not write.
bool is_named_as_other_kind(const std::filesystem::path& path);

/// An edge list, or a table of edges or an adjacency matrix in CSV or TSV.
GraphFile read_table(LineReader& lines, Format format, const ReadOptions& options);
/// `path` is that of `lines`, and may be any of the three files.
GraphFile read_graphalytics(LineReader& lines, const std::filesystem::path& path, const Reading& reading);
/// These three give an undirected edge once.
GraphFile read_matrix_market(LineReader& lines, bool bipartite);
GraphFile read_metis(LineReader& lines);
GraphFile read_dimacs(LineReader& lines);
GraphFile read_gml(LineReader& lines, const ReadOptions& options);
GraphFile read_pajek(LineReader& lines, const ReadOptions& options);
GraphFile read_adjacency_list(LineReader& lines, const ReadOptions& options);

/// GraphML and GEXF have no type for times. An attribute of strings has times if its key starts so.
inline constexpr std::string_view key_of_times = "teseo.time.";

/// `result` may be null, or has a further value for each vertex. It takes the place of an attribute of its name.
void write_graphml(Listing& graph, const AttributeColumn* result, OutputFile& out);
void write_gexf(Listing& graph, const AttributeColumn* result, OutputFile& out);
void write_gml(Listing& graph, OutputFile& out);
void write_pajek(Listing& graph, OutputFile& out);
void write_vertex_table(Listing& graph, OutputFile& out, char delimiter);
void write_edge_list(Listing& graph, OutputFile& out);
void write_csv(Listing& graph, OutputFile& out, char delimiter);
/// The vertices, the edges and the properties.
std::array<std::filesystem::path, 3> graphalytics_files(const std::filesystem::path& path);
void write_graphalytics(Listing& graph, const std::filesystem::path& path);
void write_matrix_market(Listing& graph, OutputFile& out);
void write_metis(Listing& graph, OutputFile& out);
void write_dimacs(Listing& graph, OutputFile& out);
void write_dot(Listing& graph, OutputFile& out);

}  // namespace teseo::io
