"""A NetworkX graph as the back end holds it."""

from collections.abc import Hashable
from numbers import Integral
from typing import Any

import numpy as np

from teseo._graph import Graph
from teseo._networkx import snapshot_with
from teseo._results import Values
from teseo._types import Array


class BackendGraph:
    """The nodes are numbered in their order, so they may be any objects. NetworkX caches this beside the original."""

    __networkx_backend__ = "teseo"

    def __init__(self, original: Any) -> None:
        self.original = original
        self.nodes = list(original)
        self.ids = {node: at for at, node in enumerate(self.nodes)}
        self._snapshots: dict[Hashable, Graph] = {}

    def is_directed(self) -> bool:
        return bool(self.original.is_directed())

    def is_multigraph(self) -> bool:
        return bool(self.original.is_multigraph())

    def snapshot(self, weight: Hashable = None) -> Graph:
        """With that attribute for weights, and without self-loops."""
        if weight not in self._snapshots:
            ids = self.ids
            lists = [around for _, around in self.original.adjacency()]
            if self.is_multigraph():  # a view of one may count neighbours that it hides
                lists = [{other: {} for other in around} for around in lists]
            sources = np.repeat(np.arange(len(lists)), [len(around) for around in lists])
            targets = np.fromiter((ids[other] for around in lists for other in around), np.int64, len(sources))
            weights = None
            if weight is not None:
                values = (data.get(weight, 1) for around in lists for data in around.values())
                weights = np.fromiter(values, float, len(sources))
            self._snapshots[weight] = snapshot_with(
                np.arange(len(lists)), (sources, targets, weights), self.is_directed()
            )
        return self._snapshots[weight]

    def by_node(self, values: Array) -> dict[Any, Any]:
        return dict(zip(self.nodes, values.tolist(), strict=True))

    def groups(self, labels: Values) -> dict[int, set[Any]]:
        """By label, in the order of their first nodes."""
        groups: dict[int, set[Any]] = {}
        for node, label in zip(self.nodes, labels.values.tolist(), strict=True):
            groups.setdefault(label, set()).add(node)
        return groups


def weights_of(graph: Any, weight: object) -> Array | None:
    """Of a NetworkX graph; None unless they are an attribute, and all are plain numbers that a float holds exactly."""
    if callable(weight):
        return None
    values = [1] if weight is None else [value for _, _, value in graph.edges(data=weight, default=1)]
    kinds = set(map(type, values))
    if not all(issubclass(kind, Integral | float | np.floating) for kind in kinds):
        return None
    if any(issubclass(kind, Integral) for kind in kinds) and max(map(abs, values)) >= 2**53:
        return None
    return np.array(values, dtype=float)
