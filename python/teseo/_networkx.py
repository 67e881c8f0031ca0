"""Graphs from and to NetworkX, which is imported only here."""

from collections.abc import Collection, Iterator, Mapping, MutableMapping
from numbers import Integral
from typing import Any, Literal, overload

from teseo import _core
from teseo._attributes import Wanted, columns_in, names_in
from teseo._columns import edge_list, row_list, vertex_list
from teseo._database import Database
from teseo._errors import InputError, InputTypeError, NotFoundError
from teseo._files import new_graph, new_multigraph, snapshot_of
from teseo._graph import Graph, warn_if_empty_default
from teseo._meta import Meta
from teseo._multigraph import Multigraph
from teseo._results import Table
from teseo._rows import times_of_rows, weights_in
from teseo._transactions import Snapshot
from teseo._warn import warn


def _set_meta(meta: MutableMapping[str, Any], values: Mapping[object, Any]) -> None:
    for key, value in values.items():
        try:
            meta[str(key)] = value
        except InputError:
            warn(f"left out the graph's own attribute {key!r}, which is not a bool, a number, a str or a time")


def _nodes_with(vertices: object, columns: Mapping[str, object]) -> _core.EdgeList:
    nodes = vertex_list(vertices, None, columns)
    warn(*nodes.rename_reserved(_core.OwnColumns["vertices"]))
    return nodes


def snapshot_with(
    vertices: object,
    edges: tuple[object, object, object],
    directed: bool,
    of_vertices: Mapping[str, object] | None = None,
    of_edges: Mapping[str, object] | None = None,
    meta: Mapping[object, Any] | None = None,
) -> Snapshot:
    """Of a new database. Whether self-loops deserve a warning is for the caller to say."""
    database = Database()
    with database.transaction() as transaction:
        graph = new_graph(transaction, directed)
        nodes, rows = _nodes_with(vertices, of_vertices or {}), edge_list(*edges, None, None, None, of_edges or {})
        warn(*rows.rename_reserved(_core.OwnColumns["edges"]))
        graph._insert_vertices(nodes)
        graph._insert(rows, _core.Repeated["first"])
        _set_meta(transaction.meta, meta or {})
    return snapshot_of(database, graph.name)


def _chosen(groups: list[dict[Any, Any]], attributes: Wanted | None) -> list[dict[Any, Any]]:
    """Of the columns of the nodes, and of those of the edges."""
    names = names_in(attributes or False)
    for name in names or ():
        if not any(name in columns for columns in groups):
            raise NotFoundError(f"no node or edge has the attribute {name!r}")

    def is_kept(name: object, values: tuple[object, ...]) -> bool:
        if names is not None:
            return name in names
        return not any(issubclass(kind, Collection) and not issubclass(kind, str) for kind in set(map(type, values)))

    kept = [{name: values for name, values in columns.items() if is_kept(name, values)} for columns in groups]
    left_out = dict.fromkeys(
        name for columns, own in zip(groups, kept, strict=True) for name in columns if name not in own
    )
    if left_out and (attributes is None or names is None):
        advice = "; to keep them, say so (attributes=True)" if attributes is None else ", whose values have parts"
        warn(f"left out the attributes {', '.join(map(repr, left_out))}{advice}")
    return kept


def _with_keys(graph: Any) -> list[tuple[Any, Any, Any]]:
    """The edges of a multigraph. Their keys are an attribute, unless they only count the edges of each pair."""
    rows = list(graph.edges(keys=True, data=True))
    if all(type(key) is int and 0 <= key < graph.number_of_edges(u, v) for u, v, key, _ in rows):
        return [(u, v, data) for u, v, _, data in rows]
    are_alike = len({type(key) for _, _, key, _ in rows}) == 1 and isinstance(rows[0][2], int | str)
    return [(u, v, {"key": key if are_alike else str(key)} | data) for u, v, key, data in rows]


