"""What kernels and scans give: columns in NumPy arrays, which data frames take as an Arrow stream."""

import html
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, cast

import numpy as np

from teseo import _core
from teseo._errors import InputError, InputTypeError, NotFoundError
from teseo._times import from_nanoseconds, in_nanoseconds
from teseo._types import Array, Vertex
from teseo._warn import warn

_SHOWN_ROWS = 10
#: By the kind of a dtype: Arrow's format, and the dtype that has its layout.
_ARROW_NUMBERS = {"u": ("L", np.uint64), "i": ("l", np.int64), "f": ("g", np.float64)}
#: What bfs and sssp give where there is no path.
_NO_PATH = {"bfs": 2**63 - 1, "sssp": np.inf}


def _arrow_column(name: str, values: Array, rows: int) -> tuple[str, object, Array | None]:
    """Its format, its values as the native half takes them, and which are set. Narrow numbers are widened."""
    array, missing = np.asarray(values), np.ma.getmaskarray(values)
    if array.shape != (rows,):
        raise InputError(f"column {name!r} must have one value for each of the {rows} rows")
    format, data, kind = "", cast(object, None), array.dtype.kind
    if kind in "OUT":
        data = texts = np.ma.MaskedArray(array, missing).tolist() if missing.any() else array.tolist()
        kinds = set(map(type, texts))
        format = "U" if all(issubclass(each, str | None) for each in kinds) else ""
        missing = np.array([text is None for text in texts]) if type(None) in kinds else missing
    elif kind == "b":
        format, data = "b", np.ascontiguousarray(array)
    elif kind == "M":
        format, data = "tsn:UTC", in_nanoseconds(array, f"column {name!r}").view(np.int64)
        missing = missing | np.isnat(array)
    elif kind in _ARROW_NUMBERS and array.dtype.itemsize <= 8:
        format, dtype = _ARROW_NUMBERS[kind]
        data = np.ascontiguousarray(array, dtype).view(np.int64)
    if not format:
        raise InputTypeError(f"column {name!r} has neither numbers nor names, but {array.dtype}; use to_pandas()")
    return format, data, ~missing if missing.any() else None


def _objects(values: Array) -> list[Any]:
    """With None for a missing one."""
    if values.dtype.kind != "M":
        return cast(list[Any], values.tolist())
    counts = in_nanoseconds(values, "a table").tolist()
    return [None if count is None else from_nanoseconds(count) for count in counts]


def _for_pandas(values: Any, pandas: Any) -> object:
    kind = np.asarray(values).dtype.kind if isinstance(values, np.ndarray) else None
    if kind == "M":
        return pandas.DatetimeIndex(values, tz="UTC")
    if kind in ("b", "i") and np.ma.is_masked(values):
        return (pandas.arrays.BooleanArray if kind == "b" else pandas.arrays.IntegerArray)(values.data, values.mask)
    return values


