"""Algorithms on a whole graph.

Each releases the GIL and stops on Ctrl-C. With `progress=True` it shows a bar; a function there hears the share that is
done, from 0 to 1. A *label* is the first vertex of its group: the smallest id, or the name that came first.

The six kernels of Graphalytics also take a GraphFrame, as from `teseo.spark.to_graphframe`. They then run on its
cluster, and give a Spark DataFrame with the columns vertex and value.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from importlib import import_module
from typing import Any, ParamSpec, TypeGuard, TypeVar, overload

import numpy as np

from teseo import _core
from teseo._errors import InputError, InputTypeError
from teseo._graph import Graph, warn_if_empty_default
from teseo._multigraph import Multigraph, refuse_multigraph
from teseo._optional import is_instance
from teseo._progress import listener
from teseo._results import Table, Values
from teseo._types import Array, DataFrame, GraphFrame, Progress, Vertex
from teseo._warn import warn

Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")


def _in_one_turn(kernel: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """No other thread may write to a transaction between a kernel and the look-up of its vertices."""

    @wraps(kernel)
    def call(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        graph = arguments[0] if arguments else options.get("graph")
        if not isinstance(graph, Graph) or graph._session.is_read_only:
            return kernel(*arguments, **options)
        return graph._session.in_one_turn(lambda: kernel(*arguments, **options))

    return call


def _is_frame(graph: object) -> TypeGuard[GraphFrame]:
    return is_instance(graph, "graphframes", "GraphFrame")


def _on_spark(
    kernel: str, frame: GraphFrame, progress: Progress, *arguments: object, weighted: bool = False
) -> DataFrame:
    with listener(progress, kernel) as hear:
        return import_module("teseo.spark._kernels").run(kernel, frame, hear, weighted, *arguments)


def _checked(graph: object) -> Graph:
    if isinstance(graph, Multigraph):
        refuse_multigraph("a kernel")
    if _is_frame(graph):
        raise InputTypeError("only bfs, sssp, pagerank, wcc, cdlp and lcc run on a GraphFrame; see teseo.spark.load")
    if not isinstance(graph, Graph):
        raise InputTypeError(
            f"a kernel takes a teseo graph, as from db.snapshot() or from_networkx(G), not a {type(graph).__name__}"
        )
    warn_if_empty_default(graph)
    return graph


def _run(native: Callable[..., Result], graph: Graph, progress: Progress, *arguments: object) -> Result:
    with listener(progress, native.__name__.removeprefix("converged_")) as hear:
        return native(graph, hear, *arguments)


def _count(name: str, value: int, most: int = 2**31 - 1) -> int:
    if not isinstance(value, int | np.integer) or not 0 <= value <= most:
        raise InputError(f"{name} must be a whole number from 0 to {most}, and is {value!r}")
    return int(value)


def _by_vertex(name: str, mapping: Any) -> Mapping[Any, Any]:
    """From a result, or from anything with `items`, such as a pandas Series."""
    if isinstance(mapping, Mapping):
        return mapping
    if isinstance(mapping, Values):
        return mapping.to_dict()
    if not hasattr(mapping, "items"):
        raise InputTypeError(f"{name} must be a mapping by vertex, and is a {type(mapping).__name__}")
    by_vertex = {}
    for vertex, value in mapping.items():
        if vertex in by_vertex:
            raise InputError(f"{name} has the vertex {vertex!r} twice")
        by_vertex[vertex] = value
    return by_vertex


def restarts_of(personalization: object) -> list[tuple[Any, float]]:
    weights = _by_vertex("the personalization", personalization)
    if not weights:
        raise InputError("the personalization has no vertex")
    try:
        return [(vertex, float(weight)) for vertex, weight in weights.items()]
    except (TypeError, ValueError) as error:
        raise InputTypeError(f"the weights of the personalization must be numbers: {error}") from None


def _labels_in_order(labels: Any, vertices: Array) -> Any:
    if isinstance(labels, Values) and np.array_equal(labels.vertices, vertices):
        return labels.values
    if is_instance(labels, "pandas", "Series") and len(labels) == len(vertices):
        # One that is not by vertex is a column of a frame.
        index = labels.index.tolist()
        if set(index) != set(vertices.tolist()):
            if index != list(range(len(index))):
                warn("the index of the labels is not the graph's vertices, so they are taken in the order of those")
            return labels
    if not isinstance(labels, Values) and not hasattr(labels, "items"):
        return labels
    by_vertex = _by_vertex("labels", labels)
    if missing := [vertex for vertex in vertices.tolist() if vertex not in by_vertex]:
        raise InputError(f"vertex {missing[0]!r} has no label")
    return [by_vertex[vertex] for vertex in vertices.tolist()]


def labels_of(kernel: str, graph: Graph, ids: Array) -> Values:
    graph.vertices()  # so that the labels share their names
    return graph._values(kernel, graph._vertices_of(ids))


def set_threads(threads: int) -> None:
    """Sets how many threads kernels and live answers use. With 0, the default, OMP_NUM_THREADS decides."""
    _core.set_threads(_count("threads", threads, 4096))


@overload
def bfs(graph: Graph, source: Vertex, *, progress: Progress = False) -> Values: ...
@overload
def bfs(graph: GraphFrame, source: Vertex, *, progress: Progress = False) -> DataFrame: ...
@_in_one_turn
def bfs(graph: Graph | GraphFrame, source: Vertex, *, progress: Progress = False) -> Values | DataFrame:
    """The fewest edges from `source` to each vertex; 2**63 - 1 where there is no path."""
    if _is_frame(graph):
        return _on_spark("bfs", graph, progress, source)
    graph = _checked(graph)
    return graph._values("bfs", _run(_core.bfs, graph, progress, graph._require(source)))


@overload
def sssp(graph: Graph, source: Vertex, *, progress: Progress = False) -> Values: ...
@overload
def sssp(graph: GraphFrame, source: Vertex, *, progress: Progress = False) -> DataFrame: ...
@_in_one_turn
def sssp(graph: Graph | GraphFrame, source: Vertex, *, progress: Progress = False) -> Values | DataFrame:
    """The least sum of weights from `source` to each vertex; inf where there is no path. No weight may be negative."""
    if _is_frame(graph):
        return _on_spark("sssp", graph, progress, source, weighted=True)
    graph = _checked(graph)
    return graph._values("sssp", _run(_core.sssp, graph, progress, graph._require(source)))


@overload
def pagerank(
    graph: Graph,
    *,
    damping: float = 0.85,
    tolerance: float | None = None,
    weighted: bool = False,
    personalization: Values | Mapping[Any, float] | None = None,
    iterations: int | None = None,
    progress: Progress = False,
) -> Values: ...
@overload
def pagerank(
    graph: GraphFrame,
    *,
    damping: float = 0.85,
    tolerance: float | None = None,
    weighted: bool = False,
    personalization: Values | Mapping[Any, float] | None = None,
    iterations: int | None = None,
    progress: Progress = False,
) -> DataFrame: ...
@_in_one_turn
def pagerank(
    graph: Graph | GraphFrame,
    *,
    damping: float = 0.85,
    tolerance: float | None = None,
    weighted: bool = False,
    personalization: Values | Mapping[Any, float] | None = None,
    iterations: int | None = None,
    progress: Progress = False,
) -> Values | DataFrame:
    """PageRank. The ranks add up to 1, and their errors to at most `tolerance`, which is 1e-6 by default.

    `personalization` gives a weight to each vertex where walks restart. With `iterations`, it takes that many steps
    instead, as the Graphalytics benchmark does, and none of those three options.
    """
    if iterations is not None:
        if tolerance is not None or weighted or personalization is not None:
            raise InputError("iterations= goes with none of tolerance=, weighted= and personalization=")
        iterations = _count("iterations", iterations)
    bound = 1e-6 if tolerance is None else tolerance
    restarts = [] if personalization is None else restarts_of(personalization)
    if _is_frame(graph):
        options = damping, iterations, bound, bool(weighted), restarts
        return _on_spark("pagerank", graph, progress, *options, weighted=bool(weighted))
    graph = _checked(graph)
    if iterations is not None:
        return graph._values("pagerank", _run(_core.pagerank, graph, progress, iterations, damping))
    by_id = [(graph._require(vertex), weight) for vertex, weight in restarts]
    ranks = _run(_core.converged_pagerank, graph, progress, damping, bound, bool(weighted), by_id)
    return graph._values("pagerank", ranks)


@overload
def wcc(graph: Graph, *, progress: Progress = False) -> Values: ...
@overload
def wcc(graph: GraphFrame, *, progress: Progress = False) -> DataFrame: ...
@_in_one_turn
def wcc(graph: Graph | GraphFrame, *, progress: Progress = False) -> Values | DataFrame:
    """Connected components, with direction ignored, as labels."""
    if _is_frame(graph):
        return _on_spark("wcc", graph, progress)
    graph = _checked(graph)
    return labels_of("wcc", graph, _run(_core.wcc, graph, progress))


@_in_one_turn
def scc(graph: Graph, *, progress: Progress = False) -> Values:
    """Strongly connected components, as labels."""
    return labels_of("scc", graph, _run(_core.scc, _checked(graph), progress))


@overload
def cdlp(graph: Graph, *, iterations: int = 10, progress: Progress = False) -> Values: ...
@overload
def cdlp(graph: GraphFrame, *, iterations: int = 10, progress: Progress = False) -> DataFrame: ...
@_in_one_turn
def cdlp(graph: Graph | GraphFrame, *, iterations: int = 10, progress: Progress = False) -> Values | DataFrame:
    """Communities by label propagation, as labels. A label may be a vertex that has left its community."""
    iterations = _count("iterations", iterations)
    if _is_frame(graph):
        return _on_spark("cdlp", graph, progress, iterations)
    graph = _checked(graph)
    return labels_of("cdlp", graph, _run(_core.cdlp, graph, progress, iterations))


@_in_one_turn
def leiden(graph: Graph, *, resolution: float = 1.0, seed: int = 1, progress: Progress = False) -> Values:
    """Connected communities of high modularity, as labels. A higher `resolution` gives smaller ones.

    The weights are strengths, and those of opposite edges add up. The same graph and seed give the same result.
    """
    graph = _checked(graph)
    return labels_of("leiden", graph, _run(_core.leiden, graph, progress, resolution, _count("seed", seed, 2**64 - 1)))


@_in_one_turn
def modularity(
    graph: Graph,
    labels: Values | Mapping[Any, Any] | Iterable[Any],
    *,
    resolution: float = 1.0,
    progress: Progress = False,
) -> float:
    """The modularity of communities, which are given as a result, by vertex, or in the order of `graph.vertices()`."""
    labels = _labels_in_order(labels, _checked(graph).vertices())
    if isinstance(labels, np.ndarray) and labels.dtype.kind in "iu":
        codes = labels.astype(np.uint64)
    else:
        numbers: dict[Any, int] = {}
        try:
            codes = np.array([numbers.setdefault(label, len(numbers)) for label in labels], dtype=np.uint64)
        except TypeError as error:
            raise InputTypeError(f"labels has one label for each vertex, and not the groups: {error}") from None
        if any(isinstance(label, float | np.floating) and np.isnan(label) for label in numbers):
            warn("some labels are missing (NaN), and are taken for communities")
    return _run(_core.modularity, graph, progress, codes, resolution)


@overload
def lcc(graph: Graph, *, progress: Progress = False) -> Values: ...
@overload
def lcc(graph: GraphFrame, *, progress: Progress = False) -> DataFrame: ...
@_in_one_turn
def lcc(graph: Graph | GraphFrame, *, progress: Progress = False) -> Values | DataFrame:
    """Local clustering coefficients: of the edges that a vertex's neighbours could have, the share that they have."""
    if _is_frame(graph):
        return _on_spark("lcc", graph, progress)
    graph = _checked(graph)
    return graph._values("lcc", _run(_core.lcc, graph, progress))


