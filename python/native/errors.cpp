// Turns the library's exceptions into those of teseo._errors.
#include "teseo/errors.hpp"
#include "binding.hpp"
#include "teseo/io.hpp"

namespace teseo::python {
namespace {

nb::object error_class(const char* name) { return nb::module_::import_("teseo._errors").attr(name); }

void set_error(const char* name, const std::exception& error) {
    PyErr_SetObject(error_class(name).ptr(), to_text(error.what()).ptr());
}

}  // namespace

bool is_conflict(const nb::python_error& error) { return error.matches(error_class("ConflictError")); }

void bind_errors() {
    nb::register_exception_translator([](const std::exception_ptr& thrown, void*) {
        try {
            std::rethrow_exception(thrown);
        } catch (const Refusal& error) {
            set_error(error.error_class, error);
        } catch (const TransactionConflict& error) {
            set_error("ConflictError", error);
        } catch (const VertexError& error) {
            set_error("NotFoundError", error);
        } catch (const EdgeError& error) {  // a missing edge is found out before
            set_error("InputError", error);
        } catch (const LogicalError& error) {
            set_error("StateError", error);
        } catch (const io::FileError& error) {
            set_error("FileError", error);
        } catch (const Exception& error) {
            set_error("StorageError", error);
        }
    });
}

}  // namespace teseo::python
