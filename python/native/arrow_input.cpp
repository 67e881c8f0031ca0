// Columns from Arrow's PyCapsule protocol. Their memory is read where it lies.
#include <nanobind/stl/vector.h>

#include <charconv>
#include <memory>
#include <optional>
#include <span>

#include "arrow.hpp"
#include "column.hpp"
#include "gil.hpp"

namespace teseo::python {
namespace {

/// Gives `count` values from a place in an array, none of which is null.
using Decoder = std::function<void(Sink&, const ArrowArray&, size_t place, size_t count)>;

template <class T>
T item(const void* buffer, size_t place) noexcept {
    T value;
    std::memcpy(&value, static_cast<const char*>(buffer) + place * sizeof(T), sizeof(T));
    return value;
}

/// Returns `visit(T{})` for the type of number that the format stands for, if it does.
template <class Visit>
Decoder by_number_type(std::string_view format, Visit visit) {
    switch (format.size() == 1 ? format[0] : '\0') {
        case 'c': return visit(int8_t{});
        case 'C': return visit(uint8_t{});
        case 's': return visit(int16_t{});
        case 'S': return visit(uint16_t{});
        case 'i': return visit(int32_t{});
        case 'I': return visit(uint32_t{});
        case 'l': return visit(int64_t{});
        case 'L': return visit(uint64_t{});
        case 'f': return visit(float{});
        case 'g': return visit(double{});
        default: return nullptr;
    }
}

template <class Put>
Decoder one_by_one(const Put& put) {
    return [put](Sink& sink, const ArrowArray& array, size_t place, size_t count) {
        for (size_t at = place; at < place + count; ++at) put(sink, array, at);
    };
}

template <class Offset>
void put_text(Sink& sink, const ArrowArray& array, size_t at) {
    const char* const bytes = static_cast<const char*>(array.buffers[2]);
    sink.put_name({bytes + item<Offset>(array.buffers[1], at), bytes + item<Offset>(array.buffers[1], at + 1)});
}

/// A view has its length, and then up to 12 bytes, or else a prefix, the number of a buffer and an offset.
void put_view(Sink& sink, const ArrowArray& array, size_t at) {
    const char* const view = static_cast<const char*>(array.buffers[1]) + 16 * at;
    const auto size = item<uint32_t>(view, 0);
    const char* bytes = view + 4;
    if (size > 12)
        bytes = static_cast<const char*>(array.buffers[2 + item<uint32_t>(view, 2)]) + item<uint32_t>(view, 3);
    sink.put_name({bytes, size});
}

/// "d:precision,scale", of 128 bits. DuckDB has its literals and its sums of integers so.
Decoder decimal_decoder(std::string_view format) {
    __extension__ using Wide = __int128;
    const std::string_view rest = format.substr(format.find(',') + 1);
    int scale = 0;
    const char* const end = std::from_chars(rest.begin(), rest.end(), scale).ptr;
    if (const std::string_view width(end, rest.end()); !width.empty() && width != ",128") return nullptr;
    return one_by_one([scale, unit = std::pow(10.0, scale)](Sink& sink, const ArrowArray& array, size_t at) {
        const auto digits = item<Wide>(array.buffers[1], at);
        const bool is_whole = scale == 0 && digits >= 0 && digits < UINT64_MAX;
        is_whole ? sink.put(static_cast<uint64_t>(digits)) : sink.put(static_cast<double>(digits) / unit);
    });
}

bool is_null(const ArrowArray& array, size_t place) noexcept {
    return array.null_count != 0 && array.buffers[0] != nullptr &&
           (item<uint8_t>(array.buffers[0], place / 8) >> place % 8 & 1U) == 0;
}

/// `row` does not include the array's offset.
void decode(const Decoder& decoder, Sink& sink, const ArrowArray& array, size_t row, size_t count) {
    const size_t place = static_cast<size_t>(array.offset) + row;
    size_t valid = array.n_buffers != 0 && array.null_count == 0 ? count : 0;
    while (array.n_buffers != 0 && valid < count && !is_null(array, place + valid)) ++valid;
    if (valid != 0) decoder(sink, array, place, valid);
    if (valid != count) sink.refuse_null();
}

Decoder decoder_of(const ArrowSchema& schema, const std::string& label) {
    const std::string_view format = schema.format;
    Decoder decoder = by_number_type(format, [&]<class T>(T) -> Decoder {
        if (schema.dictionary == nullptr) {
            return [](Sink& sink, const ArrowArray& array, size_t place, size_t count) {
                sink.put_all<T>(static_cast<const char*>(array.buffers[1]) + place * sizeof(T), sizeof(T), count);
            };
        }
        return one_by_one(
            [values = decoder_of(*schema.dictionary, label)](Sink& sink, const ArrowArray& array, size_t at) {
                decode(values, sink, *array.dictionary, static_cast<size_t>(item<T>(array.buffers[1], at)), 1);
            });
    });
    if (format == "u") decoder = one_by_one(&put_text<int32_t>);
    if (format == "U") decoder = one_by_one(&put_text<int64_t>);
    if (format == "vu") decoder = one_by_one(&put_view);
    if (format == "n") decoder = [](Sink& sink, const ArrowArray&, size_t, size_t) { sink.refuse_null(); };
    if (format.starts_with("d:")) decoder = decimal_decoder(format);
    if (decoder) return decoder;
    throw Refusal("InputTypeError",
                  "column " + label + " has neither numbers nor names, but the Arrow type '" + schema.format + "'");
}

template <class Structure>
Structure& content_of(nb::handle capsule, const char* name) {
    auto* const content = static_cast<Structure*>(PyCapsule_GetPointer(capsule.ptr(), name));
    if (content == nullptr) throw nb::python_error();
    if (content->release == nullptr) throw Refusal("InputError", "the Arrow data has been read already");
    return *content;
}

/// What an object gives by either protocol.
class Batches {
public:
    explicit Batches(nb::handle source) {
        if (!nb::hasattr(source, "__arrow_c_stream__")) {
            const nb::object capsules = source.attr("__arrow_c_array__")();
            schema_.emplace(content_of<ArrowSchema>(capsules[0], "arrow_schema"));
            single_ = std::make_shared<Owned<ArrowArray>>(content_of<ArrowArray>(capsules[1], "arrow_array"));
            return;
        }
        stream_.emplace(content_of<ArrowArrayStream>(source.attr("__arrow_c_stream__")(), "arrow_array_stream"));
        require(stream_->get_schema(&*stream_, &schema_.emplace()));
    }

