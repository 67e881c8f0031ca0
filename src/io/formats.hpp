// The formats' names, readers and writers.
#pragma once

#include <array>
#include <filesystem>
#include <optional>

#include "io/files.hpp"
#include "io/line_reader.hpp"
#include "io/listing.hpp"
#include "io/output_file.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

/// What the name of a file says, if anything.
std::optional<Format> format_of_name(const std::filesystem::path& path);
/// The name without ".gz", in lower case.
std::filesystem::path plain_name(const std::filesystem::path& path);

/// CSV and TSV too.
GraphFile read_edge_list(LineReader& lines, Format format, const ReadOptions& options);
/// `path` is that of `lines`, and may be any of the three files.
GraphFile read_graphalytics(LineReader& lines, const std::filesystem::path& path, const ReadOptions& options,
                            const CompanionNotice& notice);
/// These two give an undirected edge once.
GraphFile read_matrix_market(LineReader& lines);
GraphFile read_metis(LineReader& lines);
GraphFile read_dimacs(LineReader& lines);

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
