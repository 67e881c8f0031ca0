// The values of attributes, from Python and to it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "arrow.hpp"
#include "binding.hpp"
#include "engine/base/values.hpp"
#include "teseo/views.hpp"

namespace teseo::python {

/// `owner` is what a refusal calls the value, as in "the attribute 'km'". It may run any code of the user's.
AttributeValue value_of(nb::handle object, const std::string& owner);
/// From a mapping.
AttributeValues values_of(nb::handle mapping);

/// None leaves a side open, and any other missing value is refused.
Period period_of(nb::handle start, nb::handle end);

nb::object to_object(const AttributeValue& value);
nb::dict to_dict(const AttributeValues& values);
/// For each: its name, its type, the words of its rows, whether each is set, and its texts.
nb::list to_tuples(const std::vector<AttributeColumn>& columns);

/// Gathers the values of one attribute, whose first gives it its type. Integers and reals together are reals.
class ValueColumn {
public:
    explicit ValueColumn(std::string name) : name_(std::move(name)) {}

    /// From a tuple, an object with the buffer protocol, or one with an Arrow array or stream. Outside Arrow, NaN is a
    /// missing value. `missing` is None, or has a bool for each row of a buffer, which `are_times` in nanoseconds.
    void read(nb::handle values, nb::handle missing, bool are_times);
    /// Some rows of an Arrow array. It needs no GIL.
    void read(const ArrowSchema& schema, const ArrowArray& array, size_t from, size_t count);

    AttributeColumn finish() &&;

private:
    template <class Number>
    void put_number(Number number);
    void put(AttributeType type, uint64_t word) {
        if (type != type_) [[unlikely]]
            word = change_type(type, word);
        words_.push_back(word);
    }
    /// Returns the word in the type that the column has then.
    uint64_t change_type(AttributeType type, uint64_t word);
    void put_object(nb::handle object);
    void read_buffer(nb::handle values, nb::handle missing, bool are_times);
    void read_dictionary(const ArrowSchema& schema, const ArrowArray& array, size_t place, size_t count);
    bool read_times(std::string_view format, const ArrowArray& array, size_t place, size_t count);
    void read_decimals(std::string_view format, const ArrowArray& array, size_t place, size_t count);
    /// Calls `put(place)` for those that are not null.
    template <class Put>
    void for_each_valid(const ArrowArray& array, size_t place, size_t count, Put put);

    std::string where() const { return "column '" + name_ + "', row " + std::to_string(words_.size()); }

    std::string name_;
    std::optional<AttributeType> type_;
    detail::Words words_;
};

}  // namespace teseo::python
