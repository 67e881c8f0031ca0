// Columns from Arrow's PyCapsule protocol. Their memory is read where it lies.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include <memory>
#include <optional>
#include <thread>

#include "arrow.hpp"
#include "arrow_decimal.hpp"
#include "column.hpp"
#include "engine/base/crew.hpp"
#include "gil.hpp"
#include "headings.hpp"
#include "values.hpp"

namespace teseo::python {
namespace {

constexpr size_t rows_per_thread = 16384;

/// Gives `count` values from a place in an array, none of which is null.
using Decoder = std::function<void(Sink&, const ArrowArray&, size_t place, size_t count)>;

template <class Put>
Decoder one_by_one(const Put& put) {
    return [put](Sink& sink, const ArrowArray& array, size_t place, size_t count) {
        for (size_t at = place; at < place + count; ++at) put(sink, array, at);
    };
}

template <std::string_view (*text_at)(const ArrowArray&, size_t)>
void put_text(Sink& sink, const ArrowArray& array, size_t at) {
    sink.put_name(text_at(array, at));
}

Decoder decimal_decoder(const DecimalType& type) {
    if (!type.is_known()) return nullptr;
    return one_by_one([type](Sink& sink, const ArrowArray& array, size_t at) { type.put(sink, array.buffers[1], at); });
}

/// `row` does not include the array's offset.
void decode(const Decoder& decoder, Sink& sink, const ArrowArray& array, size_t row, size_t count) {
    const size_t place = static_cast<size_t>(array.offset) + row;
    size_t valid = array.n_buffers != 0 && array.null_count == 0 ? count : 0;
    while (array.n_buffers != 0 && valid < count && !is_null(array, place + valid)) ++valid;
    if (valid != 0) decoder(sink, array, place, valid);
    if (valid != count) sink.refuse_null();
}

/// Null for a type that has neither numbers nor names.
Decoder decoder_of(const ArrowSchema& schema) {
    const std::string_view format = schema.format;
    if (format == "u") return one_by_one(&put_text<text_at<int32_t>>);
    if (format == "U") return one_by_one(&put_text<text_at<int64_t>>);
    if (format == "vu") return one_by_one(&put_text<view_at>);
    if (format == "n") return [](Sink& sink, const ArrowArray&, size_t, size_t) { sink.refuse_null(); };
    if (format.starts_with("d:")) return decimal_decoder(DecimalType(format));
    return by_number_type(format, [&]<class T>(T) -> Decoder {
        if (schema.dictionary == nullptr) {
            return [](Sink& sink, const ArrowArray& array, size_t place, size_t count) {
                sink.put_all<T>(static_cast<const char*>(array.buffers[1]) + place * sizeof(T), sizeof(T), count);
            };
        }
        if constexpr (std::is_integral_v<T>) {
            if (const Decoder values = decoder_of(*schema.dictionary)) {
                return one_by_one([values](Sink& sink, const ArrowArray& array, size_t at) {
                    decode(values, sink, *array.dictionary, static_cast<size_t>(item<T>(array.buffers[1], at)), 1);
                });
            }
        }
        return nullptr;
    });
}

Decoder require_decoder(const ArrowSchema& schema, const std::string& label) {
    if (Decoder decoder = decoder_of(schema)) return decoder;
    throw Refusal("InputTypeError", "column " + label + " has neither numbers nor names, but " +
                                        spell_type(schema.dictionary != nullptr ? *schema.dictionary : schema));
}

/// One column of a batch of a table.
Column::Chunk chunk_of(const std::shared_ptr<const ArrowArray>& batch, size_t place, const Decoder& decoder) {
    const Decoder of_child = [decoder, place](Sink& sink, const ArrowArray& rows, size_t row, size_t count) {
        decode(decoder, sink, *rows.children[place], row, count);
    };
    return {static_cast<size_t>(batch->length),
            [of_child, batch](Sink& sink, size_t from, size_t count) { decode(of_child, sink, *batch, from, count); }};
}

/// `first` is null if the table has no rows.
nb::list headings_of(const ArrowSchema& table, const std::shared_ptr<const ArrowArray>& first) {
    nb::list headings;
    for (size_t place = 0; std::cmp_less(place, table.n_children); ++place) {
        const ArrowSchema& field = *table.children[place];
        const std::string_view format = field.format;
        Column column{field.name != nullptr ? field.name : ""};
        if (const Decoder decoder = decoder_of(field); decoder) {
            if (first) column.chunks.push_back(chunk_of(first, place, decoder));
            headings.append(heading_of(column.label, column));
        } else {
            const bool has_dates = format.starts_with("td") || format.starts_with("ts");
            headings.append(io::ColumnStart{{.text = column.label, .times = has_dates}});
        }
    }
    return headings;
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
    const Decoder decoder = require_decoder(batches.schema(), label);
    Column column{label};
    while (const std::shared_ptr<const ArrowArray> batch = batches.next()) {
        column.chunks.push_back(
            {static_cast<size_t>(batch->length),
             [decoder, batch](Sink& sink, size_t from, size_t count) { decode(decoder, sink, *batch, from, count); }});
    }
    return column;
}

std::vector<Column> arrow_columns_of(nb::handle frame, nb::handle choose, std::vector<AttributeColumn>& attributes) {
    Batches batches(frame);
    const ArrowSchema& schema = batches.schema();
    if (std::string_view(schema.format) != "+s")
        throw Refusal("InputTypeError", "this is one column and no table; give the targets too");
    std::shared_ptr<const ArrowArray> batch = batches.next();
    while (batch && batch->length == 0) batch = batches.next();
    const nb::list headings = headings_of(schema, batch);
    const auto [places, others] = nb::cast<std::pair<std::vector<size_t>, std::vector<size_t>>>(choose(headings));
    std::vector<ValueColumn> values;
    for (const size_t place : others)
        values.emplace_back(std::string(utf8_of(nb::object(headings[place].attr("text")))));
    std::vector<Column> columns(places.size());
    std::vector<Decoder> decoders(places.size());
    for (size_t at = 0; at < places.size(); ++at) {
        columns[at].label = nb::repr(headings[places[at]].attr("text")).c_str();
        decoders[at] = require_decoder(*schema.children[places[at]], columns[at].label);
    }
    for (; batch; batch = batches.next()) {
        for (size_t at = 0; at < places.size(); ++at)
            columns[at].chunks.push_back(chunk_of(batch, places[at], decoders[at]));
        const auto rows = static_cast<size_t>(batch->length);
        const Unlocked released;
        detail::for_each_task(values.size(),
                              std::min<size_t>(std::thread::hardware_concurrency(), 1 + rows / rows_per_thread),
                              [&, &chosen = others](size_t at) {
                                  values[at].read(*schema.children[chosen[at]], *batch->children[chosen[at]],
                                                  static_cast<size_t>(batch->offset), rows);
                              });
    }
    for (ValueColumn& column : values) attributes.push_back(std::move(column).finish());
    return columns;
}

void for_each_arrow_batch(nb::handle source, const std::function<void(const ArrowSchema&, const ArrowArray&)>& visit) {
    Batches batches(source);
    while (const std::shared_ptr<const ArrowArray> batch = batches.next()) visit(batches.schema(), *batch);
}

}  // namespace teseo::python
