"""Parquet files of edges, through pyarrow. Their columns are chosen as those of a CSV file are."""

import os
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from teseo import _core
from teseo._attributes import Wanted, add_attribute, places_of
from teseo._database import encode_path
from teseo._errors import FileError, InputError, InputTypeError, NotFoundError
from teseo._graph import Graph
from teseo._multigraph import Multigraph
from teseo._progress import listener
from teseo._results import Table, Values
from teseo._types import Path, Progress


def is_parquet(path: Path, format: str | None) -> bool:
    return format == "parquet" or (format is None and os.fspath(path).lower().endswith((".parquet", ".pq")))


def _pyarrow(path: Path) -> tuple[Any, Any]:
    try:
        return import_module("pyarrow"), import_module("pyarrow.parquet")
    except ImportError:
        raise FileError(f"{os.fspath(path)}: Parquet needs the package pyarrow, which is not installed") from None


def _asked(column: str, headings: list[str]) -> str | int:
    """By its heading, or by its position from 1."""
    return int(column) - 1 if column not in headings and column.isdecimal() and 0 < int(column) < 2**32 else column


def _read_table(path: Path) -> Any:
    pyarrow, parquet = _pyarrow(path)
    try:
        return parquet.read_table(path)
    except (pyarrow.ArrowException, OSError) as error:
        raise FileError(f"{os.fspath(path)}: {error}") from None


def _column_of_vertices(table: Any, ends: list[Any], path: Path) -> int:
    """As in a CSV file: by its heading, or else the one that names the most of the edges' ends."""
    known = {vertex for column in ends for vertex in column.unique().to_pylist()}

    def rating(at: int) -> tuple[int, int]:
        heading = table.column_names[at].lower()
        sample = table.column(at)[: _core.SAMPLED_ROWS].to_pylist()
        found = len(known.intersection(cell for cell in sample if type(cell) in (int, float, str)))
        return 2 if heading == "vertex" else int(heading in ("id", "node") and (found != 0 or not known)), found

    key = max(range(table.num_columns), key=rating, default=None)
    if key is None or rating(key) == (0, 0):
        raise FileError(f"{os.fspath(path)}: no column names a vertex of the graph; give them the heading 'vertex'")
    return key


