"""A graph as a transaction or a snapshot sees it."""

import weakref
from collections.abc import Iterator
from types import TracebackType
from typing import Any, NoReturn, Self

import numpy as np

from teseo import _core
from teseo._columns import edge_list, vertex_list
from teseo._errors import InputTypeError, StateError
from teseo._progress import listener
from teseo._results import Table, Values
from teseo._types import Array, Progress
from teseo._warn import warn


class Exports:
    """For teseo.spark: a database's snapshots that were last written to each shard's file, by their exports' names."""

    def __init__(self) -> None:
        self.by_file: dict[str, dict[str, Graph]] = {}


class Graph(_core.Graph):
    """One graph in a `Transaction` or a `Snapshot`, which lasts as long as that is open.

    Its vertices are all int, from 0 to 2**64 - 2, or all str. It has no self-loops and no parallel edges, and each
    edge has a weight. Any thread may use it.
    """

    def __init__(self, session: _core.Session, name: str = "", exports: weakref.ref[Exports] | None = None) -> None:
        super().__init__(session, name)
        self._exports = exports
        self._session = session
        self._name = name
        self._names: Array | None = None

    @property
    def name(self) -> str:
        """Empty for the default graph."""
        return self._name

    def is_directed(self) -> bool:
        """The same as `directed`. NetworkX asks this and `is_multigraph` before it calls its back end."""
        return self.directed

    def is_multigraph(self) -> bool:
        """False."""
        return False

    def add_edges(
        self,
        sources: object,
        targets: object = None,
        weights: object = None,
        *,
        source: object = None,
        target: object = None,
        weight: object = None,
        progress: Progress = False,
    ) -> int:
        """Adds many edges and their missing ends, and returns how many edges were new.

        Give two or three arrays or lists; or a list of rows; or a table, such as a data frame or any Arrow stream.
        `source`, `target` and `weight` name a table's columns. By default they are those so called, or else are chosen
        as for a file. With `weight=False`, all weights are 1.

        Edges that are there already are skipped, and of repeated edges the first counts. A self-loop, and a repeat
        with another weight, are skipped with an InputWarning.

        `progress` shows a bar, or is a function that hears what share is done. If that raises, or Ctrl-C comes, no edge
        has been added.
        """
        edges = edge_list(sources, targets, weights, source, target, weight)
        if self_loops := edges.self_loops:
            warn(f"skipped {self_loops} self-loops, which a graph cannot hold")
        differing = "skipped repeated edges; some of those have another weight, and the first was kept"
        with listener(progress, "adding") as hear:
            return self._insert(edges, False, lambda: warn(differing), hear)[1]

    def remove_edges(
        self,
        sources: object,
        targets: object = None,
        *,
        source: object = None,
        target: object = None,
        progress: Progress = False,
    ) -> int:
        """Removes many edges, given as for `add_edges`, and returns how many were there."""
        edges = edge_list(sources, targets, None, source, target, False)
        with listener(progress, "removing") as hear:
            return self._remove(edges, hear)

    def add_vertices(self, vertices: object) -> int:
        """Adds those of an array or a list that are missing, and returns their number."""
        return self._insert(vertex_list(vertices), True)[0]

    def vertices(self) -> Array:
        """All vertices, as a read-only array: by ascending id, or for names in the order in which they came."""
        return self._session.in_one_turn(self._vertices)

    def _vertices(self) -> Array:
        if not self._named:
            return self._ids()
        names = self._names if self._names is not None else np.array(self._names_of(self._ids()), dtype=object)
        names.setflags(write=False)
        if self._session.is_read_only:
            self._names = names
        return names

    def edges(self) -> Table:
        """All edges, in the columns source, target and weight. An undirected edge comes once."""
        return self._session.in_one_turn(lambda: self._edge_table(self._edges()))

    def __len__(self) -> int:
        return self.num_vertices

    def __bool__(self) -> bool:
        return True

    def __iter__(self) -> Iterator[Any]:
        vertices: list[Any] = self.vertices().tolist()
        return iter(vertices)

    def __reduce__(self) -> NoReturn:
        raise InputTypeError(
            "a graph cannot be pickled; in another process, open its database with read_only=True, or send it edges()"
        )

    def __repr__(self) -> str:
        title = f"teseo.{type(self).__name__}" + (f" {self._name!r}" if self._name else "")
        try:
            direction = "directed" if self.directed else "undirected"
            return f"<{title}: {direction}, {self.num_vertices:,} vertices, {self.num_edges:,} edges>"
        except StateError:
            return f"<{title}: closed>"

    def _vertices_of(self, ids: Array) -> Array:
        """The vertices that have these ids. Each name is made once, however often it comes."""
        if not self._named:
            return ids
        if len(ids) < self.num_vertices:
            distinct, places = np.unique(ids, return_inverse=True)
            return np.array(self._names_of(distinct), dtype=object)[places]
        every, names = self._ids(), self._vertices()
        lowest, span = every[0], every.item(-1) - every.item(0) + 1
        if span > 8 * len(ids):  # most ids in between are of names that have gone
            return names[np.searchsorted(every, ids)]
        by_id = np.empty(span, dtype=object)
        by_id[every - lowest] = names
        return by_id[ids - lowest if lowest else ids]

    def _edge_table(self, arrays: tuple[Array, Array, Array]) -> Table:
        sources, targets, weights = arrays
        return Table({"source": self._vertices_of(sources), "target": self._vertices_of(targets), "weight": weights})

    def _values(self, kernel: str, values: Array) -> Values:
        """In the same turn as the kernel."""
        return Values(kernel, self._vertices(), values)

    def _twin(self) -> "Graph":
        """The same graph in a snapshot of its own."""
        if not self._session.is_read_only:
            raise StateError("a live answer follows snapshots, and this is a transaction")
        return Graph(self._session.twin(), self._name)


