"""A graph as a transaction or a snapshot sees it."""

import weakref
from collections.abc import Iterator, Mapping
from functools import partial
from types import EllipsisType
from typing import TYPE_CHECKING, Any, Literal, NoReturn

import numpy as np

from teseo import _core
from teseo._attributes import Wanted, names_in, rule_called, to_array
from teseo._columns import edge_list, vertex_list
from teseo._errors import InputError, InputTypeError, StateError
from teseo._filters import Filter, view_options
from teseo._progress import listener
from teseo._results import Table, Values
from teseo._types import Array, Progress, Repeated, Time, Vertex
from teseo._warn import warn

if TYPE_CHECKING:
    from teseo._multigraph import Multigraph


class Exports:
    """For teseo.spark: a database's snapshots that were last written to each shard's file, by their exports' names."""

    def __init__(self) -> None:
        self.by_file: dict[str, dict[str, Graph]] = {}


class Graph(_core.Graph):
    """One graph in a `Transaction` or a `Snapshot`, which lasts as long as that is open.

    Its vertices are all int, from 0 to 2**64 - 2, or all str. It has no self-loops and no parallel edges, and each
    edge has a weight. Any thread may use it.
    """

    #: Whether it stands for the vertices of a multigraph.
    _has_rows = False

    def __init__(self, session: _core.Session, name: str = "", exports: weakref.ref[Exports] | None = None) -> None:
        super().__init__(session, name, self._has_rows)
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
        attributes: Wanted | Mapping[str, object] = False,
        repeated: Repeated | None = None,
        progress: Progress = False,
    ) -> int:
        """Adds many edges and their missing ends, and returns how many edges were new.

        Give two or three arrays or lists; or a list of rows; or a table, such as a data frame or any Arrow stream.
        `source`, `target` and `weight` name a table's columns. By default they are those so called, or else are chosen
        as for a file. With `weight=False`, all weights are 1.

        `attributes` names the columns to keep as attributes, or is True for all others, or is a dict of arrays.

        `repeated` makes one edge of the rows of a pair, where an edge that the graph has counts as the earliest. "sum"
        adds up the weights and keeps the last row's attributes. "first", "last", "min" and "max" keep one row whole,
        and "error" refuses a repeat. By default the first counts, with an InputWarning if a later row differs. A
        self-loop is skipped with a warning too.

        `progress` shows a bar, or is a function that hears what share is done. If that raises, or Ctrl-C comes, no edge
        has been added.
        """
        rule = rule_called("first" if repeated is None else repeated)
        edges = edge_list(sources, targets, weights, source, target, weight, attributes)
        if self_loops := edges.self_loops:
            warn(f"skipped {self_loops} self-loops, which a graph cannot hold")
        doubt = None
        if repeated is None:
            other = "another weight" if attributes is False else "another weight or other attributes"
            doubt = (
                f"skipped repeated edges; some of those have {other}, and the first was kept (repeated=); "
                "a multigraph keeps every row (create_multigraph)"
            )
        elif repeated == "last" and attributes is not False and weight is None and not edges.has_weights:
            doubt = (
                "the rows have no weights, so some edges now have the weight 1; set_edges writes only the attributes"
            )
        with listener(progress, "adding") as hear:
            return self._insert(edges, rule, None if doubt is None else partial(warn, doubt), hear)[0]

    def set_edges(
        self,
        sources: object,
        targets: object = None,
        *,
        source: object = None,
        target: object = None,
        attributes: Wanted | Mapping[str, object] = True,
    ) -> None:
        """Gives many edges their values, and leaves their weights. Raises NotFoundError if one is missing.

        The arguments are those of `add_edges`. A null takes a value away, and of several rows the last counts.
        """
        self._set_edges(edge_list(sources, targets, None, source, target, False, attributes))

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

    def add_vertices(
        self, vertices: object, *, vertex: object = None, attributes: Wanted | Mapping[str, object] = False
    ) -> int:
        """Adds the vertices that are missing, returns their number, and gives all of them their values.

        Give an array or a list; or a table, in which `vertex` names their column, by default "vertex". `attributes` is
        as for `add_edges`. A null takes a value away, and of several rows for a vertex the last counts.
        """
        return self._insert_vertices(vertex_list(vertices, vertex, attributes))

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

    def vertex_table(self, attributes: Wanted = True) -> Table:
        """All vertices, in the column vertex, with all their attributes or those named."""
        return self._session.in_one_turn(lambda: Table({"vertex": self._vertices(), **self._arrays(False, attributes)}))

    def edges(self, *, attributes: Wanted = False) -> Table:
        """All edges, in the columns source, target and weight, with all their attributes or those named if asked.

        An undirected edge comes once.
        """
        return self._session.in_one_turn(lambda: self._edge_table(self._edges(), self._arrays(True, attributes)))

    def view(
        self,
        *,
        vertices: Filter | str | None = None,
        edges: Filter | str | None = None,
        weight: bool | str | None = None,
        direction: Literal["reversed", "undirected"] | None = None,
        repeated: Repeated = "sum",
    ) -> "View":
        """A read-only graph of the vertices and edges that pass the filters. An edge needs both of its ends.

        `weight` is an attribute that each such edge must have, or False for 1. "undirected" makes one edge of two
        opposite ones by `repeated`, as `add_edges` does.
        """
        return View(self._view(view_options(vertices, edges, weight, direction, repeated)), self._name)

    def subgraph(self, vertices: object) -> "View":
        """The view of these vertices, and all edges between them. Raises NotFoundError if one is missing."""
        return View(self._subgraph(vertex_list(vertices)), self._name)

    def ego(self, vertex: Vertex, hops: int = 1) -> "View":
        """The subgraph of the vertices within so many hops, along the edges or against them."""
        if isinstance(hops, bool) or not isinstance(hops, int | np.integer) or hops < 0:
            raise InputError(f"hops is a whole number from 0 on, and this is {hops!r}")
        return View(self._ego(vertex, min(int(hops), 2**32)), self._name)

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

    def _arrays(self, of_edges: bool, wanted: Wanted) -> dict[str, Array]:
        if wanted is False:
            return {}
        return {column[0]: to_array(column) for column in self._columns(of_edges, names_in(wanted))}

    def _edge_table(self, arrays: tuple[Array, Array, Array], more: Mapping[str, Array] | None = None) -> Table:
        sources, targets, weights = arrays
        ends = {"source": self._vertices_of(sources), "target": self._vertices_of(targets)}
        return Table({**ends, "weight": weights, **(more or {})})

    def _values(self, kernel: str, values: Array) -> Values:
        """In the same turn as the kernel."""
        return Values(kernel, self._vertices(), values)

    def _twin(self) -> "Graph":
        """The same graph in a snapshot of its own."""
        if not self._session.is_read_only:
            raise StateError("a live answer follows snapshots, and this is a transaction")
        return Graph(self._session.twin(), self._name)


