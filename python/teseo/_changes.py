"""What differs between two snapshots."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from teseo._attributes import to_array
from teseo._graph import Graph
from teseo._multigraph import Multigraph, refuse_multigraph
from teseo._results import Table
from teseo._types import Array


@dataclass(frozen=True, eq=False)
class Changes:
    """The net difference between two snapshots of a graph. It is false if there is none."""

    added_vertices: Array
    removed_vertices: Array
    #: With the columns source, target and weight. A removed edge has the weight that it had.
    added_edges: Table
    removed_edges: Table
    #: With the columns source, target, before and after.
    reweighted_edges: Table
    #: If attributes were asked for: a table for each whose values differ, with the columns vertex, before and after.
    vertex_values: dict[str, Table] = field(default_factory=dict)
    #: The same, with source and target. Both have the values of what was added or removed too.
    edge_values: dict[str, Table] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return any(len(part) != 0 for part in vars(self).values())

    def __repr__(self) -> str:
        sizes = {
            name: sum(map(len, part.values())) if isinstance(part, dict) else len(part)
            for name, part in vars(self).items()
        }
        counts = [f"{size:,} {name.replace('_', ' ')}" for name, size in sizes.items() if size != 0]
        return f"<teseo.Changes: {', '.join(counts) or 'none'}>"


def _tables_of(rows: list[tuple[Any, ...]], ends: list[str]) -> dict[str, Table]:
    by_attribute: dict[str, list[list[Any]]] = {}
    for name, *rest in rows:
        by_attribute.setdefault(name, []).append(rest)
    tables = {}
    for name, own in sorted(by_attribute.items()):
        *vertices, before, after = zip(*own, strict=True)
        dtype = object if isinstance(vertices[0][0], str) else np.uint64
        if len(set(map(type, before + after)) - {type(None)}) > 1:  # the graph was made anew, with another type
            values = [to_array(Graph._column_of(column)) for column in (before, after)]
        else:
            both = to_array(Graph._column_of(before + after))
            values = [both[: len(own)], both[len(own) :]]
        arrays = [*(np.array(column, dtype) for column in vertices), *values]
        tables[name] = Table(dict(zip([*ends, "before", "after"], arrays, strict=True)))
    return tables


def changes(before: Graph, after: Graph, *, attributes: bool = False) -> Changes:
    """What it takes to make one snapshot of a graph into another, either of which may be the older.

    The time follows the writes between them, and not the size of the graph. With `attributes`, it also lists the
    values that differ.
    """
    if isinstance(before, Multigraph) or isinstance(after, Multigraph):
        refuse_multigraph("changes()")
    added, removed, added_edges, removed_edges, reweighted, earlier_weights = before._changes_to(after, True)
    later = after._edge_table(reweighted)
    of_vertices, of_edges = before._value_changes_to(after) if attributes else ([], [])
    return Changes(
        after._vertices_of(added),
        before._vertices_of(removed),
        after._edge_table(added_edges),
        before._edge_table(removed_edges),
        Table(
            {"source": later["source"], "target": later["target"], "before": earlier_weights, "after": later["weight"]}
        ),
        _tables_of(of_vertices, ["vertex"]),
        _tables_of(of_edges, ["source", "target"]),
    )
