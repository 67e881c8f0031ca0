#include "column.hpp"

#include <memory>
#include <sstream>

namespace teseo::python {
namespace {

template <class T>
Column::Chunk numbers_in(const std::shared_ptr<const Buffer>& buffer) {
    return {static_cast<size_t>(buffer->shape[0]), [buffer](Sink& sink, size_t from, size_t count) {
                sink.put_all<T>(buffer->at(from), buffer->strides[0], count);
            }};
}

template <class One, class Two, class Four, class Eight>
Column::Chunk integers_in(const std::shared_ptr<const Buffer>& buffer) {
    if (buffer->itemsize <= 2) return buffer->itemsize == 1 ? numbers_in<One>(buffer) : numbers_in<Two>(buffer);
    return buffer->itemsize == 4 ? numbers_in<Four>(buffer) : numbers_in<Eight>(buffer);
}

/// The package has brought the array into one dimension and this machine's byte order.
Column buffer_column_of(nb::handle values, const std::string& label) {
    const auto buffer = std::make_shared<const Buffer>(values);
    const char type = buffer->ndim == 1 ? std::string_view(buffer->format).back() : '\0';
    const auto is_in = [&](std::string_view types) { return types.find(type) != std::string_view::npos; };
    if (is_in("bhilq")) return {label, {integers_in<int8_t, int16_t, int32_t, int64_t>(buffer)}};
    if (is_in("BHILQ")) return {label, {integers_in<uint8_t, uint16_t, uint32_t, uint64_t>(buffer)}};
    if (type == 'e') return {label, {numbers_in<Half>(buffer)}};
    if (is_in("fd")) return {label, {type == 'f' ? numbers_in<float>(buffer) : numbers_in<double>(buffer)}};
    if (type != 'O') throw Refusal("InputTypeError", "column " + label + " has neither numbers nor names");
    const auto read = [buffer](Sink& sink, size_t from, size_t count) {
        for (size_t row = from; row < from + count; ++row)
            sink.put_object(nb::borrow(*reinterpret_cast<PyObject* const*>(buffer->at(row))));
    };
    return {label, {{static_cast<size_t>(buffer->shape[0]), read}}, true};
}

}  // namespace

Column column_of(nb::handle values, const std::string& label) {
    if (PyObject_CheckBuffer(values.ptr()) != 0) return buffer_column_of(values, label);
    if (!nb::isinstance<nb::tuple>(values)) return arrow_column_of(values, label);
    const auto read = [items = nb::borrow<nb::tuple>(values)](Sink& sink, size_t from, size_t count) {
        for (size_t row = from; row < from + count; ++row) sink.put_object(items[row]);
    };
    return {label, {{nb::len(values), read}}, true};
}

void Sink::put_name(std::string_view name) {
    if (role_ == Role::weight) refuse(next_, "a weight is a number, and this is text", "InputTypeError");
    expect(VertexNames::Kind::names);
    codes_.look_up(name, next_->*end_of_role());
    ++next_;
}

void Sink::put_object(nb::handle object) {
    PyObject* const raw = object.ptr();
    if (PyUnicode_Check(raw)) {
        put_name(utf8_of(object));
    } else if (role_ != Role::weight && PyIndex_Check(raw) != 0 && !PyBool_Check(raw)) {
        put_integer(nb::int_(object));
    } else {
        const std::string_view type = Py_TYPE(raw)->tp_name;
        if (object.is_none() || type.ends_with("NAType")) refuse_null();
        const double number = PyFloat_AsDouble(raw);
        if (PyErr_Occurred() != nullptr || (PyBool_Check(raw) && role_ != Role::weight)) {
            PyErr_Clear();
            refuse(next_, "a value of type " + std::string(type) + " is neither a number nor a name", "InputTypeError");
        }
        if (std::isnan(number)) refuse(next_, "a value is missing (NaN)");  // also among names
        role_ == Role::weight || PyFloat_Check(raw) ? put(number) : put_other_id(object, number);
    }
}

void Sink::put_integer(const nb::int_& whole) {
    const uint64_t id = PyLong_AsUnsignedLongLong(whole.ptr());
    PyErr_Clear();
    if (id == UINT64_MAX) refuse_id(next_, whole < nb::int_(0) ? -1 : HUGE_VAL);
    put(id);
}

/// NumPy's narrow floats hold fewer ids than a double does, and a Decimal or a Fraction more.
void Sink::put_other_id(nb::handle object, double nearest) {
    const std::string_view type = Py_TYPE(object.ptr())->tp_name;
    if (type == "numpy.float32" || type == "numpy.float16") {
        put(as_whole(next_, nearest, type.ends_with("32") ? std::numeric_limits<float>::digits : Half::digits));
    } else if (nearest > 0x1p64 || nearest < 0 || !nb::hasattr(object, "as_integer_ratio")) {
        put(nearest);
    } else {
        const nb::object ratio = object.attr("as_integer_ratio")();
        nb::int_(ratio[1]).equal(nb::int_(1)) ? put_integer(nb::int_(ratio[0])) : put_fraction(nearest);
    }
}

void Sink::put_fraction(double nearest) {
    if (role_ != Role::weight && std::trunc(nearest) == nearest)
        refuse(next_, "an id is a whole number, and this is fractional");
    put(nearest);
}

void Sink::expect(VertexNames::Kind kind) {
    if (kind_ == VertexNames::Kind::empty) kind_ = kind;
    if (kind_ != kind)
        refuse(next_, "the vertices of one graph are all int, or all str, and this differs from those before it",
               "InputTypeError");
}

void Sink::refuse_id(const WeightedEdge* edge, double value) const {
    if (std::isnan(value)) refuse(edge, "a value is missing (NaN)");
    if (value < 0) refuse(edge, "an id cannot be negative");
    if (std::trunc(value) == value)
        refuse(edge,
               value >= 0x1p64 ? "an id must be below 2**64 - 1" : "an id so large is not exact in floating point");
    std::ostringstream cause;
    cause << "an id is a whole number, and this is fractional (" << value << ')';
    refuse(edge, cause.str());
}

void Sink::refuse(const WeightedEdge* edge, const std::string& cause, const char* error_class) const {
    const size_t row = first_row_ + static_cast<size_t>(edge - edges_);
    throw Refusal(error_class, "column " + label_ + ", row " + std::to_string(row) + ": " + cause);
}

}  // namespace teseo::python
