#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "arrow_decimal.hpp"
#include "column.hpp"
#include "gil.hpp"
#include "values.hpp"

namespace teseo::python {
namespace {

/// Remembers the words of some short texts, which a long column repeats, by their bytes alone.
class RecentTexts {
public:
    RecentTexts(detail::Words& words, size_t rows)
        : words_(words), entries_(std::bit_floor(std::clamp<size_t>(rows / 8, 1, 4096))) {}

    uint64_t word_of(std::string_view text) {
        const size_t size = text.size();
        if (size == 0 || size > 16) return words_.word_of(text);
        const auto ends = [&]<class Part>(Part) -> detail::Key {
            return {item<Part>(text.data(), 0), item<Part>(text.data() + size - sizeof(Part), 0)};
        };
        detail::Key bytes = size >= 2 ? ends(uint16_t{}) : ends(uint8_t{});
        if (size > 4) bytes = size > 8 ? ends(uint64_t{}) : ends(uint32_t{});
        Entry& entry = entries_[detail::mix(detail::mix(bytes.first) + bytes.second) >> 32U & (entries_.size() - 1)];
        if (entry.bytes != bytes || entry.size != size) entry = {bytes, size, words_.word_of(text)};
        return entry.word;
    }

private:
    struct Entry {
        detail::Key bytes;  // the first and the last, which together are all
        size_t size;
        uint64_t word;
    };

