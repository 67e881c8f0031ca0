// Graph files.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <optional>

#include "engine/base/scope.hpp"
#include "graph.hpp"
#include "io/bytes/output_file.hpp"
#include "io/options.hpp"
#include "teseo/read_any.hpp"

namespace teseo::python {
namespace {

using namespace nb::literals;

io::GraphFile read_file(const nb::bytes& path, std::optional<io::Format> format, std::optional<bool> directed,
                        std::string encoding, std::vector<std::string> columns, bool names,
                        std::optional<bool> bipartite, decltype(io::ReadOptions::attributes) attributes,
                        const nb::bytes& vertices, bool multigraph, std::variant<bool, std::string> time,
                        std::optional<bool> day_first, nb::handle listener) try {
    const std::filesystem::path file = path.c_str();
    io::ReadOptions options{format,          {},       std::move(encoding),   std::move(columns), names, {},
                            bipartite,       {},       std::move(attributes), vertices.c_str(),   true,  multigraph,
                            std::move(time), day_first};
    if (directed) options.direction = *directed ? Direction::directed : Direction::undirected;
    const detail::ScopedValue keywords(io::spells_keywords, true);
    Unlocked released;
    options.progress = released.progress(listener);
    return io::read_any(file, options);
} catch (const LogicalError& error) {
    throw Refusal("InputError", error.what());
}

/// Returns the self-loops and the repeated edges that it has skipped, and whether a repeat differed. It
/// empties the file.
nb::tuple load_file(io::GraphFile& file, const GraphRef& target, Repeated repeated) {
    target.open_to_write();
    const detail::ScopedValue keywords(io::spells_keywords, true);
    io::Skipped skipped;
    const auto load = [&](SessionGraph& graph, Unlocked& released) {
        graph.add(file.names.empty() ? Kind::numbers : Kind::names, [&](VertexNames& names) {
            released.heard_by(nb::handle(Py_None), [&] {
                graph.rows ? io::load(*graph.rows, std::move(file))
                           : void(skipped = io::load_named(names, std::move(file), repeated));
            });
        });
    };
    if (!file.edges.empty() || !file.vertices.empty()) target.run_long(load);
    return nb::make_tuple(skipped.self_loops, skipped.repeats, skipped.weights_differ || skipped.rows_differ);
}

nb::list write_file(const GraphRef& source, const nb::bytes& path, std::optional<io::Format> format,
                    const nb::bytes& vertices, nb::handle listener) try {
    const std::filesystem::path file = path.c_str();
    const std::filesystem::path table = vertices.c_str();
    const detail::ScopedValue keywords(io::spells_keywords, true);
    return to_texts(source.run_long([&](const SessionGraph& graph, Unlocked& released) {
        const io::WriteOptions options{.format = format, .progress = released.progress(listener), .vertices = table};
        return graph.rows ? io::write(*graph.rows, file, options) : io::write_named(graph.names(), file, options);
    }));
} catch (const VertexError& error) {
    throw Refusal("FileError", std::string("a file cannot hold the name ") +
                                   nb::repr(vertex_of(source.open(), error.vertex())).c_str());
}

void write_bytes(const nb::ndarray<nb::ro, nb::ndim<1>, nb::c_contig>& content, const nb::bytes& path,
                 nb::handle listener) {
    const std::filesystem::path file = path.c_str();
    Unlocked released;
    io::write_bytes({static_cast<const char*>(content.data()), content.nbytes()}, file, released.progress(listener));
}

}  // namespace

void bind_files(nb::module_& module) {
    nb::enum_<io::Format> formats(module, "Format");
    for (const io::FormatName& known : io::format_names) formats.value(known.name, known.format);
    nb::class_<io::GraphFile>(module, "GraphFile")
        .def_prop_ro("directed", [](const io::GraphFile& file) { return file.direction == Direction::directed; })
        .def_prop_ro("warnings", [](const io::GraphFile& file) { return to_texts(file.warnings); })
        .def("load", load_file);
    module.def("read_file", read_file, "path"_a, "format"_a.none(), "directed"_a.none(), "encoding"_a, "columns"_a,
               "names"_a, "bipartite"_a.none(), "attributes"_a.none(), "vertices"_a, "multigraph"_a, "time"_a,
               "day_first"_a.none(), "progress"_a.none());
    module.def("write_file", write_file, "graph"_a, "path"_a, "format"_a.none(), "vertices"_a, "progress"_a.none());
    module.def("write_bytes", write_bytes, "content"_a, "path"_a, "progress"_a.none());
}

}  // namespace teseo::python
