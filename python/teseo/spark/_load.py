"""Brings a GraphFrame back into a graph."""

import math
from collections.abc import Iterator
from typing import Any

import pyarrow
from graphframes import GraphFrame
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as sql

from teseo import _core
from teseo._columns import edge_list, vertex_list
from teseo._errors import InputError, InputTypeError, StateError
from teseo._graph import Graph
from teseo.spark._plain import PlainGraph

_BATCH_ROWS = 1 << 16
#: The driver's Java process holds one partition at a time.
_PARTITION_ROWS = 1 << 19


def _batches(table: DataFrame, rows: int) -> Iterator[Any]:
    """The rows as tuples of lists, which cross into Python many times as fast as rows do."""
    numbered = table.withColumn("batch", sql.expr(f"monotonically_increasing_id() div {_BATCH_ROWS}"))
    spread = numbered.repartition(max(1, math.ceil(rows / _PARTITION_ROWS)), "batch")
    packed = spread.groupBy("batch").agg(sql.collect_list(sql.struct(*table.columns)).alias("rows"))
    yield from packed.select(*(f"rows.{name}" for name in table.columns)).toLocalIterator(prefetchPartitions=True)


def _as_sent(plain: PlainGraph, name: str) -> Column:
    """A name, or the 64 bits of an id as a long."""
    if plain.id_type in ("string", "long"):
        return sql.col(name)
    return sql.expr(f"cast(if({name} > {2**63 - 1}, {name} - {2**64}, {name}) as long)").alias(name)


def load_frame(graph: Graph, frame: GraphFrame) -> int:
    if not isinstance(graph, Graph):
        raise InputTypeError(f"load takes a teseo graph and then a GraphFrame, and has a {type(graph).__name__} first")
    if graph._session.is_read_only:
        raise StateError("load writes to a graph in a transaction, and this is a snapshot")
    before = graph.num_edges
    plain = PlainGraph(frame, weighted=True, directed=graph.directed)
    plain.refuse_weights("true", "a weight must be a number")
    if not plain.named and (bad := plain.vertices.where(f"id < 0 or id > {2**64 - 2}").head()) is not None:
        raise InputError(f"an id lies from 0 to 2**64 - 2, and this is {bad.id}")

    def as_ids(values: list[Any]) -> Any:
        if plain.named:
            return pyarrow.array(values, pyarrow.large_string())
        return pyarrow.array(values, pyarrow.int64()).view(pyarrow.uint64())

    # All goes in as one batch, so that a failure changes nothing. The vertices come first, each as a self-loop.
    # Names come in their order, which gives them their ids.
    order = plain.order().alias("order")
    listed = plain.vertices.select(_as_sent(plain, "id"), order)
    chunks = [
        pyarrow.table({"id": as_ids(ids), "order": pyarrow.array(orders, pyarrow.int64())})
        for ids, orders in _batches(listed, plain.size)
    ]
    if not chunks:
        return 0
    ids = pyarrow.concat_tables(chunks).sort_by([("order", "ascending"), ("id", "ascending")])["id"]
    parts = [pyarrow.table({"source": ids[:0], "target": ids[:0], "weight": pyarrow.repeat(1.0, 0)})]
    edges = plain.edges.select(_as_sent(plain, "src"), _as_sent(plain, "dst"), "weight")
    for sources, targets, weights in _batches(edges, plain.edges.count()):
        parts.append(pyarrow.table({"source": as_ids(sources), "target": as_ids(targets), "weight": weights}))
    rows = edge_list(pyarrow.concat_tables(parts), None, None, None, None, None)
    vertices = vertex_list(ids)
    del parts, chunks, ids
    graph._insert(rows, _core.Repeated["first"], None, None, vertices)
    return graph.num_edges - before
