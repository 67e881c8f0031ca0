#include "values.hpp"

#include "gil.hpp"
#include "io/options.hpp"

namespace teseo::python {
namespace {

/// Imported once, since an import may give up the GIL.
nb::handle times_module;

}  // namespace

void bind_values(nb::module_& module) {
    times_module = nb::module_::import_("teseo._times").release();
    nb::enum_<Repeated> rules(module, "Repeated");
    for (const auto& [name, rule] : io::repeated_names) rules.value(name, rule);
}

AttributeValue value_of(nb::handle object, const std::string& owner) {
    PyObject* const raw = object.ptr();
    const std::string_view type = Py_TYPE(raw)->tp_name;
    if (PyUnicode_Check(raw)) return std::string(utf8_of(object));
    if (PyFloat_Check(raw) || type.starts_with("numpy.float")) return PyFloat_AsDouble(raw);
    if (object.is_none() || type.ends_with("NAType") || type.ends_with("NaTType") || type == "MaskedConstant")
        return {};
    if (PyBool_Check(raw) || type.starts_with("numpy.bool")) return PyObject_IsTrue(raw) != 0;
    if (PyIndex_Check(raw) != 0 && !type.starts_with("numpy.timedelta") && type != "numpy.ndarray") {
        int overflow = 0;
        const int64_t whole = PyLong_AsLongLongAndOverflow(nb::int_(object).ptr(), &overflow);
        if (overflow != 0)
            throw Refusal("InputError",
                          owner + ": an int must fit in 64 bits with a sign, and this is " + nb::repr(object).c_str());
        return whole;
    }
    if (type == "decimal.Decimal") return PyFloat_AsDouble(raw);
    const nb::object nanoseconds = call_back(times_module.attr("to_nanoseconds"), object, to_text(owner));
    return nanoseconds.is_none() ? AttributeValue() : Time(std::chrono::nanoseconds(nb::cast<int64_t>(nanoseconds)));
}

AttributeValues values_of(nb::handle mapping) {
    if (!nb::hasattr(mapping, "items"))
        throw Refusal("InputTypeError",
                      std::string("values are given as a dict, and this is ") + nb::repr(mapping).c_str());
    AttributeValues values;
    for (const nb::handle item : nb::list(mapping.attr("items")())) {
        const nb::object name = item[0];
        if (!PyUnicode_Check(name.ptr()))
            throw Refusal("InputTypeError",
                          std::string("the name of an attribute is a str, and this is ") + nb::repr(name).c_str());
        const std::string text(utf8_of(name));
        values[text] = value_of(nb::object(item[1]), "the attribute '" + text + "'");
    }
    return values;
}

Period period_of(nb::handle start, nb::handle end) {
    const auto bound = [](nb::handle object, const std::string& side) {
        AttributeValue value = value_of(object, side);
        if (value.index() == 0 && !object.is_none())
            throw Refusal("InputError", side + " is a missing value: " + nb::repr(object).c_str());
        return value;
    };
    return {bound(start, "the start"), bound(end, "the end")};
}

nb::object to_object(const AttributeValue& value) {
    if (const auto* truth = std::get_if<bool>(&value)) return nb::bool_(*truth);
    if (const auto* whole = std::get_if<int64_t>(&value)) return nb::int_(*whole);
    if (const auto* real = std::get_if<double>(&value)) return nb::float_(*real);
    if (const auto* text = std::get_if<std::string>(&value)) return to_text(*text);
    const auto* time = std::get_if<Time>(&value);
    return time != nullptr
               ? call_back(times_module.attr("from_nanoseconds"), nb::int_(time->time_since_epoch().count()))
               : nb::none();
}

nb::dict to_dict(const AttributeValues& values) {
    nb::dict dictionary;
    for (const auto& [name, value] : values) dictionary[to_text(name)] = to_object(value);
    return dictionary;
}

nb::list to_tuples(const std::vector<AttributeColumn>& columns) {
    nb::list tuples;
    for (const AttributeColumn& column : columns) {
        const detail::Words& all = detail::ColumnAccess::words(column);
        std::vector<uint64_t> words = detail::large_vector<uint64_t>(all.size());
        std::vector<uint8_t> are_set(all.size());
        for (size_t row = 0; row < all.size(); ++row) {
            words[row] = all[row].value_or(0);
            are_set[row] = all[row] ? 1 : 0;
        }
        tuples.append(nb::make_tuple(to_text(column.attribute().name), static_cast<int>(column.attribute().type),
                                     to_array(std::move(words)), to_array(std::move(are_set)), to_texts(all.texts())));
    }
    return tuples;
}

}  // namespace teseo::python
