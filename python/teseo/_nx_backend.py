"""The back end that `networkx.pagerank(G, backend="teseo")` calls.

Each function has the signature of NetworkX's own. It is registered with a test of its arguments, and NetworkX is told
to look elsewhere unless that holds. So teseo declines what it cannot answer exactly, and leaves bad input to NetworkX's
own errors.
"""

import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from graphlib import TopologicalSorter
from types import SimpleNamespace
from typing import Any

import networkx as nx
import numpy as np

import teseo
from teseo._nx_graph import BackendGraph, weights_of

Function = Callable[..., Any]
#: Takes the arguments by name, with a NetworkX graph as G. Returns why the call is declined, or None.
Test = Callable[[SimpleNamespace], str | None]

_TESTS: dict[str, tuple[Test, ...]] = {}


def _answers(*tests: Test) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        _TESTS[function.__name__] = tests
        return function

    return register


def _unless(reason: str, holds: Callable[[SimpleNamespace], object]) -> Test:
    return lambda call: reason if holds(call) else None


def _weights(reason: str, fit: Callable[[Any], Any]) -> Test:
    def test(call: SimpleNamespace) -> str | None:
        weights = weights_of(call.G, call.weight)
        return None if weights is not None and np.all(fit(weights)) else f"the weights must be {reason}"

    return test


_simple = _unless("multigraphs are not supported", lambda call: call.G.is_multigraph())
_loopless = _unless("self-loops matter here", lambda call: nx.number_of_selfloops(call.G))
_undirected = _unless("the graph is directed", lambda call: call.G.is_directed())
_directed = _unless("the graph is undirected", lambda call: not call.G.is_directed())
_not_empty = _unless("the graph is empty", lambda call: len(call.G) == 0)
_has_source = _unless("the source is missing", lambda call: call.source not in call.G)
_unweighted = _unless("weights are not supported here", lambda call: call.weight is not None)
_strengths = _weights("0, or from 1e-290 to 1e290", lambda w: (w == 0) | ((w >= 1e-290) & (w <= 1e290)))
# NetworkX compares the lengths of paths exactly, and teseo within 1e-10. For these that is the same.
_whole_lengths = _weights("whole, above 0 and below 1e9 in all", lambda w: (w > 0) & (w % 1 == 0) & (w.sum() < 1e9))


def can_run(name: str, args: tuple[Any, ...], kwargs: Mapping[str, Any]) -> bool | str:
    try:
        bound = inspect.signature(globals()[name]).bind(*args, **kwargs)
    except TypeError as error:
        return str(error)
    bound.apply_defaults()
    call = SimpleNamespace(**bound.arguments)
    call.G = convert_to_nx(call.G)
    return next(filter(None, (test(call) for test in _TESTS[name])), True)


def convert_from_nx(graph: Any, *_: object, **__: object) -> BackendGraph:
    return graph if isinstance(graph, BackendGraph) else BackendGraph(graph)


def convert_to_nx(result: Any, **_: object) -> Any:
    return result.original if isinstance(result, BackendGraph) else result


# Components. Parallel edges and self-loops change nothing in them.


@_answers(_undirected)
def connected_components(G: BackendGraph) -> Iterator[set[Any]]:
    yield from G.groups(teseo.wcc(G.snapshot())).values()


@_answers(_directed)
def weakly_connected_components(G: BackendGraph) -> Iterator[set[Any]]:
    yield from G.groups(teseo.wcc(G.snapshot())).values()


@_answers(_directed)
def strongly_connected_components(G: BackendGraph) -> Iterator[set[Any]]:
    """As in NetworkX, each comes after all that it leads to."""
    labels, edges = teseo.scc(G.snapshot()), G.snapshot().edges()
    groups = G.groups(labels)
    order = TopologicalSorter(dict.fromkeys(groups, ()))
    sources, targets = labels.values[edges["source"]], labels.values[edges["target"]]
    between = sources != targets
    for source, target in zip(sources[between].tolist(), targets[between].tolist(), strict=True):
        order.add(source, target)
    yield from (groups[label] for label in order.static_order())


def _count(labels: teseo.Values) -> int:
    return int(np.count_nonzero(labels.values == labels.vertices))


@_answers(_undirected)
def number_connected_components(G: BackendGraph) -> int:
    return _count(teseo.wcc(G.snapshot()))


@_answers(_directed)
def number_weakly_connected_components(G: BackendGraph) -> int:
    return _count(teseo.wcc(G.snapshot()))


@_answers(_directed)
def number_strongly_connected_components(G: BackendGraph) -> int:
    return _count(teseo.scc(G.snapshot()))


@_answers(_undirected, _not_empty)
def is_connected(G: BackendGraph) -> bool:
    return _count(teseo.wcc(G.snapshot())) == 1


