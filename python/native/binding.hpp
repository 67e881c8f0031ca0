// What the parts of the extension module share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace teseo::python {

namespace nb = nanobind;

void bind_errors();
void bind_values(nb::module_& module);
void bind_database(nb::module_& module);
void bind_graph(nb::module_& module);
void bind_edge_list(nb::module_& module);
void bind_arrow_output(nb::module_& module);
void bind_kernels(nb::module_& module);
void bind_live(nb::module_& module);
void bind_files(nb::module_& module);

/// Becomes the class of that name in teseo._errors. It can be thrown without the GIL.
struct Refusal : std::runtime_error {
    Refusal(const char* error_class, const std::string& message) : runtime_error(message), error_class(error_class) {}

    const char* error_class;
};

/// Whether it is a teseo.ConflictError.
bool is_conflict(const nb::python_error& error);

/// A NumPy array that owns the vector.
template <class T>
nb::object to_array(std::vector<T> values) {
    auto owned = std::make_unique<std::vector<T>>(std::move(values));
    const nb::capsule owner(owned.get(), [](void* vector) noexcept { delete static_cast<std::vector<T>*>(vector); });
    std::vector<T>& kept = *owned.release();
    return nb::ndarray<nb::numpy, T, nb::ndim<1>>(kept.data(), {kept.size()}, owner).cast();
}

/// Bytes that are not UTF-8, which only a C++ program can have stored, are escaped.
inline nb::object to_text(std::string_view bytes) {
    PyObject* const text =
        PyUnicode_DecodeUTF8(bytes.data(), static_cast<Py_ssize_t>(bytes.size()), "backslashreplace");
    if (text == nullptr) throw nb::python_error();
    return nb::steal(text);
}

inline nb::list to_texts(const std::vector<std::string>& texts) {
    nb::list list;
    for (const std::string& text : texts) list.append(to_text(text));
    return list;
}

/// The UTF-8 of a str, which lasts as long as that does.
inline std::string_view utf8_of(nb::handle text) {
    Py_ssize_t size = 0;
    const char* const bytes = PyUnicode_AsUTF8AndSize(text.ptr(), &size);
    if (bytes != nullptr) return {bytes, static_cast<size_t>(size)};
    PyErr_Clear();
    throw Refusal("InputError", std::string("UTF-8 cannot hold the name ") + nb::repr(text).c_str());
}

}  // namespace teseo::python
