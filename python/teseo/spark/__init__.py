"""For a graph that outgrows one machine: it goes on as a GraphFrame on a Spark cluster, with the same kernels.

This needs the extra `teseo[spark]`, and Java. Neither is touched before the first call.
"""

from collections.abc import Iterable, Mapping
from importlib.util import find_spec
from typing import TypeAlias

from teseo._graph import Graph, warn_if_empty_default
from teseo._multigraph import Multigraph
from teseo._types import GraphFrame, Path, SparkSession
from teseo.spark._setup import SetupError

__all__ = ["SetupError", "export", "load", "session", "to_graphframe"]

SetupError.__module__ = __name__

_Graphs: TypeAlias = Graph | Multigraph | Iterable[Graph | Multigraph]


def _require(*modules: str) -> None:
    if missing := [module for module in modules if find_spec(module) is None]:
        raise SetupError(f'this needs {" and ".join(missing)}; run pip install ".[spark]" in a clone of teseo')


def session(master: str = "local[*]", *, config: Mapping[str, object] | None = None) -> SparkSession:
    """A SparkSession on that master, with GraphFrames and any further settings. A local one listens on loopback only.

    The jars are taken from Maven's local repository, or else fetched into it from Maven Central, or from the mirror
    that `~/.m2/settings.xml` names. Raises SetupError if Java is missing, or the jars cannot be had.
    """
    _require("pyspark", "graphframes")
    from teseo.spark._session import start

    return start(master, config or {})


def export(graphs: _Graphs, folder: Path, *, shard: str = "main", incremental: bool = True) -> None:
    """Writes a snapshot, or several, to a folder as Parquet files. This needs neither Java nor a session.

    It replaces what the folder had under the name `shard`, and leaves the other shards, so each machine can write its
    own. Writers go on meanwhile. Several graphs are taken one at a time, so a generator may open each in turn.

    A Database keeps the snapshot that was exported, and its next export to the same shard writes only the changes.
    With `incremental=False`, it writes everything and keeps nothing. A multigraph is always written whole.
    """
    _require("pyarrow")
    from teseo.spark._export import export_shard

    if isinstance(graphs, Graph):
        warn_if_empty_default(graphs)
    is_many = isinstance(graphs, Iterable) and not isinstance(graphs, Graph | Multigraph)
    export_shard(graphs if is_many else [graphs], folder, shard, incremental)


def to_graphframe(
    graphs: _Graphs | None,
    spark: SparkSession,
    folder: Path,
    *,
    shard: str = "main",
    incremental: bool = True,
) -> GraphFrame:
    """Exports as `export` does, and returns all shards of the folder as one GraphFrame. With None it only reads them.

    Every machine of the cluster must have the folder under the same path. The vertices have the column id, and the
    edges src, dst and weight. An undirected edge is there in both directions. A multigraph brings every row, with
    its time and attributes, and the attributes of its vertices.
    """
    _require("pyspark", "graphframes", "pyarrow")
    from teseo.spark._frames import read_folder
    from teseo.spark._session import require_graphframes

    require_graphframes(spark)
    if graphs is not None:
        export(graphs, folder, shard=shard, incremental=incremental)
    return read_folder(spark, folder)


def load(graph: Graph, frame: GraphFrame) -> int:
    """Adds the vertices and edges of any GraphFrame to a graph in a transaction, and returns how many edges were new.

    Self-loops and edges that the graph has are skipped. Of repeated edges the lightest counts, and in an undirected
    graph also of opposite ones. Without a column weight, in any case, all weights are 1.
    """
    _require("pyspark", "graphframes", "pyarrow")
    from teseo.spark._load import load_frame

    return load_frame(graph, frame)
