#include "teseo/errors.hpp"

#include <ostream>

namespace teseo {

std::string Exception::exception_class() const { return "Exception"; }
std::string LogicalError::exception_class() const { return "LogicalError"; }
std::string VertexError::exception_class() const { return "VertexError"; }
std::string EdgeError::exception_class() const { return "EdgeError"; }
std::string TransactionConflict::exception_class() const { return "TransactionConflict"; }
std::string StorageError::exception_class() const { return "StorageError"; }

std::ostream& operator<<(std::ostream& out, const Exception& error) {
    return out << error.exception_class() << ": " << error.what() << " (raised in " << error.function() << " at "
               << error.file() << ':' << error.line() << ')';
}

}  // namespace teseo
