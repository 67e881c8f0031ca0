// Graph files. C++20; link with zlib. docs/reference/graph-files.md describes the formats and their limits.
// A signal whose handler returns fails no call here, and no call changes what a signal does.
#pragma once

#if __cplusplus < 202002L
#error "teseo/io.hpp needs C++20: compile with -std=c++20"
#else

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "teseo/attribute_values.hpp"
#include "teseo/errors.hpp"
#include "teseo/graph.hpp"
#include "teseo/multigraph.hpp"
#include "teseo/repeated.hpp"
#include "teseo/vertex_names.hpp"

namespace teseo::io {

/// A file cannot be read or written, or is malformed or ambiguous. what() names the file, the line and the cause.
class FileError : public Exception {
public:
    using Exception::Exception;

protected:
    const char* class_name() const noexcept override;
};

enum class Format {
    edge_list,
    csv,
    tsv,
    graphalytics,
    matrix_market,
    metis,
    dimacs,
    dot,  ///< these three, and json, are read by read_any() of teseo/read_any.hpp
    graphml,
    gexf,
    gml,
    pajek,
    adjacency_list,  ///< this and the rest are only read
    adjacency_matrix,
    json,  ///< node-link, or Cytoscape's
};

/// Hears now and then what share of a file is done, from 0 to 1. It may throw to stop the work.
using Progress = std::function<void(double)>;

struct ReadOptions {
    std::optional<Format> format{};        ///< by default, found from the content and the name
    std::optional<Direction> direction{};  ///< by default what the file states, or else undirected
    std::string encoding{};                ///< as iconv calls it; by default Unicode, or else Windows-1252
    /// The source, the target and perhaps the weight, each by its heading or by its position from 1, as in "3".
    std::vector<std::string> columns{};
    bool names = false;  ///< the ids are names even where the first ones look like numbers
    Progress progress{};
    /// Whether sources and targets are two kinds of vertex, each with ids of its own; by default what the file states.
    /// The vertices then get names such as "Person:7" and "Tag:7".
    std::optional<bool> bipartite{};
    /// The attribute of the nodes in GraphML, GEXF, GML or Pajek that GraphFile::labels gets, such as "label".
    std::string label{};
    /// The attributes to keep: all, none, or those named. By default none, with a warning that names the file's.
    std::variant<std::monostate, bool, std::vector<std::string>> attributes{};
    /// A table in CSV or TSV with a row for each vertex. All its other columns are kept as attributes.
    std::filesystem::path vertices{};
    /// If not, a column or attribute is the weight only if it is called "weight", or if `columns` says so.
    bool guesses_weight = true;
    /// Reads it whole, for a Multigraph: with its times, its relations, and by default all its attributes.
    bool multigraph = false;
    /// For that: the column of times, by its heading or position; true for one that looks like it, if any; or false.
    std::variant<bool, std::string> time = true;
    /// For dates such as 03/04/2024. By default they are refused, unless another row shows which comes first.
    std::optional<bool> day_first{};
};

/// What a Graphalytics data set says of its kernels.
struct Parameters {
    std::optional<uint64_t> bfs_source;
    std::optional<uint64_t> sssp_source;
    std::optional<int> pagerank_iterations;
    std::optional<double> damping;
    std::optional<int> cdlp_iterations;
};

/// What a file holds.
struct GraphFile {
    Direction direction = Direction::undirected;
    std::vector<WeightedEdge> edges;  ///< in the file's order, with its self-loops and repeats
    std::vector<uint64_t> vertices;   ///< those that the file lists or declares apart from its edges
    /// If the ids are names: those, in UTF-8 and ascending. A vertex's id is its index here.
    std::vector<std::string> names;
    Parameters parameters;
    std::vector<std::string> warnings;  ///< what had to be assumed
    /// In step with `vertices`, and "" for one that has none. Empty unless some node has ReadOptions::label.
    std::vector<std::string> labels{};
    std::vector<AttributeColumn> vertex_attributes{};  ///< in step with `vertices`
    std::vector<AttributeColumn> edge_attributes{};    ///< in step with `edges`
    std::vector<std::string> left_out{};               ///< the names of the attributes that have not been kept
    std::optional<AttributeColumn> times{};            ///< in step with `edges`, if it was read for a multigraph
};

/// Reads a file, which may be compressed with gzip; "-" is standard input. Throws a FileError, or a LogicalError for
/// options that make no sense. Where a message names an option of the command, it means the ReadOptions field so
/// called.
GraphFile read(const std::filesystem::path& path, const ReadOptions& options = {});

/// What load() has skipped.
struct Skipped {
    uint64_t self_loops = 0;
    uint64_t repeats = 0;         ///< edges that came earlier in the file, or were in the graph
    bool weights_differ = false;  ///< the file has an edge with two weights; the first was kept
    bool rows_differ = false;     ///< the same for a file with attributes, where those count too
};

/// Adds the file's vertices and edges to a graph, with their attributes, as one write. Move the file in: its memory is
/// freed on the way. Of repeated edges the first counts, unless there is another rule.
Skipped load(Graph& graph, GraphFile file);
Skipped load(Graph& graph, GraphFile file, Repeated repeated);

/// The same for a graph whose vertices may go by names. Those of the file get the ids that they have there, or new
/// ones. Throws a LogicalError if one of the two has names and the other numbers.
Skipped load_named(VertexNames& names, GraphFile file);
Skipped load_named(VertexNames& names, GraphFile file, Repeated repeated);

/// Adds all of the file's rows and vertices, with their names, as one write. If the multigraph has a Time for each row,
/// the file's integers are Unix seconds.
void load(Multigraph& multigraph, GraphFile file);

struct WriteOptions {
    std::optional<Format> format{};        ///< by default, found from the name
    std::span<const std::string> names{};  ///< by id, to write in the place of the ids
    Progress progress{};
    /// A further file, in CSV or by its name in TSV, for a table of all vertices with their attributes.
    std::filesystem::path vertices{};
};

/// Writes a graph with its attributes, with gzip if the name ends in ".gz"; "-" is standard output. The file appears
/// whole or not at all. Returns warnings of what the format cannot hold, or its usual readers do not take. Throws a
/// FileError, also at a limit on the size of files and if the path is a database's log or checkpoint; or a VertexError
/// if `names` lacks one.
std::vector<std::string> write(const Graph& graph, const std::filesystem::path& path, const WriteOptions& options = {});

/// The same for a graph whose vertices may go by names, which it then writes.
std::vector<std::string> write_named(const VertexNames& names, const std::filesystem::path& path,
                                     const WriteOptions& options = {});

/// The same for all rows of a multigraph, with their times as the column or attribute "time". Graphalytics, METIS and
/// Matrix Market cannot hold them, which is a FileError.
std::vector<std::string> write(const Multigraph& multigraph, const std::filesystem::path& path,
                               const WriteOptions& options = {});

}  // namespace teseo::io

#endif
