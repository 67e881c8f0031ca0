#include "edge_list.hpp"

#include <nanobind/stl/optional.h>

#include <algorithm>
#include <memory>
#include <optional>

#include "gil.hpp"
#include "headings.hpp"
#include "io/options.hpp"
#include "io/values/attribute_names.hpp"
#include "teseo/detail/base/large_vector.hpp"
#include "values.hpp"

namespace teseo::python {
namespace {

/// Goes through a column's chunks.
struct Place {
    size_t chunk = 0;
    size_t row = 0;

    void read(const Column& column, Sink& sink, size_t count) {
        while (count != 0) {
            const Column::Chunk& current = column.chunks[chunk];
            const size_t taken = std::min(count, current.size - row);
            current.read(sink, row, taken);
            count -= taken;
            *this = row + taken == current.size ? Place{chunk + 1, 0} : Place{chunk, row + taken};
        }
    }
};

size_t common_size(const std::vector<Column>& columns) {
    const auto [shortest, longest] = std::ranges::minmax_element(columns, {}, &Column::size);
    if (shortest->size() == longest->size()) return shortest->size();
    throw Refusal("InputError", "column " + shortest->label + " ends before row " + std::to_string(shortest->size()) +
                                    ", but column " + longest->label + " has the length " +
                                    std::to_string(longest->size()));
}

/// The last attribute becomes the times. Whether reals are Unix seconds is left to the multigraph.
void take_times(EdgeList& list, std::optional<bool> day_first) {
    AttributeColumn column = std::move(list.attributes.back());
    list.attributes.pop_back();
    const std::string label = column.attribute().name;
    try {
        const bool are_reals = column.attribute().type == AttributeType::real;
        if (are_reals) detail::require_each_time(column);
        list.times =
            are_reals ? std::move(column) : unlocked([&] { return detail::as_times(std::move(column), day_first); });
    } catch (const detail::BadTime& error) {
        const detail::ScopedValue keywords(io::spells_keywords, true);
        throw Refusal("InputError",
                      "column '" + label + "', row " + std::to_string(error.row) + ": " + io::explain(error));
    }
}

}  // namespace

EdgeList::EdgeList(const std::vector<Column>& columns) : has_weights(columns.size() > 2) {
    constexpr size_t block = 1024;  // whose edges stay in the cache while each column passes over them
    constexpr size_t rows_between_signals = size_t{1} << 21U;
    const size_t rows = common_size(columns);
    detail::reserve_large(edges, rows);
    std::vector<Place> places(columns.size());
    const bool unlocks = rows > 16 * block && std::ranges::none_of(columns, &Column::has_objects);
    for (size_t first = 0; first < rows;) {
        Unlocked::check_signals();
        std::optional<Unlocked> released;
        if (unlocks) released.emplace();
        for (const size_t end = std::min(rows, first + rows_between_signals); first < end; first = edges.size()) {
            edges.resize(std::min(end, first + block), {0, 0, 1});
            for (size_t at = 0; at < columns.size(); ++at) {
                Sink sink(columns[at].label, static_cast<Role>(at), &edges[first], first, kind, codes);
                places[at].read(columns[at], sink, edges.size() - first);
            }
        }
    }
    codes.finish();
    if (columns.size() > 1) return;
    for (WeightedEdge& edge : edges) edge.destination = edge.source;
}

void bind_edge_list(nb::module_& module) {
    bind_headings(module);
    nb::enum_<io::OwnColumns>(module, "OwnColumns")
        .value("vertices", io::OwnColumns::of_vertices)
        .value("edges", io::OwnColumns::of_edges)
        .value("rows", io::OwnColumns::of_rows);
    nb::class_<EdgeList>(module, "EdgeList")
        .def_static("of_columns",
                    [](const nb::list& labels, const nb::list& values) {
                        std::vector<Column> columns(labels.size());
                        for (size_t at = 0; at < columns.size(); ++at)
                            columns[at] = column_of(values[at], nb::repr(labels[at]).c_str());
                        return new EdgeList(columns);
                    })
        .def_static("of_frame",
                    [](nb::handle frame, nb::handle choose) {
                        std::vector<AttributeColumn> attributes;
                        auto list = std::make_unique<EdgeList>(arrow_columns_of(frame, choose, attributes));
                        list->attributes = std::move(attributes);
                        return list.release();
                    })
        .def(
            "add_attribute",
            [](EdgeList& list, nb::handle name, nb::handle values, nb::handle missing, bool are_times) {
                ValueColumn column{std::string(utf8_of(name))};
                column.read(values, missing, are_times);
                list.attributes.push_back(std::move(column).finish());
            },
            nb::arg(), nb::arg(), nb::arg().none(), nb::arg())
        .def("rename_reserved",
             [](EdgeList& list, io::OwnColumns own) {
                 return to_texts(io::rename_reserved(list.attributes, own, io::Case::exact));
             })
        .def("take_times", take_times, nb::arg().none())
        .def("__len__", [](const EdgeList& list) { return list.edges.size(); })
        .def_ro("has_weights", &EdgeList::has_weights)
        .def_prop_ro("self_loops", [](const EdgeList& list) {
            return std::ranges::count_if(list.edges,
                                         [](const WeightedEdge& edge) { return edge.source == edge.destination; });
        });
}

}  // namespace teseo::python
