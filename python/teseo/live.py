"""Answers that follow a changing graph from snapshot to snapshot, at the cost of the change.

Making one takes about as long as its kernel. It holds a snapshot of its own, so yours may be closed. Any thread
may read one while another advances it: each call waits for its turn, and then sees one snapshot.
"""

from collections.abc import Mapping
from numbers import Integral
from typing import Any, Generic, TypeVar

from teseo import _core
from teseo._errors import InputError, InputTypeError, StateError
from teseo._graph import Graph
from teseo._kernels import labels_of, restarts_of
from teseo._multigraph import Multigraph, refuse_multigraph
from teseo._results import Values
from teseo._transactions import Snapshot
from teseo._types import Array, Vertex

__all__ = ["Bfs", "Lcc", "PageRank", "Sssp", "Wcc"]

_Native = TypeVar("_Native", bound="_core._Live")


def _followed(snapshot: object) -> Graph:
    if isinstance(snapshot, Multigraph):
        refuse_multigraph("a live answer")
    if not isinstance(snapshot, Graph):
        raise InputTypeError(f"a live answer follows a snapshot, and this is a {type(snapshot).__name__}")
    return snapshot


class _Live(Generic[_Native]):
    _kernel: str

    def __init__(self, snapshot: Graph, native: _Native) -> None:
        self._name = snapshot.name
        self._native = native
        self._last: Graph | None = None

    def advance(self, snapshot: Graph) -> None:
        """Goes to another snapshot of the same graph. If this raises an Error, the answer stays as it was.

        For an answer on a named graph, the snapshot of its whole database will do too.
        """
        if isinstance(snapshot, Snapshot) and not snapshot.name and self._name:
            snapshot = snapshot.graph(self._name)
        self._native.advance(_followed(snapshot))
        self._last = None

    def _graph_in(self, session: _core.Session) -> Graph:
        """The same object for the same snapshot, since it keeps the names that it has looked up."""
        graph = self._last
        if graph is None or graph._session is not session:
            self._last = graph = Graph(session, self._name)
        return graph

    def _vertices(self, session: _core.Session, ids: Array) -> list[Any]:
        vertices: list[Any] = self._graph_in(session)._vertices_of(ids).tolist()
        return vertices

    @property
    def graph(self) -> Graph:
        """The current snapshot."""
        return self._graph_in(self._native.session())

    def __getitem__(self, vertex: Vertex) -> Any:
        return self._native.value(vertex)

    def __contains__(self, vertex: object) -> bool:
        return vertex in self.graph

    __iter__ = None  # or Python would try [0], [1] and so on

    def values(self) -> Values:
        """The values of all vertices, as the kernel gives them."""
        session, values = self._native.values()
        return self._graph_in(session)._values(self._kernel, values)

    def top(self, k: int = 10) -> list[tuple[Any, Any]]:
        """As `Values.top`. It takes a step for each vertex."""
        return self.values().top(k)

    def __repr__(self) -> str:
        graph = self.graph
        return f"<teseo.live.{type(self).__name__} on {graph.num_vertices:,} vertices, {graph.num_edges:,} edges>"


_Exact = TypeVar("_Exact", bound="_core._ExactLive")


class _ExactLive(_Live[_Exact]):
    def changed(self) -> list[Any]:
        """The vertices that the last `advance` has added, or given another value."""
        return self._vertices(*self._native.changed())


class Bfs(_ExactLive[_core.Bfs]):
    """The fewest edges from a source, as `teseo.bfs` gives them. If the source is removed, nothing is reachable."""

    _kernel = "bfs"

    def __init__(self, snapshot: Graph, source: Vertex) -> None:
        super().__init__(snapshot, _core.Bfs(_followed(snapshot), source))


class Sssp(_ExactLive[_core.Sssp]):
    """The least sum of weights from a source, as `teseo.sssp` gives it."""

    _kernel = "sssp"

    def __init__(self, snapshot: Graph, source: Vertex) -> None:
        super().__init__(snapshot, _core.Sssp(_followed(snapshot), source))


class Wcc(_ExactLive[_core.Wcc]):
    """Connected components, as `teseo.wcc` gives them."""

    _kernel = "wcc"

    def __init__(self, snapshot: Graph) -> None:
        super().__init__(snapshot, _core.Wcc(_followed(snapshot)))

    def values(self) -> Values:
        """The labels of all vertices."""
        session, labels = self._native.values()
        return labels_of(self._kernel, self._graph_in(session), labels)

    def count(self) -> int:
        """The number of components."""
        return self._native.count()

    def size(self, vertex: Vertex) -> int:
        """The number of vertices in this vertex's component."""
        return self._native.size(vertex)

    def members(self, vertex: Vertex) -> list[Any]:
        """The vertices of this vertex's component, in the order of `graph.vertices()`."""
        return self._vertices(*self._native.members(vertex))

    def merges(self) -> list[list[Any]]:
        """For each component in which the last `advance` has joined vertices of several: the labels that those had."""
        return self._native.merges()

    def splits(self) -> list[list[Any]]:
        """For each component whose vertices the last `advance` has left in several: the labels that those have."""
        return self._native.splits()


class Lcc(_ExactLive[_core.Lcc]):
    """Local clustering coefficients, as `teseo.lcc` gives them."""

    _kernel = "lcc"

    def __init__(self, snapshot: Graph) -> None:
        super().__init__(snapshot, _core.Lcc(_followed(snapshot)))

    def triangles(self) -> int:
        """The number of triangles in the whole graph, with direction ignored."""
        return self._native.triangles()


class PageRank(_Live[_core.PageRank]):
    """Ranks whose errors add up to at most `tolerance`. Nearly all move with any update, so it has no `changed`.

    `weighted` and `personalization` are those of `teseo.pagerank`. Walks no longer restart at a vertex that has been
    removed, and while all of the personalization's are missing, all ranks are 0.
    """

    _kernel = "pagerank"

    def __init__(
        self,
        snapshot: Graph,
        *,
        tolerance: float = 1e-4,
        damping: float = 0.85,
        weighted: bool = False,
        personalization: Values | Mapping[Any, float] | None = None,
    ) -> None:
        if isinstance(weighted, str):
            raise InputTypeError(f"weighted must be True or False, and is {weighted!r}")
        restarts = [] if personalization is None else restarts_of(personalization)
        twin = _followed(snapshot)._twin()
        try:
            super().__init__(twin, _core.PageRank(twin, tolerance, damping, bool(weighted), restarts))
        except StateError as error:  # the snapshot is in order, so the options are not
            raise InputError(str(error)) from None

    def top(self, k: int = 10) -> list[tuple[Any, Any]]:
        """The `k` highest as (vertex, rank). It does not go through all vertices."""
        if not isinstance(k, Integral) or k < 0:
            raise InputError(f"k must be a whole number of at least 0, and is {k!r}")
        listed, ranks = self._native.top(min(int(k), 2**63))
        return list(zip(self._vertices(*listed), ranks, strict=True))