@overload
def from_networkx(graph: Any, *, multigraph: Literal[True], **options: Any) -> Multigraph: ...
@overload
def from_networkx(graph: Any, **options: Any) -> Snapshot: ...
def from_networkx(  # type: ignore[misc]
    graph: Any,
    *,
    weight: str | None = "weight",
    attributes: Wanted | None = None,
    multigraph: bool = False,
    time: str | bool = True,
) -> Snapshot | Multigraph:
    """A snapshot of a NetworkX graph, in a new database in memory. Its nodes must be all int, or all str.

    An edge without the attribute `weight` has the weight 1, with a warning unless the graph seems to have no weights or
    `weight` is None. `attributes` names the others to keep, or is True for all or False for none. By default they are
    left out with a warning, and so are self-loops. With True, the graph's own attributes go to the snapshot's
    `meta`.

    With `multigraph=True` it gives a Multigraph, with every edge and by default every attribute. `time` is the
    attribute with their times, or False for none; by default it is "time", if any edge has that.
    """
    if graph.is_multigraph() and not multigraph:
        raise InputError("a teseo graph has no parallel edges; keep them in a multigraph (multigraph=True)")
    if time is not True and not multigraph:
        raise InputError("time= is for a multigraph (multigraph=True)")
    attributes = True if multigraph and attributes is None else attributes
    if (odd := next((node for node in graph if not isinstance(node, str | Integral)), None)) is not None:
        raise InputTypeError(
            f"a vertex is an int or a str, and the graph has the node {odd!r}; relabel its nodes first"
        )
    rows = _with_keys(graph) if graph.is_multigraph() else list(graph.edges(data=True))
    rows, times = times_of_rows(rows, None if time is True else time) if multigraph else (rows, None)
    sources, targets, dicts = zip(*rows, strict=True) if rows else ((), (), ())
    weights = None if weight is None else weights_in(dicts, weight, attributes is True)
    of_edges = {} if attributes is False else columns_in(dicts)
    if weight not in (names_in(attributes or False) or ()):
        of_edges.pop("weight" if weight is None else weight, None)
    of_nodes = {} if attributes is False else columns_in([data for _, data in graph.nodes(data=True)])
    of_nodes, of_edges = _chosen([of_nodes, of_edges], attributes)
    meta = graph.graph if attributes is True else None
    if multigraph:
        nodes = _nodes_with(list(graph), of_nodes)
        events = row_list(sources, targets, weights, None, None, None, times, of_edges, None)
        warn(*events.rename_reserved(_core.OwnColumns["rows"]))

        def fill(made: Multigraph) -> None:
            made._ends._add_rows(events, None, nodes)
            _set_meta(Meta(made._ends._session), meta or {})

        return new_multigraph(graph.is_directed(), fill)
    snapshot = snapshot_with(list(graph), (sources, targets, weights), graph.is_directed(), of_nodes, of_edges, meta)
    if snapshot.num_edges != len(rows):
        warn(f"skipped {len(rows) - snapshot.num_edges} self-loops")
    return snapshot


def _with_dicts(table: Table, ends: int) -> Iterator[tuple[Any, ...]]:
    names = table.columns[ends:]
    for row in table:
        yield *row[:ends], {name: value for name, value in zip(names, row[ends:], strict=True) if value is not None}


def to_networkx(graph: Graph | Multigraph) -> Any:
    """A NetworkX Graph or DiGraph with all attributes, and with the weights in the attribute "weight".

    A multigraph gives a MultiGraph or MultiDiGraph, with the times in the attribute "time".
    """
    import networkx

    if isinstance(graph, Multigraph):
        result = networkx.MultiDiGraph() if graph.directed else networkx.MultiGraph()
        edges = graph.edges()
    else:
        warn_if_empty_default(graph)
        result = networkx.DiGraph() if graph.directed else networkx.Graph()
        edges = graph.edges(attributes=True)
    result.add_nodes_from(_with_dicts(graph.vertex_table(), 1))
    if len(edges.columns) == 3:
        result.add_weighted_edges_from(edges)
    else:
        result.add_edges_from(_with_dicts(edges, 2))
    return result