class ParquetFile:
    """With what `_core.GraphFile` has."""

    def __init__(
        self,
        path: Path,
        directed: bool | None,
        columns: Sequence[str],
        attributes: Wanted | None,
        vertices: Path | None,
        times: tuple[str | bool, bool | None] | None,
    ) -> None:
        """For a multigraph, `times` has the arguments time and day_first of `read`."""
        self._path = os.fspath(path)
        if len(columns) not in (0, 2, 3):
            raise InputError("the columns to name are the source, the target and perhaps the weight")
        table = _read_table(path)
        stated = (table.schema.metadata or {}).get(b"teseo.directed") == b"true"
        self.directed = stated if directed is None else directed
        self.warnings: list[str] = []
        self._asked = [_asked(column, table.column_names) for column in columns]
        self._rows = len(table)
        self._places: list[int] = []
        self._keeps_others = bool(attributes)
        time = False if times is None else times[0]
        self._asked_time = time if isinstance(time, bool) else _asked(time, table.column_names)
        self._time: int | None = None
        self._edges = _core.EdgeList.of_frame(table, self._choose)
        if times is not None and self._time is not None:
            self._edges.take_times(times[1])
        # A weight that has been guessed stays an attribute too.
        keeps_weight = bool(attributes) and not columns
        taken = [at for at in self._places[2:] if not keeps_weight or table.column_names[at].lower() == "weight"]
        taken += [] if self._time is None else [self._time]
        self._add_attributes(self._edges, table, attributes, [*self._places[:2], *taken])
        self.warnings += self._edges.rename_reserved(_core.OwnColumns["edges" if times is None else "rows"])
        self._vertices = None
        if vertices is not None:
            ends = [table.column(at) for at in self._places[:2]]
            table = _read_table(vertices)
            key = _column_of_vertices(table, ends, vertices)
            self._vertices = _core.EdgeList.of_frame(table, lambda _: ([key], []))
            self._add_attributes(self._vertices, table, True, [key])
            self.warnings += self._vertices.rename_reserved(_core.OwnColumns["vertices"])

    def load(self, graph: Graph, repeated: _core.Repeated) -> tuple[int, int, bool]:
        """It can be called once."""
        if graph._has_rows:
            graph._add_rows(self._edges, None, self._vertices)
            return 0, 0, False
        self_loops = self._edges.self_loops
        added, rows_differ = graph._insert(self._edges, repeated, None, None, self._vertices)
        return self_loops, self._rows - self_loops - added, rows_differ

    def _add_attributes(self, rows: _core.EdgeList, table: Any, wanted: Wanted | None, taken: list[int]) -> None:
        names = table.column_names
        taken = [*taken, *(at for at, name in enumerate(names) if name.startswith("__index_level_"))]
        left_out = []
        for at in places_of(True if wanted is None else wanted, names, taken):
            try:
                left_out.append(names[at]) if wanted is None else add_attribute(rows, names[at], table.column(at))
            except InputTypeError:
                if wanted is not True:
                    raise
                left_out.append(names[at])
        advice = "; to keep them, say so (attributes=True)" if wanted is None else ", whose types no value has"
        if left_out:
            self.warnings.append(f"{self._path}: left out the attributes {', '.join(map(repr, left_out))}{advice}")

    def _choose(self, headings: list[_core.Heading]) -> tuple[list[int], list[int]]:
        source, target, weight = [*self._asked, None, None, None][:3]
        try:
            time_doubts: list[str] = []
            if self._asked_time is not False:
                asked = None if self._asked_time is True else self._asked_time
                self._time, time_doubts = _core.choose_time(headings, asked, frame=False)
            places, doubts = _core.choose_columns(
                headings,
                source,
                target,
                weight,
                no_weight=len(self._asked) == 2,
                frame=False,
                keeps_others=self._keeps_others,
                time=self._time,
            )
        except (InputError, NotFoundError) as error:
            raise FileError(f"{self._path}: {error}") from None
        self.warnings = [f"{self._path}: {doubt}" for doubt in time_doubts + doubts]
        self._places = places
        return places, [] if self._time is None else [self._time]


def _write_table(table: Any, path: Path, progress: Progress) -> None:
    pyarrow, parquet = _pyarrow(path)
    encoded = pyarrow.BufferOutputStream()
    parquet.write_table(table, encoded)
    with listener(progress, "writing") as hear:
        _core.write_bytes(memoryview(encoded.getvalue()), encode_path(path), hear)


def write_parquet(
    content: Graph | Multigraph | Table | Values, path: Path, vertices: Path | None, progress: Progress
) -> list[str]:
    """Returns the warnings."""
    pyarrow, _ = _pyarrow(path)
    if vertices is not None and (
        not isinstance(content, Graph | Multigraph) or os.path.realpath(vertices) == os.path.realpath(path)
    ):
        raise InputError("vertices= is for a graph, and needs a file of its own")
    if not isinstance(content, Graph | Multigraph):
        _write_table(pyarrow.table(content), path, progress)
        return []
    table = pyarrow.table(content.edges(attributes=True) if isinstance(content, Graph) else content.edges())
    names, warnings = _core.free_headings(table.column_names[3:])
    table = table.rename_columns([*table.column_names[:3], *names])
    _write_table(table.replace_schema_metadata({"teseo.directed": str(content.directed).lower()}), path, progress)
    if vertices is not None:
        _write_table(pyarrow.table(content.vertex_table()), vertices, False)
        return warnings
    ends = pyarrow.chunked_array(table["source"].chunks + table["target"].chunks, table["source"].type)
    if left_out := content.num_vertices - len(ends.unique()):
        warnings.append(f"a table of edges leaves out the vertices that have none: {left_out}")
    if listed := ", ".join(
        map(repr, (content if isinstance(content, Graph) else content._ends)._attribute_names(False))
    ):
        warnings.append(f"left out the attributes {listed}; a table of the vertices keeps them (vertices=)")
    return warnings