class View(Graph):
    """A read-only graph that shows a part of another, with the same vertex names and attributes.

    It never changes, and lasts for as long as it is referred to, also after its snapshot or transaction has ended.
    """

    def at(
        self,
        snapshot: "Graph | Multigraph",
        *,
        start: Time | EllipsisType | None = ...,
        end: Time | EllipsisType | None = ...,
    ) -> "View":
        """The same view of another snapshot, older or newer. The time follows what has changed in between.

        `teseo.changes` and the live answers take the views that come from one in this way for snapshots of one graph.

        The view of a multigraph can get another `start` or `end`. One that is not given stays, and None leaves it open.
        """
        snapshot = getattr(snapshot, "_ends", snapshot)  # of a multigraph
        if not isinstance(snapshot, Graph):
            raise InputTypeError(f"at() takes a snapshot, as from db.snapshot(), and this is {snapshot!r}")
        if snapshot.name not in ("", self._name):
            raise InputError(f"at() takes a whole snapshot, and this is its graph {snapshot.name!r}")
        return View(self._at(snapshot, start, end), self._name)


def warn_if_empty_default(graph: Graph) -> None:
    """A snapshot is its default graph, which is easily given in the place of a named one."""
    if graph.name or graph.num_vertices != 0:
        return
    if names := graph._session.graphs():
        warn(f"this is the default graph, which is empty; a named one is given as in snapshot.graph({names[0]!r})")
    elif names := graph._session.graphs("multigraph"):
        warn(f"this is the default graph, which is empty; the rows are in snapshot.multigraph({names[0]!r})")
