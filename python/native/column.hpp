// A column of values from outside, whatever holds it.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <functional>
#include <limits>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "arrow.hpp"
#include "binding.hpp"
#include "name_codes.hpp"
#include "teseo/attribute_values.hpp"
#include "teseo/vertex_names.hpp"

namespace teseo::python {

/// What a column means for its edges.
enum class Role { source, target, weight };

/// An object's memory, through the buffer protocol.
struct Buffer : Py_buffer {
    explicit Buffer(nb::handle object) : Py_buffer{} {
        if (PyObject_GetBuffer(object.ptr(), this, PyBUF_RECORDS_RO) != 0) throw nb::python_error();
    }
    Buffer(const Buffer&) = delete;
    Buffer& operator=(const Buffer&) = delete;
    ~Buffer() { PyBuffer_Release(this); }

    const char* at(size_t row) const noexcept {
        return static_cast<const char*>(buf) + static_cast<ptrdiff_t>(row) * strides[0];
    }
};

/// Takes the next values of a column into edges, and refuses what does not fit with the column's label and the row.
class Sink {
public:
    /// `kind` is that of all ids so far. The first of `edges` is in row `first_row`.
    Sink(const std::string& label, Role role, WeightedEdge* edges, size_t first_row, VertexNames::Kind& kind,
         NameCodes& codes) noexcept
        : label_(label), role_(role), edges_(edges), next_(edges), first_row_(first_row), kind_(kind), codes_(codes) {}

    /// `count` numbers of type T, `stride` bytes apart.
    template <class T>
    void put_all(const char* at, ptrdiff_t stride, size_t count) {
        if (count != 0 && role_ != Role::weight) expect(VertexNames::Kind::numbers);
        const auto for_each = [&](auto put_one) {
            WeightedEdge* const end = next_ + count;
            for (WeightedEdge* edge = next_; edge != end; ++edge, at += stride) {
                T value;
                std::memcpy(&value, at, sizeof(value));
                put_one(edge, value);
            }
            next_ = end;
        };
        if (role_ == Role::weight) {
            for_each([&](WeightedEdge* edge, T value) { edge->weight = as_weight(edge, static_cast<double>(value)); });
        } else {
            for_each([&, end = end_of_role()](WeightedEdge* edge, T value) { edge->*end = as_id(edge, value); });
        }
    }

    template <class T>
    void put(T number) {
        put_all<T>(reinterpret_cast<const char*>(&number), 0, 1);
    }
    /// The double that is nearest to a number that is not whole, though the double may be.
    void put_fraction(double nearest);
    void put_name(std::string_view name);
    /// With the GIL.
    void put_object(nb::handle object);

    [[noreturn]] void refuse_null() const { refuse(next_, "a value is missing (null)"); }

private:
    uint64_t WeightedEdge::* end_of_role() const noexcept {
        return role_ == Role::source ? &WeightedEdge::source : &WeightedEdge::destination;
    }

    /// NaN is how NumPy and pandas write a null.
    double as_weight(const WeightedEdge* edge, double weight) const {
        if (std::isnan(weight)) [[unlikely]]
            refuse(edge, "a value is missing (NaN)");
        return weight;
    }

    template <class T>
    uint64_t as_id(const WeightedEdge* edge, T value) const {
        if constexpr (std::is_same_v<T, Half>) {
            return as_whole(edge, static_cast<double>(value), Half::digits);
        } else if constexpr (std::is_floating_point_v<T>) {
            return as_whole(edge, value, std::numeric_limits<T>::digits);
        } else {
            if (std::cmp_less(value, 0) || std::cmp_equal(value, UINT64_MAX)) [[unlikely]]
                refuse_id(edge, static_cast<double>(value));
            return static_cast<uint64_t>(value);
        }
    }

    /// Of a type with so many binary digits. The limit itself is refused, since the id after it is rounded to it.
    uint64_t as_whole(const WeightedEdge* edge, double value, int digits) const {
        const bool fits =
            value >= 0 && value < static_cast<double>(uint64_t{1} << digits) && std::trunc(value) == value;
        if (!fits) [[unlikely]]
            refuse_id(edge, value);
        return static_cast<uint64_t>(value);
    }

    void put_integer(const nb::int_& whole);
    void put_other_id(nb::handle object, double nearest);
    void expect(VertexNames::Kind kind);
    [[noreturn]] void refuse_id(const WeightedEdge* edge, double value) const;
    [[noreturn]] void refuse(const WeightedEdge* edge, const std::string& cause,
                             const char* error_class = "InputError") const;

    const std::string& label_;
    Role role_;
    WeightedEdge* edges_;
    WeightedEdge* next_;
    size_t first_row_;
    VertexNames::Kind& kind_;
    NameCodes& codes_;
};

struct Column {
    /// A stretch of it. `read(sink, from, count)` gives some of its values.
    struct Chunk {
        size_t size;
        std::function<void(Sink&, size_t, size_t)> read;
    };

    size_t size() const noexcept {
        size_t rows = 0;
        for (const Chunk& chunk : chunks) rows += chunk.size;
        return rows;
    }

    std::string label;
    std::vector<Chunk> chunks{};  ///< they keep their memory alive, and must be destroyed with the GIL
    bool has_objects = false;     ///< then reading needs the GIL too
};

/// From a tuple, an object with the buffer protocol, or one with an Arrow array or stream.
Column column_of(nb::handle values, const std::string& label);
Column arrow_column_of(nb::handle values, const std::string& label);

/// Some columns of an Arrow stream. `choose(headings)` gives their places, and those of the columns that are to be
/// appended to `attributes`.
std::vector<Column> arrow_columns_of(nb::handle frame, nb::handle choose, std::vector<AttributeColumn>& attributes);
/// Of an Arrow array or stream.
void for_each_arrow_batch(nb::handle source, const std::function<void(const ArrowSchema&, const ArrowArray&)>& visit);

}  // namespace teseo::python
