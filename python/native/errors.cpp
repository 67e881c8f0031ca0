// Turns the library's exceptions into those of teseo._errors.
#include "teseo/errors.hpp"
#include "data/names/named_graph.hpp"
#include "engine/base/values.hpp"
#include "gil.hpp"
#include "teseo/io.hpp"

namespace teseo::python {
namespace {

/// Imported once, since an import may give up the GIL.
nb::handle errors;

nb::object error_class(const char* name) { return errors.attr(name); }

void set_error(const char* name, const char* message) {
    PyErr_SetObject(error_class(name).ptr(), to_text(message).ptr());
}

}  // namespace

bool is_conflict(const nb::python_error& error) { return error.matches(error_class("ConflictError")); }

void bind_errors() {
    errors = nb::module_::import_("teseo._errors").release();
    nb::register_exception_translator([](const std::exception_ptr& thrown, void*) {
        if (!thrown) sleep_for_good();  // no exception of C++: the thread is being ended, in code of the user's
        try {
            std::rethrow_exception(thrown);
        } catch (const Refusal& error) {
            set_error(error.error_class, error.what());
        } catch (const TransactionConflict& error) {
            set_error("ConflictError", error.what());
        } catch (const detail::KindError& error) {
            set_error("InputTypeError", error.is_name ? "the vertices of this graph are int, and this is a str"
                                                      : "the vertices of this graph are str, and this is an int");
        } catch (const detail::Misfit& error) {
            constexpr std::array by_cause{"InputError", "InputTypeError", "NotFoundError"};
            set_error(by_cause.at(static_cast<size_t>(error.cause)), error.what());
        } catch (const VertexError& error) {
            set_error("NotFoundError", error.what());
        } catch (const EdgeError& error) {  // a missing edge is found out before
            set_error("InputError", error.what());
        } catch (const LogicalError& error) {
            set_error("StateError", error.what());
        } catch (const io::FileError& error) {
            set_error("FileError", error.what());
        } catch (const Exception& error) {
            set_error("StorageError", error.what());
        }
    });
}

}  // namespace teseo::python