@_answers(_directed, _not_empty)
def is_weakly_connected(G: BackendGraph) -> bool:
    return _count(teseo.wcc(G.snapshot())) == 1


@_answers(_directed, _not_empty)
def is_strongly_connected(G: BackendGraph) -> bool:
    return _count(teseo.scc(G.snapshot())) == 1


# Paths


def _within(G: BackendGraph, distances: teseo.Values, limit: float, kind: type = float) -> dict[Any, Any]:
    """The nearest first, as NetworkX has them."""
    near = np.flatnonzero(distances.values <= limit)
    near = near[np.argsort(distances.values[near], kind="stable")]
    return dict(zip([G.nodes[at] for at in near.tolist()], distances.values[near].astype(kind).tolist(), strict=True))


@_answers(_has_source, _unless("the cutoff is no count", lambda call: (call.cutoff or 0) < 0 or (call.cutoff or 0) % 1))
def single_source_shortest_path_length(G: BackendGraph, source: Any, cutoff: int | None = None) -> dict[Any, Any]:
    limit = len(G.nodes) if cutoff is None else min(cutoff, len(G.nodes))
    return _within(G, teseo.bfs(G.snapshot(), G.ids[source]), limit, int)


@_answers(_undirected, _unless("the node is missing", lambda call: call.n not in call.G))
def node_connected_component(G: BackendGraph, n: Any) -> set[Any]:
    return set(single_source_shortest_path_length(G, n))


@_answers(_has_source)
def descendants(G: BackendGraph, source: Any) -> set[Any]:
    return set(single_source_shortest_path_length(G, source)) - {source}


@_answers(_has_source, _unless("the target is missing", lambda call: call.target not in call.G))
def has_path(G: BackendGraph, source: Any, target: Any) -> bool:
    return bool(teseo.bfs(G.snapshot(), G.ids[source])[G.ids[target]] < len(G.nodes))


@_answers(_simple, _has_source, _weights("at least 0 and below 2**53 in all", lambda w: (w >= 0) & (w.sum() < 2**53)))
def single_source_dijkstra_path_length(
    G: BackendGraph, source: Any, cutoff: float | None = None, weight: Any = "weight"
) -> dict[Any, Any]:
    whole = weight is None or all(isinstance(w, int) for _, _, w in G.original.edges(data=weight, default=1))
    limit = 2.0**54 if cutoff is None else min(max(cutoff, 0), 2.0**54)
    return _within(G, teseo.sssp(G.snapshot(weight), G.ids[source]), limit, int if whole else float)


# Centrality


def _has_usual_walk(call: SimpleNamespace) -> bool:
    """NetworkX raises an error where its iteration does not converge in time, and teseo always converges."""
    restarts = [call.personalization.get(node, 0) for node in call.G] if call.personalization is not None else [1]
    if call.dangling is not None or not 0 < call.alpha < 1 or call.tol <= 0:
        return False
    converges = call.max_iter >= 100 and call.alpha <= 0.9 or 2 * call.alpha**call.max_iter < call.tol * len(call.G)
    return bool(converges and min(restarts) >= 0 and 0 < sum(restarts) < math.inf)


@_answers(
    _simple,
    _loopless,
    _not_empty,
    _strengths,
    _unless("these options are not supported", lambda call: not _has_usual_walk(call)),
)
def pagerank(
    G: BackendGraph,
    alpha: float = 0.85,
    personalization: Mapping[Any, float] | None = None,
    max_iter: int = 100,
    tol: float = 1e-6,
    nstart: object = None,
    weight: Any = "weight",
    dangling: object = None,
) -> dict[Any, Any]:
    restarts = personalization and {G.ids[node]: share for node, share in personalization.items() if node in G.ids}
    ranks = teseo.pagerank(
        G.snapshot(weight), damping=alpha, tolerance=tol, weighted=weight is not None, personalization=restarts
    )
    return G.by_node(ranks.values)


@_answers(
    _simple, _whole_lengths, _unless("k and endpoints are not supported", lambda c: c.k is not None or c.endpoints)
)
def betweenness_centrality(
    G: BackendGraph,
    k: int | None = None,
    normalized: bool = True,
    weight: Any = None,
    endpoints: bool = False,
    seed: object = None,
) -> dict[Any, Any]:
    scores = teseo.betweenness(G.snapshot(weight), weighted=weight is not None).values
    pairs = (len(scores) - 1) * (len(scores) - 2) / (1 if G.is_directed() else 2)
    return G.by_node(scores / pairs if normalized and len(scores) > 2 else scores)


# Density. NetworkX ignores self-loops in triangles, and has its own definitions for directed graphs.


