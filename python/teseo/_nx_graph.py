"""The graphs that the back end answers for: those of NetworkX, and teseo's own."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from functools import cached_property
from numbers import Integral
from typing import Any

import networkx as nx
import numpy as np

from teseo._graph import Graph
from teseo._networkx import snapshot_with
from teseo._results import Values
from teseo._types import Array, Vertex


class BackendGraph(ABC):
    """A *node* is what NetworkX's user calls a vertex, and a *place* is a position in `nodes` and in each result."""

    __networkx_backend__ = "teseo"

    def __init__(self, original: Any) -> None:
        self.original = original

    def __len__(self) -> int:
        return len(self.original)

    def __contains__(self, node: object) -> bool:
        return node in self.original

    def is_directed(self) -> bool:
        return bool(self.original.is_directed())

    def is_multigraph(self) -> bool:
        return bool(self.original.is_multigraph())

    @cached_property
    def nodes(self) -> list[Any]:
        return list(self.original)

    @cached_property
    def _places(self) -> dict[Any, int]:
        return {node: at for at, node in enumerate(self.nodes)}

    def by_node(self, values: Array) -> dict[Any, Any]:
        return dict(zip(self.nodes, values.tolist(), strict=True))

    def groups(self, labels: Values) -> dict[Vertex, set[Any]]:
        """By label, in the order of their first nodes."""
        groups: dict[Vertex, set[Any]] = {}
        for node, label in zip(self.nodes, labels.values.tolist(), strict=True):
            groups.setdefault(label, set()).add(node)
        return groups

    def degrees(self) -> Array:
        """By place, without self-loops."""
        return np.bincount(np.concatenate(self.ends()).astype(np.int64), minlength=len(self))

    def weighted(self, weight: Hashable) -> Graph:
        """As `snapshot`, but with None all weights are 1."""
        return self.snapshot(weight)

    @abstractmethod
    def snapshot(self, weight: Hashable = None) -> Graph:
        """Without self-loops, and with that attribute for weights. With None, its weights mean nothing."""

    @abstractmethod
    def vertex(self, node: Any) -> Vertex:
        """What stands for the node in a snapshot."""

    @abstractmethod
    def ends(self) -> tuple[Array, Array]:
        """The places of the sources and the targets of a snapshot's edges."""

    @abstractmethod
    def weights(self, weight: object, summed: bool = False) -> Array | None:
        """None unless they are an attribute that floats hold exactly, and that if `summed` also adds up as those do."""

    @abstractmethod
    def has_int_weights(self, weight: Hashable) -> bool: ...

    @abstractmethod
    def has_self_loops(self) -> bool: ...

    @abstractmethod
    def is_lopsided(self, weight: object) -> bool:
        """Whether an undirected edge is missing, or has another weight, when it is seen from its other end."""

    @abstractmethod
    def spanning_subgraph(self, edges: list[tuple[Any, Any]]) -> Any:
        """A NetworkX graph with all nodes, and those edges of a snapshot with their attributes."""