    detail::Words& words_;
    std::vector<Entry> entries_;
};

}  // namespace

uint64_t ValueColumn::change_type(AttributeType type, uint64_t word) {
    using enum AttributeType;
    const auto as_real = [&](uint64_t whole) {
        if (const std::optional<uint64_t> real_word = detail::real_from(whole)) return *real_word;
        throw Refusal("InputError",
                      where() + ": the column has floats, and an int with more digits than a float can hold");
    };
    if (type_ == real && type == integer) return as_real(word);
    if (type_ == integer && type == real) {
        for (size_t row = 0; row < words_.size(); ++row)
            words_.set(row, words_[row] ? std::optional(as_real(*words_[row])) : std::nullopt);
    } else if (type_) {
        throw Refusal("InputTypeError", where() + ": this is " + detail::spell(type) + ", and an earlier row has " +
                                            detail::spell(*type_));
    }
    type_ = type;
    return word;
}

template <class Number>
void ValueColumn::put_number(Number number) {
    if constexpr (std::is_integral_v<Number>) {
        if (!std::in_range<int64_t>(number))
            throw Refusal("InputError", where() + ": an int must fit in 64 bits with a sign");
        put(AttributeType::integer, static_cast<uint64_t>(static_cast<int64_t>(number)));
    } else {
        put(AttributeType::real, std::bit_cast<uint64_t>(static_cast<double>(number)));
    }
}

void ValueColumn::put_object(nb::handle object) {
    if (PyUnicode_Check(object.ptr())) {
        put(AttributeType::text, words_.word_of(utf8_of(object)));
        return;
    }
    const bool is_plain = PyFloat_CheckExact(object.ptr()) || object.is_none();
    const AttributeValue value = value_of(object, is_plain ? std::string() : where());
    const auto* real = std::get_if<double>(&value);
    const std::optional<uint64_t> word =
        real != nullptr && std::isnan(*real) ? std::nullopt : detail::word_of(value, words_);
    word ? put(static_cast<AttributeType>(value.index()), *word) : words_.push_back(std::nullopt);
}

/// The package has made the array contiguous, and its numbers 64 bits wide.
void ValueColumn::read_buffer(nb::handle values, nb::handle missing, bool are_times) {
    const Buffer buffer(values);
    const std::optional<Buffer> mask = missing.is_none() ? std::nullopt : std::optional<Buffer>(std::in_place, missing);
    const auto rows = static_cast<size_t>(buffer.shape[0]);
    words_.reserve(rows);
    const auto for_each = [&](auto put_one) {
        for (size_t row = 0; row < rows; ++row)
            mask && *mask->at(row) != 0 ? words_.push_back(std::nullopt) : put_one(buffer.at(row));
    };
    switch (std::string_view(buffer.format).back()) {
        case 'O': for_each([&](const char* at) { put_object(nb::borrow(item<PyObject*>(at, 0))); }); break;
        case '?': for_each([&](const char* at) { put(AttributeType::boolean, *at != 0 ? 1 : 0); }); break;
        case 'd': for_each([&](const char* at) { put_number(item<double>(at, 0)); }); break;
        case 'L':
        case 'Q': for_each([&](const char* at) { put_number(item<uint64_t>(at, 0)); }); break;
        default:
            for_each([&](const char* at) {
                put(are_times ? AttributeType::time : AttributeType::integer, item<uint64_t>(at, 0));
            });
    }
}

void ValueColumn::read(nb::handle values, nb::handle missing, bool are_times) {
    if (PyObject_CheckBuffer(values.ptr()) != 0) {
        read_buffer(values, missing, are_times);
    } else if (nb::isinstance<nb::tuple>(values)) {
        for (const nb::handle object : values) put_object(object);
    } else {
        for_each_arrow_batch(values, [&](const ArrowSchema& schema, const ArrowArray& array) {
            unlocked([&] { read(schema, array, 0, static_cast<size_t>(array.length)); });
        });
    }
}

template <class Put>
void ValueColumn::for_each_valid(const ArrowArray& array, size_t place, size_t count, Put put) {
    for (size_t at = place; at < place + count; ++at) is_null(array, at) ? words_.push_back(std::nullopt) : put(at);
}

void ValueColumn::read(const ArrowSchema& schema, const ArrowArray& array, size_t from, size_t count) {
    const std::string_view format = schema.format;
    const size_t place = static_cast<size_t>(array.offset) + from;
    if (words_.size() == 0) words_.reserve(count);
    const auto read_texts = [&](auto text_at) {
        RecentTexts recent(words_, count);
        for_each_valid(array, place, count,
                       [&](size_t at) { put(AttributeType::text, recent.word_of(text_at(array, at))); });
    };
    const auto read_numbers = [&]<class Number>(Number) {
        for_each_valid(array, place, count, [&](size_t at) { put_number(item<Number>(array.buffers[1], at)); });
        return true;
    };
    if (schema.dictionary != nullptr) {
        read_dictionary(schema, array, place, count);
    } else if (format == "n") {
        words_.resize(words_.size() + count);
    } else if (format == "b") {
        for_each_valid(array, place, count,
                       [&](size_t at) { put(AttributeType::boolean, bit_at(array.buffers[1], at) ? 1 : 0); });
    } else if (format == "u") {
        read_texts(text_at<int32_t>);
    } else if (format == "U") {
        read_texts(text_at<int64_t>);
    } else if (format == "vu") {
        read_texts(view_at);
    } else if (format.starts_with("d:") && DecimalType(format).is_known()) {
        read_decimals(format, array, place, count);
    } else if (!extension_of(schema).empty() ||
               (!read_times(format, array, place, count) && !by_number_type(format, read_numbers))) {
        throw Refusal("InputTypeError", "column '" + name_ + "' has " + spell_type(schema) +
                                            ", and a value is a bool, an int, a float, a str or a time");
    }
}

void ValueColumn::read_dictionary(const ArrowSchema& schema, const ArrowArray& array, size_t place, size_t count) {
    ValueColumn entries(name_);
    entries.read(*schema.dictionary, *array.dictionary, 0, static_cast<size_t>(array.dictionary->length));
    std::vector<uint64_t> texts;
    for (const std::string& text : entries.words_.texts()) texts.push_back(words_.word_of(text));
    by_number_type(schema.format, [&]<class Index>(Index) {
        if constexpr (std::is_integral_v<Index>) {
            for_each_valid(array, place, count, [&](size_t at) {
                const std::optional<uint64_t> word =
                    entries.words_[static_cast<size_t>(item<Index>(array.buffers[1], at))];
                word ? put(*entries.type_, texts.empty() ? *word : texts[*word]) : words_.push_back(std::nullopt);
            });
        }
        return true;
    });
}

/// Arrow has a time in UTC, whatever its zone. A date is its midnight.
bool ValueColumn::read_times(std::string_view format, const ArrowArray& array, size_t place, size_t count) {
    constexpr auto units = std::to_array<std::pair<std::string_view, int64_t>>({{"tsn", 1},
                                                                                {"tsu", 1'000},
                                                                                {"tsm", 1'000'000},
                                                                                {"tss", 1'000'000'000},
                                                                                {"tdm", 1'000'000},
                                                                                {"tdD", 86'400'000'000'000}});
    const auto* const unit =
        std::ranges::find(units, format.substr(0, 3), &std::pair<std::string_view, int64_t>::first);
    if (unit == units.end()) return false;
    for_each_valid(array, place, count, [&, is_narrow = format == "tdD"](size_t at) {
        int64_t nanoseconds = 0;
        if (__builtin_mul_overflow(
                is_narrow ? item<int32_t>(array.buffers[1], at) : item<int64_t>(array.buffers[1], at), unit->second,
                &nanoseconds))
            throw Refusal("InputError", where() + ": a time must lie between the years 1678 and 2261");
        put(AttributeType::time, static_cast<uint64_t>(nanoseconds));
    });
    return true;
}

/// Those without a fraction are integers, as DuckDB's sums are.
void ValueColumn::read_decimals(std::string_view format, const ArrowArray& array, size_t place, size_t count) {
    const DecimalType type(format);
    for_each_valid(array, place, count, [&](size_t at) {
        WeightedEdge nearest{};
        VertexNames::Kind kind = VertexNames::Kind::empty;
        NameCodes codes;
        Sink sink(name_, Role::weight, &nearest, words_.size(), kind, codes);
        type.put(sink, array.buffers[1], at);
        if (!type.has_fraction() && std::abs(nearest.weight) >= 0x1p53)
            throw Refusal("InputError",
                          where() + ": a decimal of so many digits must be cast to an integer or a text first");
        type.has_fraction() ? put_number(nearest.weight) : put_number(static_cast<int64_t>(nearest.weight));
    });
}

AttributeColumn ValueColumn::finish() && {
    AttributeColumn column({std::move(name_), type_.value_or(AttributeType::text)});
    detail::ColumnAccess::words(column) = std::move(words_);
    return column;
}

}  // namespace teseo::python
