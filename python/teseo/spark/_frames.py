"""Reads the shards of a folder as one GraphFrame. Nothing runs on the cluster until that is used."""

import re
from functools import reduce
from pathlib import Path

from graphframes import GraphFrame
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as sql

from teseo import _types
from teseo._errors import FileError, MissingFileError
from teseo.spark import _folder
from teseo.spark._folder import ORDER, Piece, Step

#: A piece's place in the folder goes above these bits of a name's order.
_ORDER_BITS = 40


def _read_steps(spark: SparkSession, folder: Path, steps: list[Step], what: str, schema: str) -> DataFrame:
    if broken := [step.name for step in steps if not step.is_whole(folder)]:
        raise FileError(f"{folder / broken[0]} lacks files; export its shard again")
    directories = filter(Path.exists, (folder / step.name / what for step in steps))
    # Spark takes each path for a pattern.
    paths = ["file://" + re.sub(r"([\\*?\[\]{}])", r"\\\1", str(directory)) for directory in directories]
    return spark.read.schema(schema).parquet(*paths)


def _read_table(
    spark: SparkSession, folder: Path, piece: Piece, what: str, keys: dict[str, str], others: dict[str, str]
) -> DataFrame:
    """The rows of the first step, where for each key the last change to it wins. Both maps give the columns' types."""
    schema = ", ".join(f"{name} {kind}" for name, kind in (keys | others).items())
    rows = _read_steps(spark, folder, piece.steps[:1], what, schema)
    if len(piece.steps) == 1:
        return rows
    changes = _read_steps(spark, folder, piece.steps[1:], what, schema + ", step int, removed boolean")
    # A name that has gone and come back under another id is both removed and added in one step.
    newest = sql.struct("step", ~sql.col("removed"))
    last = changes.groupBy(*keys).agg(*(sql.max_by(name, newest).alias(name) for name in [*others, "removed"]))
    return rows.join(changes, list(keys), "left_anti").unionByName(last.where("not removed").drop("removed"))


def _unsigned(table: DataFrame, *columns: str) -> DataFrame:
    """With the ids that the bits of those columns stand for."""
    cast = "cast(if({0} < 0, {0} + 18446744073709551616, {0}) as decimal(20, 0))"
    return table.withColumns({column: sql.expr(cast.format(column)) for column in columns})


def _quoted(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


def _read_rows(spark: SparkSession, folder: Path, pieces: list[Piece], named: bool) -> tuple[DataFrame, DataFrame]:
    """Of multigraphs. All their rows are kept, and a vertex has each value from the first piece that has one."""
    id_type = "string" if named else "long"

    def read(piece: Piece, what: str, own: dict[str, str]) -> DataFrame:
        further = (piece.columns or {})[what]
        table = _read_table(spark, folder, piece, what, own, {f"c{at}": kind for at, (_, kind) in enumerate(further)})
        return table.toDF(*own, *(name for name, _ in further))

    all_vertices, all_edges = [], []
    for place, piece in enumerate(pieces):
        vertices = read(piece, "vertices", {"id": id_type} | ({ORDER: "long"} if named else {}))
        vertices = vertices.withColumn(ORDER, vertices[ORDER] + (place << _ORDER_BITS)) if named else vertices
        all_vertices.append(vertices.withColumn("piece", sql.lit(place)))
        edges = read(piece, "edges", {"src": id_type, "dst": id_type, "weight": "double"})
        back = edges.where("src != dst").toDF("dst", "src", *edges.columns[2:])
        all_edges += [edges] if piece.directed else [edges, back]
    vertices, edges = (
        reduce(lambda some, more: some.unionByName(more, allowMissingColumns=True), parts)
        for parts in (all_vertices, all_edges)
    )
    if len(pieces) > 1:
        columns = [(name, _quoted(name)) for name in vertices.columns if name not in ("id", "piece")]
        firsts = [sql.expr(f"min_by({q}, if({q} is null, null, piece))").alias(name) for name, q in columns]
        vertices = vertices.groupBy("id").agg(sql.min("piece").alias("piece"), *firsts)
    return vertices.drop("piece"), edges


def _read_edges(spark: SparkSession, folder: Path, pieces: list[Piece], named: bool) -> tuple[DataFrame, DataFrame]:
    """Of graphs. An edge has its weight from the first piece that has it."""
    id_type = "string" if named else "long"

    all_vertices, all_edges = [], []
    for place, piece in enumerate(pieces):
        vertices = _read_table(spark, folder, piece, "vertices", {"id": id_type}, {ORDER: "long"} if named else {})
        all_vertices.append(vertices.withColumn(ORDER, vertices[ORDER] + (place << _ORDER_BITS)) if named else vertices)
        edges = _read_table(spark, folder, piece, "edges", {"src": id_type, "dst": id_type}, {"weight": "double"})
        if not piece.directed:
            edges = edges.selectExpr("stack(2, src, dst, weight, dst, src, weight) as (src, dst, weight)")
        all_edges.append(edges.withColumn("piece", sql.lit(place)))
    vertices, edges = (reduce(lambda some, more: some.union(more), parts) for parts in (all_vertices, all_edges))
    if len(pieces) > 1:
        vertices = vertices.groupBy("id").agg(sql.min(ORDER).alias(ORDER)) if named else vertices.distinct()
        edges = edges.groupBy("src", "dst").agg(sql.min_by("weight", "piece").alias("weight"))
    return vertices, edges.drop("piece")


def read_folder(spark: SparkSession, path: _types.Path) -> _types.GraphFrame:
    folder = _folder.folder_at(path)
    pieces = [piece for file in _folder.shard_files(folder) for piece in _folder.read_shard(file).pieces]
    if not pieces:
        raise MissingFileError(f"{folder}: no graph has been exported to it")
    named = _folder.common_kind(pieces) == "names"
    vertices, edges = (_read_edges if pieces[0].columns is None else _read_rows)(spark, folder, pieces, named)
    if any(piece.wide for piece in pieces):
        vertices, edges = _unsigned(vertices, "id"), _unsigned(edges, "src", "dst")
    frame: _types.GraphFrame = GraphFrame(vertices, edges)
    return frame
