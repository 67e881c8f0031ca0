"""The errors. Each is also the built-in one that fits. A call that raises one has changed nothing."""


class Error(Exception):
    """The base of all errors."""


class ConflictError(Error, RuntimeError):
    """Another transaction has written the same thing. A new one may succeed, and `Database.transact` starts it."""


class NotFoundError(Error, KeyError):
    """A vertex, an edge, a graph or a column is missing."""

    def __str__(self) -> str:
        return Exception.__str__(self)  # a KeyError would put the message in quotes


class InputError(Error, ValueError):
    """An argument, or a value in it, is not one that the call can take."""


class InputTypeError(InputError, TypeError):
    """It is of the wrong type."""


class StateError(Error, RuntimeError):
    """The call does not fit the moment, as a write to a snapshot, or any call on what has been closed."""


class StorageError(Error, OSError):
    """The disk has failed or is full, or a database's files are damaged, in use or of a newer format."""


class FileError(InputError, OSError):
    """A graph file cannot be read or written, or is malformed or ambiguous."""


class MissingFileError(FileError, FileNotFoundError):
    """It is not there."""


class InputWarning(UserWarning):
    """Something had to be assumed about a file or a graph, or was left out."""