@_answers(_simple, _loopless, _undirected)
def core_number(G: BackendGraph) -> dict[Any, Any]:
    return G.by_node(teseo.core_numbers(G.snapshot()).values)


def _chosen(G: BackendGraph, values: Any, nodes: Any) -> Any:
    by_node = G.by_node(values)
    if nodes is not None and nodes in G.original:
        return by_node[nodes]
    return {node: by_node[node] for node in G.original.nbunch_iter(nodes)}


def _neighbour_pairs(G: BackendGraph) -> Any:
    degrees = np.array([len(around) - (node in around) for node, around in G.original.adjacency()], dtype=np.int64)
    return degrees * (degrees - 1) // 2


@_answers(_simple, _undirected)
def triangles(G: BackendGraph, nodes: Any = None) -> Any:
    return _chosen(G, np.rint(teseo.lcc(G.snapshot()).values * _neighbour_pairs(G)).astype(np.int64), nodes)


@_answers(_simple, _undirected, _unweighted)
def clustering(G: BackendGraph, nodes: Any = None, weight: None = None) -> Any:
    return _chosen(G, teseo.lcc(G.snapshot()).values, nodes)


@_answers(_simple, _undirected, _unweighted)
def average_clustering(G: BackendGraph, nodes: Any = None, weight: None = None, count_zeros: bool = True) -> float:
    coefficients = [value for value in clustering(G, nodes).values() if count_zeros or value > 0]
    return float(sum(coefficients) / len(coefficients))


@_answers(_simple, _undirected)
def transitivity(G: BackendGraph) -> float:
    closed = 3 * teseo.triangles(G.snapshot())
    return closed / int(_neighbour_pairs(G).sum()) if closed != 0 else 0


# Trees

_numbers = _weights("numbers", lambda w: ~np.isnan(w))
_any_algorithm = _unless("the algorithm is unknown", lambda c: c.algorithm not in ("kruskal", "prim", "boruvka"))


def _forest(G: BackendGraph, weight: Any) -> list[tuple[Any, Any, Any]]:
    """The lightest edge first."""
    rows = sorted(teseo.spanning_forest(G.snapshot(weight)), key=lambda row: row[2])
    return [(G.nodes[a], G.nodes[b], G.original[G.nodes[a]][G.nodes[b]]) for a, b, _ in rows]


def _distinct(call: SimpleNamespace) -> str | None:
    weights = weights_of(call.G, call.weight)
    unique = call.weight is not None and weights is not None and len(np.unique(weights)) == len(weights)
    return None if unique else "with equal weights, the forest may be another than NetworkX's"


@_answers(_simple, _undirected, _numbers, _distinct, _any_algorithm)
def minimum_spanning_tree(
    G: BackendGraph, weight: Any = "weight", algorithm: str = "kruskal", ignore_nan: bool = False
) -> Any:
    tree = G.original.__class__()
    tree.graph.update(G.original.graph)
    tree.add_nodes_from(G.original.nodes.items())
    tree.add_edges_from(_forest(G, weight))
    return tree


# Communities


def _is_partition(call: SimpleNamespace) -> bool:
    """An iterator would be used up by the look."""
    parts = call.communities
    return isinstance(parts, list | tuple) and bool(nx.community.is_partition(call.G, parts, backend="networkx"))


_has_weight = _unless("the graph has no weight", lambda call: call.G.size(call.weight) == 0)
_resolution = _unless("the resolution is negative", lambda call: not 0 <= call.resolution < math.inf)


@_answers(
    _simple,
    _loopless,
    _undirected,
    _strengths,
    _has_weight,
    _resolution,
    _unless("the communities are no list that divides the nodes", lambda call: not _is_partition(call)),
)
def modularity(G: BackendGraph, communities: Any, weight: Any = "weight", resolution: float = 1) -> float:
    labels = {G.ids[node]: label for label, community in enumerate(communities) for node in community if node in G.ids}
    return teseo.modularity(G.snapshot(weight), labels, resolution=resolution)


@_answers(
    _simple,
    _loopless,
    _undirected,
    _strengths,
    _resolution,
    _unless("max_level is not supported", lambda call: call.max_level is not None),
)
def leiden_communities(
    G: BackendGraph, weight: Any = "weight", resolution: float = 1, max_level: None = None, seed: Any = None
) -> list[set[Any]]:
    number = nx.utils.create_py_random_state(seed).randrange(2**32)
    return list(G.groups(teseo.leiden(G.snapshot(weight), resolution=resolution, seed=number)).values())


#: What the entry point names. NetworkX takes each of its attributes for a function that the back end has.
interface = SimpleNamespace(
    can_run=can_run,
    convert_from_nx=convert_from_nx,
    convert_to_nx=convert_to_nx,
    **{name: globals()[name] for name in _TESTS},
)
