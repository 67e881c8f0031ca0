// NumPy arrays as an Arrow stream. The stream has its own copy, since a consumer may release it on any thread.
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <deque>
#include <memory>
#include <new>
#include <string>
#include <vector>

#include "arrow.hpp"
#include "gil.hpp"

namespace teseo::python {
namespace {

constexpr size_t rows_in_batch = size_t{1} << 17U;

/// What a schema or an array owns. A consumer may move a child out, and release it later.
template <class Structure>
struct Holding {
    std::deque<Owned<Structure>> children;
    std::vector<Structure*> child_pointers;
    std::string format;
    std::string bytes;           ///< a schema's name, or an array's texts
    std::vector<int64_t> words;  ///< an array's numbers, or the offsets of its texts
    std::vector<uint8_t> truths;
    std::vector<uint8_t> validity;
    std::array<const void*, 3> buffers{};

    Structure& add_child() { return *child_pointers.emplace_back(&children.emplace_back()); }

    /// Gives `structure` a new one, which it frees when it is released.
    static Holding& attach(Structure& structure) {
        auto* const holding = new Holding();
        structure = {};
        structure.private_data = holding;
        structure.release = [](Structure* self) {
            delete static_cast<Holding*>(self->private_data);
            self->release = nullptr;
        };
        return *holding;
    }
};

struct Stream {
    std::vector<std::string> names;
    std::vector<std::string> formats;
    std::deque<Owned<ArrowArray>> batches;

    static Stream& of(ArrowArrayStream* stream) noexcept { return *static_cast<Stream*>(stream->private_data); }

    int describe(ArrowSchema& out) const noexcept try {
        Owned<ArrowSchema> schema;
        auto& holding = Holding<ArrowSchema>::attach(schema);
        for (size_t column = 0; column < names.size(); ++column) {
            ArrowSchema& child = holding.add_child();
            auto& texts = Holding<ArrowSchema>::attach(child);
            child.format = (texts.format = formats[column]).c_str();
            child.name = (texts.bytes = names[column]).c_str();
            child.flags = 2;  // nullable, as most tables' columns are, so that they can be joined with those
        }
        schema.format = "+s";
        schema.name = "";
        schema.n_children = std::ssize(names);
        schema.children = holding.child_pointers.data();
        out = schema;
        schema.release = nullptr;
        return 0;
    } catch (const std::bad_alloc&) {
        return ENOMEM;
    }

    int take_next(ArrowArray& out) noexcept {
        out = {};
        if (batches.empty()) return 0;
        std::swap(out, static_cast<ArrowArray&>(batches.front()));
        batches.pop_front();
        return 0;
    }
};

using Flags = nb::ndarray<const bool, nb::ndim<1>, nb::c_contig>;

std::vector<uint8_t> bits_of(nb::handle flags, size_t from, size_t count) {
    const bool* const first = nb::cast<Flags>(flags, false).data() + from;
    std::vector<uint8_t> bits((count + 7) / 8);
    for (size_t row = 0; row < count; ++row) bits[row / 8] |= static_cast<uint8_t>((first[row] ? 1U : 0U) << row % 8);
    return bits;
}

/// `values` is a list of str or None for the format "U", and else a contiguous array: of bool for "b", or of int64 with
/// the numbers' bits. `are_set` is None, or an array of bool.
void copy_column(nb::handle values, nb::handle are_set, std::string_view format, size_t from, size_t count,
                 ArrowArray& out) {
    auto& holding = Holding<ArrowArray>::attach(out);
    if (format == "U") {
        holding.words.assign(count + 1, 0);
        for (size_t row = 0; row < count; ++row) {
            const nb::object text = nb::borrow<nb::list>(values)[from + row];
            holding.words[row + 1] = std::ssize(holding.bytes += text.is_none() ? "" : utf8_of(text));
        }
        holding.buffers = {nullptr, holding.words.data(), holding.bytes.data()};
    } else if (format == "b") {
        holding.truths = bits_of(values, from, count);
        holding.buffers = {nullptr, holding.truths.data()};
    } else {
        const auto* const numbers =
            nb::cast<nb::ndarray<const int64_t, nb::ndim<1>, nb::c_contig>>(values, false).data();
        holding.words.assign(numbers + from, numbers + from + count);
        holding.buffers = {nullptr, holding.words.data()};
    }
    if (!are_set.is_none()) {
        holding.validity = bits_of(are_set, from, count);
        holding.buffers[0] = holding.validity.data();
        out.null_count =
            std::count(nb::cast<Flags>(are_set).data() + from, nb::cast<Flags>(are_set).data() + from + count, false);
    }
    out.length = static_cast<int64_t>(count);
    out.n_buffers = format == "U" ? 3 : 2;
    out.buffers = holding.buffers.data();
}

nb::capsule arrow_stream(std::vector<std::string> names, std::vector<std::string> formats, const nb::list& columns,
                         const nb::list& are_set) {
    auto stream = std::make_unique<Stream>();
    stream->names = std::move(names);
    stream->formats = std::move(formats);
    for (size_t from = 0, rows = nb::len(nb::object(columns[0])); from < rows; from += rows_in_batch) {
        Unlocked::check_signals();
        const size_t count = std::min(rows_in_batch, rows - from);
        ArrowArray& batch = stream->batches.emplace_back();
        auto& holding = Holding<ArrowArray>::attach(batch);
        for (size_t column = 0; column < columns.size(); ++column)
            copy_column(columns[column], are_set[column], stream->formats[column], from, count, holding.add_child());
        batch.length = static_cast<int64_t>(count);
        batch.n_buffers = 1;
        batch.buffers = holding.buffers.data();
        batch.n_children = std::ssize(holding.children);
        batch.children = holding.child_pointers.data();
    }
    auto out = std::make_unique<Owned<ArrowArrayStream>>();
    out->get_schema = [](ArrowArrayStream* self, ArrowSchema* schema) { return Stream::of(self).describe(*schema); };
    out->get_next = [](ArrowArrayStream* self, ArrowArray* batch) { return Stream::of(self).take_next(*batch); };
    out->get_last_error = [](ArrowArrayStream*) -> const char* { return nullptr; };
    out->private_data = stream.release();
    out->release = [](ArrowArrayStream* self) {
        delete &Stream::of(self);
        self->release = nullptr;
    };
    return {out.release(), "arrow_array_stream",
            [](void* content) noexcept { delete static_cast<Owned<ArrowArrayStream>*>(content); }};
}

}  // namespace

void bind_arrow_output(nb::module_& module) { module.def("arrow_stream", arrow_stream); }

}  // namespace teseo::python
