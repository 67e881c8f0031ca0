#include "headings.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>
#include <utility>

#include "engine/base/scope.hpp"
#include "io/options.hpp"
#include "io/values/attribute_names.hpp"

namespace teseo::python {
namespace {

using namespace nb::literals;

/// The values that are looked at. The package cuts a column to these before it converts it.
constexpr size_t sampled_rows = 200;

/// Throws a Refusal if the value does not do for that role.
std::string cell_as(Role role, const Column& column, size_t row) {
    WeightedEdge edge{};
    VertexNames::Kind kind = VertexNames::Kind::empty;
    NameCodes codes;
    Sink sink(column.label, role, &edge, row, kind, codes);
    column.chunks.front().read(sink, row, 1);
    codes.finish();
    if (role != Role::weight) return codes.names().empty() ? std::to_string(edge.source) : codes.names().front();
    std::array<char, 32> digits{};
    return {digits.data(), std::to_chars(digits.begin(), digits.end(), edge.weight).ptr};
}

/// Empty if the value is missing, and nothing if it is of another type. Numbers pass as weights and names as sources;
/// `likely` is the role to try first, since a refusal is slow.
std::optional<std::string> cell_of(const Column& column, size_t row, Role& likely) {
    bool is_missing = false;
    for (const Role role : {likely, likely == Role::weight ? Role::source : Role::weight}) {
        try {
            std::string cell = cell_as(role, column, row);
            likely = role;
            return cell;
        } catch (const Refusal& refusal) {
            is_missing = std::string_view(refusal.error_class) != "InputTypeError";
        }
    }
    return is_missing ? std::optional(std::string()) : std::nullopt;
}

[[noreturn]] void refuse(const io::ColumnError& error) {
    throw Refusal(error.cause() == io::ColumnError::Cause::missing ? "NotFoundError" : "InputError", error.what());
}

/// Returns the places of the source, the target and perhaps the weight, and the warnings.
nb::tuple choose_columns(const std::vector<io::ColumnStart>& columns, io::AskedColumn source, io::AskedColumn target,
                         io::AskedColumn weight, bool no_weight, bool frame, const std::string& noun, bool keeps_others,
                         std::optional<size_t> time) try {
    const detail::ScopedValue keywords(io::spells_keywords, true);
    const io::ColumnTerms terms{frame ? "source= and target=" : "columns=", frame ? "weight=" : "columns=", noun};
    const io::ChosenColumns chosen = io::choose_columns(
        io::describe_columns(columns),
        {std::move(source), std::move(target), std::move(weight), no_weight, frame, true, keeps_others, time}, terms);
    std::vector<size_t> places{chosen.source, chosen.target};
    if (chosen.weight) places.push_back(*chosen.weight);
    nb::list warnings;
    for (const std::string& warning : chosen.warnings) warnings.append(to_text(warning));
    return nb::make_tuple(places, warnings);
} catch (const io::ColumnError& error) {
    refuse(error);
}

/// Returns the place of a multigraph's times or None, and the warnings.
nb::tuple choose_time(const std::vector<io::ColumnStart>& columns, const io::AskedColumn& asked, bool frame) try {
    const detail::ScopedValue keywords(io::spells_keywords, true);
    std::vector<std::string> warnings;
    const std::optional<size_t> place = io::choose_time(io::describe_columns(columns), asked, frame, warnings);
    return nb::make_tuple(place, to_texts(warnings));
} catch (const io::ColumnError& error) {
    refuse(error);
}

}  // namespace

io::ColumnStart heading_of(std::string text, const Column& column) {
    const size_t rows = column.chunks.empty() ? 0 : std::min(column.chunks.front().size, sampled_rows);
    io::ColumnStart start{{.text = std::move(text), .empty = rows == 0}};
    Role likely = Role::weight;
    for (size_t row = 0; row < rows; ++row) {
        std::optional<std::string> cell = cell_of(column, row, likely);
        if (!cell) return {start.heading};
        start.cells.push_back(std::move(*cell));
    }
    return start;
}

void bind_headings(nb::module_& module) {
    nb::class_<io::ColumnStart>(module, "Heading")
        .def(
            "__init__",
            [](io::ColumnStart* self, std::string text, bool numbers, bool times) {
                new (self) io::ColumnStart{{.text = std::move(text), .numbers = numbers, .times = times}};
            },
            "text"_a, "numbers"_a = false, "times"_a = false)
        .def_static("of_column", [](const std::string& text,
                                    nb::handle values) { return heading_of(text, column_of(values, text)); })
        .def_prop_ro("text", [](const io::ColumnStart& start) { return to_text(start.heading.text); });
    module.def("free_headings", [](std::vector<std::string> names) {
        const std::vector<std::string> warnings = io::rename_reserved(names, io::OwnColumns::of_edges, io::Case::any);
        return nb::make_tuple(to_texts(names), to_texts(warnings));
    });
    module.attr("SAMPLED_ROWS") = sampled_rows;
    module.def("choose_columns", choose_columns, "headings"_a, "source"_a.none(), "target"_a.none(), "weight"_a.none(),
               "no_weight"_a, "frame"_a, "noun"_a = "column", "keeps_others"_a = false, "time"_a.none() = nb::none());
    module.def("choose_time", choose_time, "headings"_a, "asked"_a.none(), "frame"_a);
}

}  // namespace teseo::python