def triangles(graph: Graph, *, progress: Progress = False) -> int:
    """The number of triangles, with direction ignored."""
    return _run(_core.triangles, _checked(graph), progress)


@_in_one_turn
def core_numbers(graph: Graph, *, progress: Progress = False) -> Values:
    """For each vertex, the greatest k for which it lies in a subgraph where all have k neighbours, either way."""
    cores = _run(_core.core_numbers, _checked(graph), progress)
    return graph._values("core_numbers", cores.view(np.int64))


@_in_one_turn
def spanning_forest(graph: Graph, *, progress: Progress = False) -> Table:
    """The edges of a tree of least weight for each component, with direction ignored."""
    edges = _run(_core.spanning_forest, _checked(graph), progress)
    return graph._edge_table(edges)


@_in_one_turn
def betweenness(
    graph: Graph, *, sources: Iterable[Vertex] | None = None, weighted: bool = False, progress: Progress = False
) -> Values:
    """How many shortest paths pass through each vertex, from `sources` or from all. Equal paths count in shares.

    It is not normalised, and not scaled up for a sample. With `weighted`, the weights are lengths above 0.
    """
    if isinstance(sources, str):
        raise InputTypeError("sources is a list of vertices, and this is one name")
    graph = _checked(graph)
    ids = [graph._require(source) for source in (() if sources is None else sources)]
    if sources is not None and not ids:
        return graph._values("betweenness", np.zeros(graph.num_vertices))
    scores = _run(_core.betweenness, graph, progress, ids, bool(weighted))
    return graph._values("betweenness", scores)
