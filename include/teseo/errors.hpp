// The errors of the library. An operation that throws, one of these or std::bad_alloc, has had no effect, and its
// transaction stays usable.
#pragma once

#include <cstdint>
#include <iosfwd>
#include <stdexcept>
#include <string>

namespace teseo {

namespace detail {
/// Where an error was raised. By default, where the Origin is made.
struct Origin {
    // NOLINTNEXTLINE(google-explicit-constructor): `{}` must convert
    Origin(const char* in_file = __builtin_FILE(), int at_line = __builtin_LINE(),
           const char* in_function = __builtin_FUNCTION()) noexcept
        : file(in_file), line(at_line), function(in_function) {}

    const char* file;
    int line;
    const char* function;
};

}  // namespace detail

/// The base of all errors. what() names the cause.
class Exception : public std::runtime_error {
protected:
    using Origin = detail::Origin;

public:
    explicit Exception(const std::string& message, Origin origin = {}) : runtime_error(message), origin_(origin) {}

    std::string file() const { return origin_.file; }
    int line() const noexcept { return origin_.line; }
    std::string function() const { return origin_.function; }
    /// The name of the error's class, such as "VertexError".
    virtual std::string exception_class() const;

private:
    Origin origin_;
};

/// The call is wrong for the state of the database or of the transaction. Repeating it will not help.
class LogicalError : public Exception {
public:
    explicit LogicalError(const std::string& message, Origin origin = {}) : Exception(message, origin) {}
    std::string exception_class() const override;
};

/// A vertex is missing, is already there, or its id is out of range.
class VertexError : public LogicalError {
public:
    VertexError(uint64_t id, const std::string& message, Origin origin = {}) : LogicalError(message, origin), id_(id) {}
    std::string exception_class() const override;

    /// The id as it was given, logical or not.
    uint64_t vertex() const noexcept { return id_; }

private:
    uint64_t id_;
};

/// An edge is missing, is already there, or is a self-loop.
class EdgeError : public LogicalError {
public:
    EdgeError(uint64_t from, uint64_t to, const std::string& message, Origin origin = {})
        : LogicalError(message, origin), source_(from), destination_(to) {}
    std::string exception_class() const override;

    /// The ends as they were given.
    uint64_t source() const noexcept { return source_; }
    uint64_t destination() const noexcept { return destination_; }

private:
    uint64_t source_;
    uint64_t destination_;
};

/// Another transaction has written the same item, and is still open or committed after this one began; or it has
/// changed what this serializable one has read. A new transaction may succeed; Teseo::transact() starts one.
class TransactionConflict : public Exception {
public:
    explicit TransactionConflict(const std::string& message, Origin origin = {}) : Exception(message, origin) {}
    std::string exception_class() const override;
};

/// The disk has failed or is full, or a database's files are damaged, in use or of a newer format.
class StorageError : public Exception {
public:
    explicit StorageError(const std::string& message, Origin origin = {}) : Exception(message, origin) {}
    std::string exception_class() const override;
};

/// The class, the message and the origin, on one line.
std::ostream& operator<<(std::ostream& out, const Exception& error);

}  // namespace teseo