class ConvertedGraph(BackendGraph):
    """A NetworkX graph, which caches this until it changes. A node may be any object, so its vertex is its place."""

    def __init__(self, original: Any) -> None:
        super().__init__(original)
        self._snapshots: dict[Hashable, Graph] = {}

    def __reduce__(self) -> tuple[type[None], tuple[()]]:
        """A copy or a pickle of the original has None here, which NetworkX takes for nothing cached."""
        return type(None), ()

    def is_view(self) -> bool:
        return hasattr(self.original, "_graph")

    def snapshot(self, weight: Hashable = None) -> Graph:
        if weight not in self._snapshots:
            places = self._places
            lists = [around for _, around in self.original.adjacency()]
            if self.is_multigraph():  # a view of one may count neighbours that it hides
                lists = [{other: {} for other in around} for around in lists]
            sources = np.repeat(np.arange(len(lists)), [len(around) for around in lists])
            targets = np.fromiter((places[other] for around in lists for other in around), np.int64, len(sources))
            weights = None
            if weight is not None:
                values = (data.get(weight, 1) for around in lists for data in around.values())
                weights = np.fromiter(values, float, len(sources))
            self._snapshots[weight] = snapshot_with(
                np.arange(len(lists)), (sources, targets, weights), self.is_directed()
            )
        return self._snapshots[weight]

    def vertex(self, node: Any) -> Vertex:
        return self._places[node]

    def ends(self) -> tuple[Array, Array]:
        edges = self.snapshot().edges()
        return edges["source"], edges["target"]

    def weights(self, weight: object, summed: bool = False) -> Array | None:
        if weight is None:
            return np.ones(self.original.number_of_edges())
        if callable(weight) or isinstance(weight, bool):  # edges(data=) has a meaning of its own for a bool
            return None
        values = [value for _, _, value in self.original.edges(data=weight, default=1)]
        kinds = set(map(type, values))
        plain = (int, float, np.int64) if summed else (Integral, float, np.float32, np.float16)
        if not all(issubclass(kind, plain) for kind in kinds):
            return None
        if any(issubclass(kind, Integral) for kind in kinds) and max(map(abs, values)) >= 2**53:
            return None
        return np.array(values, dtype=float)

    def has_int_weights(self, weight: Hashable) -> bool:
        return weight is None or all(isinstance(w, int) for _, _, w in self.original.edges(data=weight, default=1))

    def has_self_loops(self) -> bool:
        return bool(nx.number_of_selfloops(self.original))

    def is_lopsided(self, weight: object) -> bool:
        """Only a view can be, such as an undirected one of opposite edges."""
        if not self.is_view() or self.is_directed():
            return False
        key = None if self.is_multigraph() else weight
        seen = {(a, b): data.get(key, 1) for a, around in self.original.adjacency() for b, data in around.items()}
        return any(seen.get((b, a)) != value for (a, b), value in seen.items())

    def spanning_subgraph(self, edges: list[tuple[Any, Any]]) -> Any:
        part = self.original.__class__()
        part.graph.update(self.original.graph)
        part.add_nodes_from(self.original.nodes.items())
        ends = [(self.nodes[source], self.nodes[target]) for source, target in edges]
        part.add_edges_from((a, b, self.original[a][b]) for a, b in ends)
        return part


class OwnGraph(BackendGraph):
    """A teseo graph, whose nodes are its vertices, and whose edges have "weight" beside their attributes."""

    original: Graph

    def snapshot(self, weight: Hashable = None) -> Graph:
        return self.original

    def weighted(self, weight: Hashable) -> Graph:
        if weight is not None:
            return self.original if weight == "weight" else self.original.view(weight=str(weight))
        edges = self.original.edges()
        return snapshot_with(self.original.vertices(), (edges["source"], edges["target"], None), self.is_directed())

    def vertex(self, node: Vertex) -> Vertex:
        return node

    def ends(self) -> tuple[Array, Array]:
        edges, vertices = self.original.edges(), self.original.vertices()

        def places(ends: Array) -> Array:
            if vertices.dtype.kind != "O":
                return np.searchsorted(vertices, ends)
            return np.fromiter(map(self._places.__getitem__, ends), np.int64, len(ends))

        return places(edges["source"]), places(edges["target"])

    def weights(self, weight: object, summed: bool = False) -> Array | None:
        if weight is None:
            return np.ones(self.original.num_edges)
        if weight != "weight":
            column = self._column(weight)
            return None if column is None else column.astype(float)
        parts: list[Array] = []
        self.original._stream_edges(1 << 16, lambda edges: parts.append(edges[2]))
        return np.concatenate(parts)

    def _column(self, name: object) -> Array | None:
        """Of an attribute that has a number for each edge."""
        if not isinstance(name, str) or name not in self.original._attribute_names(True):
            return None
        column = self.original._arrays(True, [name])[name]
        return column if column.dtype.kind in "if" and not np.ma.is_masked(column) else None

    def has_int_weights(self, weight: Hashable) -> bool:
        column = self._column(weight)
        return weight is None or (column is not None and column.dtype.kind == "i")

    def has_self_loops(self) -> bool:
        return False

    def is_lopsided(self, weight: object) -> bool:
        return False

    def spanning_subgraph(self, edges: list[tuple[Any, Any]]) -> Any:
        part = nx.Graph()
        graph = self.original
        part.add_nodes_from((node, graph.vertex(node)) for node in self.nodes)
        part.add_edges_from((a, b, {"weight": graph.weight(a, b), **graph.edge(a, b)}) for a, b in edges)
        return part


def backend_graph(graph: Any) -> BackendGraph:
    if isinstance(graph, ConvertedGraph) and graph.is_view():
        return ConvertedGraph(graph.original)  # a change to the graph below a view does not clear the view's cache
    if isinstance(graph, BackendGraph):
        return graph
    return OwnGraph(graph) if isinstance(graph, Graph) else ConvertedGraph(graph)
