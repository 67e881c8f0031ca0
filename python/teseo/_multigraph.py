"""A multigraph as a transaction or a snapshot sees it."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal, NoReturn

import numpy as np

from teseo import _core
from teseo._attributes import Wanted, to_array
from teseo._columns import row_list
from teseo._errors import InputTypeError, StateError
from teseo._filters import Filter, native_filter, view_options
from teseo._graph import Graph, View
from teseo._progress import listener
from teseo._results import Table, Values
from teseo._types import Array, Progress, Repeated, Time, Vertex


class _Ends(Graph):
    """The vertices of a multigraph, which are kept as those of a graph. The native half has the rows here too."""

    _has_rows = True


class Multigraph:
    """Vertices, and any number of rows between them. It lasts as long as its `Transaction` or `Snapshot` is open.

    A row is an edge with a weight, and perhaps a time and attributes. Repeats and self-loops are kept. The times are
    all ints, or all datetimes, or there are none. Kernels and live answers take its `view`.
    """

    def __init__(self, session: _core.Session, name: str) -> None:
        self._ends = _Ends(session, name)

    @property
    def name(self) -> str:
        """Its name in the database."""
        return self._ends.name

    @property
    def directed(self) -> bool:
        """Whether the rows have a direction."""
        return self._ends.directed

    @property
    def num_vertices(self) -> int:
        """The number of vertices."""
        return self._ends.num_vertices

    @property
    def num_edges(self) -> int:
        """The number of rows."""
        return self._ends._num_rows()

    def add_edges(
        self,
        sources: object,
        targets: object = None,
        weights: object = None,
        *,
        source: object = None,
        target: object = None,
        weight: object = None,
        time: object = None,
        attributes: Wanted | Mapping[str, object] = False,
        day_first: bool | None = None,
        progress: Progress = False,
    ) -> int:
        """Adds rows, in any order of time, with their missing ends. Returns their number.

        The arguments are those of `Graph.add_edges`. `time` names a table's column, by default the one so called, or
        is an array, or False for none. Rows may also be tuples of (source, target, weight, time).

        Ints stay ints. Floats are Unix seconds, and texts are numbers or dates. A date such as 03/04/2024 is refused
        unless `day_first` or another row settles it.
        """
        rows = row_list(sources, targets, weights, source, target, weight, time, attributes, day_first)
        added = len(rows)
        with listener(progress, "adding") as hear:
            self._ends._add_rows(rows, hear)
        return added

    def add_edge(
        self,
        source: Vertex,
        target: Vertex,
        weight: float = 1.0,
        *,
        time: Time | None = None,
        attributes: Mapping[str, object] | None = None,
    ) -> None:
        """Adds one row, and any missing end."""
        self._ends._add_row(source, target, weight, time, attributes)

    def edges(
        self,
        *,
        start: Time | None = None,
        end: Time | None = None,
        vertex: Vertex | None = None,
        where: Filter | str | None = None,
    ) -> Table:
        """The rows with `start <= time < end` that have `vertex` at either end and pass the filter.

        They come by time, and then in the order in which they were added. The columns are source, target, weight, time
        if there are times, and the attributes.
        """
        names, (sources, targets, weights), others = self._ends._rows(start, end, vertex, native_filter(where, "where"))
        if names is not None:
            by_place = np.array(names, dtype=object)
            sources, targets = by_place[sources.view(np.int64)], by_place[targets.view(np.int64)]
        columns = {"source": sources, "target": targets, "weight": weights}
        return Table(columns | {column[0]: to_array(column) for column in others})

    def remove_edges(
        self,
        *,
        start: Time | None = None,
        end: Time | None = None,
        vertex: Vertex | None = None,
        where: Filter | str | None = None,
    ) -> int:
        """Removes the rows that `edges` would give, and returns their number. The vertices stay."""
        if start is None and end is None and vertex is None and where is None:
            raise InputTypeError("say which rows are to go, with start=, end=, vertex= or where=")
        return self._ends._remove_rows(start, end, vertex, native_filter(where, "where"))

    def expire(self, before: Time) -> int:
        """Removes the rows whose time is earlier, and returns their number.

        The vertices that this leaves with no row and no attribute go too. Memory comes back once no snapshot or view
        has the rows any more, and disk space with the next checkpoint.
        """
        return self._ends._expire(before)

    def view(
        self,
        *,
        start: Time | None = None,
        end: Time | None = None,
        vertices: Filter | str | None = None,
        edges: Filter | str | None = None,
        weight: bool | str | None = None,
        direction: Literal["reversed", "undirected"] | None = None,
        repeated: Repeated = "sum",
    ) -> View:
        """A read-only graph of the rows with `start <= time < end` that pass the filters, without self-loops.

        `repeated` makes one edge of each pair's rows, so with `weight=False` the weight is their number. The vertices
        are the ends of the edges. `View.at` moves it, at the cost of the rows that enter and leave.
        """
        return View(
            self._ends._window(start, end, view_options(vertices, edges, weight, direction, repeated)), self.name
        )

    def add_vertex(self, vertex: Vertex) -> bool:
        """Adds the vertex if it is missing, and returns whether it was."""
        return self._ends.add_vertex(vertex)

    def add_vertices(
        self, vertices: object, *, vertex: object = None, attributes: Wanted | Mapping[str, object] = False
    ) -> int:
        """As `Graph.add_vertices`."""
        return self._ends.add_vertices(vertices, vertex=vertex, attributes=attributes)

    def remove_vertex(self, vertex: Vertex) -> int:
        """Removes a vertex with its rows, and returns their number. Raises NotFoundError if it is missing."""
        return self._ends._remove_with_rows(vertex)

    def has_vertex(self, vertex: Vertex) -> bool:
        """The same as `vertex in multigraph`."""
        return vertex in self._ends

    def set_vertex(self, vertex: Vertex, values: Mapping[str, object]) -> None:
        """Gives a vertex the values in a dict, and leaves its others as they are. None takes a value away."""
        self._ends.set_vertex(vertex, values)

    def vertex(self, vertex: Vertex) -> dict[str, Any]:
        """A dict of the values that the vertex has."""
        return self._ends.vertex(vertex)

    def vertices(self) -> Array:
        """All vertices, as a read-only array: by ascending id, or for names in the order in which they came."""
        return self._ends.vertices()

    def vertex_table(self, attributes: Wanted = True) -> Table:
        """All vertices, in the column vertex, with all their attributes or those named."""
        return self._ends.vertex_table(attributes)

    def __contains__(self, vertex: object) -> bool:
        return vertex in self._ends

    def __len__(self) -> int:
        return self.num_vertices

    def __bool__(self) -> bool:
        return True

    def __iter__(self) -> Iterator[Any]:
        return iter(self._ends)

    def __reduce__(self) -> NoReturn:
        self._ends.__reduce__()

    def __repr__(self) -> str:
        try:
            direction = "directed" if self.directed else "undirected"
            content = f"{direction}, {self.num_vertices:,} vertices, {self.num_edges:,} rows"
        except StateError:
            content = "closed"
        return f"<teseo.Multigraph {self.name!r}: {content}>"


def earliest_arrival(
    multigraph: Multigraph,
    source: Vertex,
    *,
    start: Time | None = None,
    end: Time | None = None,
    where: Filter | str | None = None,
    progress: Progress = False,
) -> Values:
    """The earliest time at which each other vertex can be reached from `source`, for those that can be.

    It follows rows of strictly rising times with `start <= time < end` that pass the filter.
    """
    if not isinstance(multigraph, Multigraph):
        raise InputTypeError(
            f"earliest_arrival takes a multigraph, as from snapshot.multigraph(name), not a {type(multigraph).__name__}"
        )
    ends = multigraph._ends

    def find() -> Values:
        with listener(progress, "earliest_arrival") as hear:
            ids, times = ends._arrivals(source, start, end, native_filter(where, "where"), hear)
        vertices = np.array(ends._names_of(ids), dtype=object) if ends._named else ids
        return Values("earliest_arrival", vertices, to_array(times))

    return ends._session.in_one_turn(find)


def refuse_multigraph(taker: str) -> NoReturn:
    raise InputTypeError(f"{taker} takes a graph, and this is a multigraph; give its view(), which is one")