class Table:
    """Named columns of equal length, such as a graph's edges.

    `table["source"]` is a NumPy array, and iterating gives the rows as tuples. It is an Arrow stream too, so
    `pyarrow.table(table)`, `polars.DataFrame(table)` and DuckDB take it as it is.

    A missing value is None in a row, and null in Arrow. In an array it is None for a text, NaT for a time, which is in
    UTC, and otherwise masked.
    """

    def __init__(self, columns: Mapping[str, Array]) -> None:
        self._columns = dict(columns)

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return list(self._columns)

    def __len__(self) -> int:
        return len(next(iter(self._columns.values())))

    def __getitem__(self, column: str) -> Array:
        if column not in self._columns:
            raise NotFoundError(f"there is no column {column!r}, only {self.columns}")
        return self._columns[column]

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        step = 1 << 16
        for start in range(0, len(self), step):
            yield from zip(*(_objects(column[start : start + step]) for column in self._columns.values()), strict=True)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        columns = [_arrow_column(*column, len(self)) for column in self._columns.items()]
        return _core.arrow_stream(self.columns, *map(list, zip(*columns, strict=True)))

    def to_pandas(self) -> Any:
        """A pandas DataFrame. This does not need pyarrow."""
        import pandas

        return pandas.DataFrame({name: _for_pandas(column, pandas) for name, column in self._columns.items()})

    def _shown(self) -> list[list[str]]:
        """The header and the first rows."""
        head = Table({name: column[:_SHOWN_ROWS] for name, column in self._columns.items()})
        rows = [[f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in row] for row in head]
        return [self.columns, *rows, *([["..."] * len(self.columns)] if len(self) > _SHOWN_ROWS else [])]

    def _text(self, title: str) -> str:
        rows = self._shown()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join([title, *("  ".join(map(str.rjust, row, widths)) for row in rows)])

    def _html(self, title: str) -> str:
        def line(row: list[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) + "</tr>"

        header, *rows = self._shown()
        body = "".join(line(row, "td") for row in rows)
        return f"<table><caption>{html.escape(title)}</caption>{line(header, 'th')}{body}</table>"

    def __repr__(self) -> str:
        return self._text(f"teseo.Table of {len(self):,} rows")

    def _repr_html_(self) -> str:
        return self._html(f"{len(self):,} rows")


class Values:
    """A kernel's value for each vertex. It does not keep its graph.

    `result[vertex]` is one value, and iterating gives the vertices. It is an Arrow stream too, with the columns
    vertex and value.
    """

    def __init__(self, kernel: str, vertices: Array, values: Array) -> None:
        self._kernel = kernel
        #: By ascending id, or for names in the order in which they first came.
        self.vertices = vertices
        #: In step with `vertices`.
        self.values = values

    @cached_property
    def _places(self) -> dict[str, int]:
        return dict(zip(self.vertices.tolist(), range(len(self)), strict=True))

    def _place_of(self, vertex: object) -> int | None:
        if self.vertices.dtype.kind == "O":
            return self._places.get(vertex) if isinstance(vertex, str) else None
        if not isinstance(vertex, int | np.integer) or not 0 <= int(vertex) < 2**64:
            return None
        place = int(np.searchsorted(self.vertices, np.uint64(vertex)))
        return place if place < len(self) and self.vertices.item(place) == int(vertex) else None

    def __len__(self) -> int:
        return len(self.vertices)

    def __iter__(self) -> Iterator[Any]:
        yield from self.vertices.tolist()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        """NumPy and pandas get what iterating gives, which is seldom what was meant."""
        warn("as an array or a Series, a result gives its vertices; use .values, .vertices, to_dict() or to_pandas()")
        return np.array(self.vertices.tolist(), dtype)

    def __contains__(self, vertex: object) -> bool:
        return self._place_of(vertex) is not None

    def __getitem__(self, vertex: Vertex) -> Any:
        place = self._place_of(vertex)
        if place is None:
            raise NotFoundError(f"there is no vertex {vertex!r}")
        return _objects(self.values[place : place + 1])[0] if self.values.dtype.kind == "M" else self.values.item(place)

    def top(self, k: int = 10) -> list[tuple[Any, Any]]:
        """The first `k` as (vertex, value): the highest, the earliest, or for bfs and sssp the nearest with a path.

        For labels, they are the largest groups as (label, size).
        """
        if k < 0:
            raise InputError(f"k must be at least 0, and is {k}")
        keys, values = self.vertices, self.values
        if self._kernel in ("wcc", "scc", "cdlp", "leiden"):
            keys, values = np.unique(values, return_counts=True)
        if self._kernel in _NO_PATH:
            reached = values != _NO_PATH[self._kernel]
            keys, values = keys[reached], values[reached]
        order = values if self._kernel in (*_NO_PATH, "earliest_arrival") else -values.astype(float)
        near = np.flatnonzero(order <= np.partition(order, k)[k]) if k < len(order) else np.arange(len(order))
        best = near[np.argsort(order[near], kind="stable")[:k]]
        return list(zip(keys[best].tolist(), _objects(values[best]), strict=True))

    def to_dict(self) -> dict[Any, Any]:
        """The values by vertex."""
        return dict(zip(self.vertices.tolist(), _objects(self.values), strict=True))

    def to_pandas(self) -> Any:
        """A pandas DataFrame with the columns vertex and value. This does not need pyarrow."""
        return self._table().to_pandas()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._table().__arrow_c_stream__()

    def _table(self) -> Table:
        return Table({"vertex": self.vertices, "value": self.values})

    def __repr__(self) -> str:
        return self._table()._text(f"teseo.Values of {self._kernel} for {len(self):,} vertices")

    def _repr_html_(self) -> str:
        return self._table()._html(f"{self._kernel} for {len(self):,} vertices")
