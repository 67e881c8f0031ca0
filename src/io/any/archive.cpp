
#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "io/any/unpacker.hpp"
#include "io/formats.hpp"
#include "io/formats/data_set.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

namespace fs = std::filesystem;

/// Whether its name shows that a member comes with a graph, and is none.
bool is_aside(const std::string& path) {
    const std::string name = plain_name(path);
    const std::string first = name.substr(0, name.find_first_of("._-"));
    const std::string_view result = std::string_view(name).substr(name.rfind('-') + 1);  // of a Graphalytics kernel
    return name.starts_with('.') || path.find("__MACOSX/") != std::string::npos ||
           is_one_of(first, "readme license licence copying notice citation changelog") || name.starts_with("meta.") ||
           name.starts_with("ent.") || name.starts_with("rel.") ||
           is_one_of(fs::path(name).extension().native(), ".md .html .htm .pdf .png .jpg .svg .bib .py .m .r .sh") ||
           (result != name && is_one_of(result, "bfs cdlp lcc pr sssp wcc"));
}

/// Whether its name shows that a member is meant to be a graph. SuiteSparse keeps NAME_coord.mtx beside NAME.mtx.
bool is_named_as_graph(const fs::path& path) {
    const fs::path name = plain_name(path);
    if (name.extension() == ".mtx" &&
        name.native().starts_with(lower_case(path.parent_path().filename().native()) + "_"))
        return false;
    return name.native().starts_with("out.") || name.native().find("edge") != std::string::npos ||
           is_one_of(name.extension().native(),
                     ".mtx .graph .gr .col .graphml .gexf .gml .net .adjlist .dot .gv .cyjs");
}

class ArchiveReader {
public:
    ArchiveReader(ByteSource& source, const Reading& reading)
        : source_(source), reading_(reading), members_(source, packing_of(source.start()).value_or(Packing::tar)) {}

    GraphFile read() && {
        constexpr size_t most_tried = 16;
        for (size_t tried = 0; const std::optional<std::string> path = members_.next();) {
            if (is_aside(*path)) continue;
            if (++tried > most_tried) source_.fail("more than 16 of its files may be graphs; unpack the one to read");
            if (!read_into_data_set(*path)) try_member(*path);
        }
        if (has_edge_file_) take(std::move(data_set_).finish(), data_set_name_);
        const auto surest = std::ranges::max_element(failures_, {}, &Failure::named_as_graph);
        if (surest != failures_.end() && (!graph_ || surest->named_as_graph)) throw FileError(surest->message);
        if (!graph_) source_.fail("the archive holds no file that could be a graph");
        for (const Failure& failure : failures_) graph_->warnings.push_back("not read: " + failure.message);
        return std::move(*graph_);
    }

private:
    struct Failure {
        std::string message;
        bool named_as_graph;
    };

    std::unique_ptr<ByteSource> open(const std::string& path) {
        return std::make_unique<ByteSource>(source_.name() + " " + quote(path), source_,
                                            [this](std::span<char> buffer) { return members_.read(buffer); });
    }

    bool read_into_data_set(const std::string& path) {
        const fs::path name = plain_name(path);
        const std::string ending = name.extension();
        if (!is_one_of(ending, ".v .e .properties")) return false;
        if (!data_set_name_.empty() && (data_set_name_ != name.stem() || is_one_of(ending, endings_read_)))
            refuse_second(data_set_name_, path);
        data_set_name_ = name.stem();
        endings_read_ += " " + ending;
        const std::unique_ptr<LineReader> lines = reading_.open(open(path));
        if (ending == ".properties") data_set_.read_properties(*lines);
        if (ending == ".v") data_set_.read_vertices(*lines);
        if (ending == ".e") data_set_.read_edges(*lines);
        has_edge_file_ |= ending == ".e";
        return true;
    }

    /// A failure of the archive itself comes again when the next member is asked for.
    void try_member(const std::string& path) {
        GraphFile file;
        try {
            file = reading_.read_member(open(path), path);
        } catch (const FileError& error) {
            failures_.push_back({error.what(), is_named_as_graph(path)});
            return;
        }
        take(std::move(file), path);
    }

    /// An empty file gives way to any graph.
    void take(GraphFile file, const std::string& path) {
        const auto is_empty = [](const GraphFile& graph) { return graph.edges.empty() && graph.vertices.empty(); };
        if (graph_ && is_empty(file)) return;
        if (graph_ && !is_empty(*graph_)) refuse_second(graph_path_, path);
        graph_ = std::move(file);
        graph_path_ = path;
    }

    [[noreturn]] void refuse_second(const std::string& first, const std::string& second) const {
        source_.fail("the archive holds more than one graph: " + quote(first) + " and " + quote(second) +
                     "; unpack the one to read");
    }

    ByteSource& source_;
    const Reading& reading_;
    Unpacker members_;
    std::optional<GraphFile> graph_;
    std::string graph_path_;
    std::vector<Failure> failures_;
    DataSet data_set_;
    std::string data_set_name_;
    std::string endings_read_;
    bool has_edge_file_ = false;
};

}  // namespace

GraphFile read_archive(ByteSource& source, const Reading& reading) { return ArchiveReader(source, reading).read(); }

}  // namespace teseo::io