def warn_if_empty_default(graph: Graph) -> None:
    """A snapshot is its default graph, which is easily given in the place of a named one."""
    if not graph.name and graph.num_vertices == 0 and (names := graph._session.graphs()):
        warn(f"this is the default graph, which is empty; a named one is given as in snapshot.graph({names[0]!r})")


class _Whole(Graph):
    """What snapshots and transactions share."""

    def graph(self, name: str) -> Graph:
        """A named graph. Raises NotFoundError if there is none."""
        return Graph(self._session, name, self._exports)

    def graphs(self) -> list[str]:
        """The names of the graphs, without the default one."""
        return self._session.graphs()

    def __enter__(self) -> Self:
        return self


class Snapshot(_Whole):
    """The whole database at one moment, from `Database.snapshot`. As a graph, it is the default one.

    Writers go on beside it. Old versions are kept for it until it is closed, by `close`, at the end of a `with`
    block, or when it and its graphs are no longer referred to.
    """

    def close(self) -> None:
        """Lets go of it. Results and live answers that were made from it stay valid."""
        self._session.close()

    def __exit__(self, *_: object) -> None:
        self.close()


class Transaction(_Whole):
    """Writes that become visible together, from `Database.transaction`. As a graph, it is the default one.

    A `with` block commits it, or rolls it back if the block raises. One that is dropped rolls back too.
    """

    def create_graph(self, name: str, *, directed: bool = False) -> Graph:
        """A new, empty graph. Raises InputError if the name is taken."""
        self._session.create_graph(name, directed)
        return self.graph(name)

    def drop_graph(self, name: str) -> None:
        """Removes a named graph. Older snapshots go on seeing it."""
        self._session.drop_graph(name)

    def commit(self) -> None:
        """Makes all writes visible. If it raises, the transaction is still open."""
        self._session.commit()

    def rollback(self) -> None:
        """Takes all writes back. It does nothing if the transaction has ended."""
        self._session.close()

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        try:
            if kind is None and self._session.is_open:
                self.commit()
        finally:
            self.rollback()