    const ArrowSchema& schema() const { return schema_.value(); }

    /// Null at the end. A query may run meanwhile.
    std::shared_ptr<const ArrowArray> next() {
        if (!stream_) return std::move(single_);
        Unlocked::check_signals();
        const auto batch = std::make_shared<Owned<ArrowArray>>();
        require(unlocked([&, &stream = *stream_] { return stream.get_next(&stream, batch.get()); }));
        return batch->release != nullptr ? batch : nullptr;
    }

private:
    void require(int status) {
        if (status == 0) return;
        const char* const cause = stream_ ? stream_->get_last_error(&*stream_) : nullptr;
        throw Refusal("InputError", std::string("the Arrow stream has failed: ") + (cause != nullptr ? cause : ""));
    }

    std::optional<Owned<ArrowArrayStream>> stream_;
    std::optional<Owned<ArrowSchema>> schema_;
    std::shared_ptr<const ArrowArray> single_;
};

}  // namespace

Column arrow_column_of(nb::handle values, const std::string& label) {
    Batches batches(values);
    const Decoder decoder = decoder_of(batches.schema(), label);
    Column column{label};
    while (const std::shared_ptr<const ArrowArray> batch = batches.next()) {
        column.chunks.push_back(
            {static_cast<size_t>(batch->length),
             [decoder, batch](Sink& sink, size_t from, size_t count) { decode(decoder, sink, *batch, from, count); }});
    }
    return column;
}

std::vector<Column> arrow_columns_of(nb::handle frame, nb::handle choose) {
    Batches batches(frame);
    const ArrowSchema& schema = batches.schema();
    if (std::string_view(schema.format) != "+s")
        throw Refusal("InputTypeError", "this is one column and no table; give the targets too");
    nb::list names;
    for (const ArrowSchema* child : std::span(schema.children, static_cast<size_t>(schema.n_children)))
        names.append(to_text(child->name != nullptr ? child->name : ""));
    const auto places = nb::cast<std::vector<size_t>>(choose(names));
    std::vector<Column> columns(places.size());
    std::vector<Decoder> decoders(places.size());
    for (size_t at = 0; at < places.size(); ++at) {
        columns[at].label = nb::repr(names[places[at]]).c_str();
        decoders[at] = decoder_of(*schema.children[places[at]], columns[at].label);
    }
    while (const std::shared_ptr<const ArrowArray> batch = batches.next()) {
        for (size_t at = 0; at < places.size(); ++at) {
            const auto read = [decoder = decoders[at], batch, place = places[at]](Sink& sink, size_t from,
                                                                                  size_t count) {
                const Decoder of_child = [&](Sink&, const ArrowArray& rows, size_t row, size_t valid) {
                    decode(decoder, sink, *rows.children[place], row, valid);
                };
                decode(of_child, sink, *batch, from, count);
            };
            columns[at].chunks.push_back({static_cast<size_t>(batch->length), read});
        }
    }
    return columns;
}

}  // namespace teseo::python
