"""Graph files."""

import os
from collections.abc import Callable, Sequence
from typing import Any, Literal, overload

from teseo import _core
from teseo._attributes import Wanted, names_in, rule_called
from teseo._database import Database, encode_path
from teseo._errors import InputError, InputTypeError, MissingFileError
from teseo._graph import Graph, warn_if_empty_default
from teseo._multigraph import Multigraph
from teseo._parquet import ParquetFile, is_parquet, write_parquet
from teseo._progress import listener
from teseo._results import Table, Values
from teseo._transactions import Snapshot, Transaction
from teseo._types import Path, Progress, Repeated
from teseo._warn import warn


def new_graph(transaction: Transaction, directed: bool) -> Graph:
    """The default graph cannot be directed."""
    return transaction.create_graph("graph", directed=True) if directed else transaction


def snapshot_of(database: Database, name: str) -> Snapshot:
    """One that is that graph itself."""
    return Snapshot(database.snapshot()._session, name)


def new_multigraph(directed: bool, fill: Callable[[Multigraph], object]) -> Multigraph:
    """In a snapshot of a new database."""
    database = Database()
    with database.transaction() as transaction:
        fill(transaction.create_multigraph("graph", directed=directed))
    return database.snapshot().multigraph("graph")


def _format_called(name: str | None) -> _core.Format | None:
    if name is not None and name not in _core.Format.__members__:
        raise InputError(f"the format {name!r} is none of {[*_core.Format.__members__, 'parquet']}")
    return None if name is None else _core.Format[name]


def _require_same_kind(path: Path, format: str | None, vertices: Path | None) -> None:
    if vertices is not None and is_parquet(vertices, None) != is_parquet(path, format):
        raise InputError("the table of vertices is Parquet for edges in Parquet, and otherwise CSV or TSV")


@overload
def read(path: Path, *, into: Multigraph, **options: Any) -> Multigraph: ...
@overload
def read(path: Path, *, multigraph: Literal[True], **options: Any) -> Multigraph: ...
@overload
def read(path: Path, **options: Any) -> Graph: ...
def read(  # type: ignore[misc]
    path: Path,
    *,
    into: Graph | Multigraph | None = None,
    format: str | None = None,
    directed: bool | None = None,
    columns: Sequence[str | int] = (),
    names: bool = False,
    bipartite: bool | None = None,
    encoding: str = "",
    attributes: Wanted | None = None,
    vertices: Path | None = None,
    repeated: Repeated | None = None,
    multigraph: bool = False,
    time: str | int | bool = True,
    day_first: bool | None = None,
    progress: Progress = False,
) -> Graph | Multigraph:
    """Reads a graph file, and returns a snapshot of it in a new database in memory; or adds it to the graph `into`.

    The format is found from the content, and the file may be compressed or in an archive. A graph is undirected unless
    its file or `directed` says otherwise. `columns` has the source, the target and perhaps the weight, by heading or by
    position from 1. `names` makes the ids str even if they look like numbers, and `bipartite` keeps the sources and the
    targets apart. What had to be assumed or skipped is an InputWarning.

    `attributes` names those to keep, or is True for all or False for none. By default they are left out with a warning.
    `vertices` is a further file, with a table of the vertices and their attributes. `repeated` is as for `add_edges`.

    With `multigraph=True`, or `into` one, every row is kept, and by default every attribute. `time` is the column of
    their times, or False for none; by default it is one that looks like it. `day_first` is for dates like 03/04/2024.
    """
    if into is not None and not isinstance(into, Graph | Multigraph):
        raise InputTypeError(f"into= takes a transaction or one of its graphs, not a {type(into).__name__}")
    if multigraph and isinstance(into, Graph):
        raise InputTypeError("with multigraph=True, into= takes a multigraph, as from tx.create_multigraph(name)")
    multigraph = multigraph or isinstance(into, Multigraph)
    if multigraph and repeated is not None:
        raise InputError("a multigraph keeps every row; give repeated= to its view()")
    if not multigraph and (time not in (True, None) or day_first is not None):
        raise InputError("time= and day_first= are for a multigraph (multigraph=True)")
    time_column = time if isinstance(time, bool) else True if time is None else str(time)
    rule = rule_called("first" if repeated is None else repeated)
    _require_same_kind(path, format, vertices)
    if os.fspath(path) != "-" and not os.path.exists(path):
        raise MissingFileError(f"{os.fspath(path)}: there is no such file")
    chosen = columns.split(",") if isinstance(columns, str) else [str(column) for column in columns]
    file: _core.GraphFile | ParquetFile
    if is_parquet(path, format):
        if names or bipartite or encoding:
            raise InputError("names=, bipartite= and encoding= are not for Parquet, whose columns have types")
        kept = True if multigraph and attributes is None else attributes
        file = ParquetFile(path, directed, chosen, kept, vertices, (time_column, day_first) if multigraph else None)
    else:
        with listener(progress, "reading") as hear:
            known = _format_called(format)
            wanted = attributes if isinstance(attributes, bool | None) else list(map(str, names_in(attributes) or ()))
            table = b"" if vertices is None else encode_path(vertices)
            file = _core.read_file(
                encode_path(path),
                known,
                directed,
                encoding,
                chosen,
                names,
                bipartite,
                wanted,
                table,
                multigraph,
                time_column,
                day_first,
                hear,
            )
    if into is not None and into.directed != file.directed:
        raise InputError(
            f"the file's direction is not the graph's; give directed={into.directed}, "
            f"or read it into tx.create_{'multi' if multigraph else ''}graph(name, directed={file.directed})"
        )
    warn(*file.warnings)
    if isinstance(into, Multigraph):
        file.load(into._ends, rule)
        return into
    if multigraph:
        return new_multigraph(file.directed, lambda rows: file.load(rows._ends, rule))
    if into is not None:
        graph, skipped = into, file.load(into, rule)
    else:
        database = Database()
        with database.transaction() as transaction:
            graph = new_graph(transaction, file.directed)
            skipped = file.load(graph, rule)
        graph = snapshot_of(database, graph.name)
    self_loops, repeats, weights_differ = skipped
    if repeated is not None and self_loops:
        warn(f"{os.fspath(path)}: skipped {self_loops} self-loops")
    elif repeated is None and (self_loops or repeats):
        other = "another weight or other attributes" if attributes else "another weight"
        weights = f"; some of those have {other}, and the first was kept" if weights_differ else ""
        warn(
            f"{os.fspath(path)}: skipped {self_loops} self-loops and {repeats} repeated edges{weights}"
            " (multigraph=True keeps every row)"
        )
    return graph


def write(
    graph: Graph | Multigraph | Table | Values,
    path: Path,
    *,
    format: str | None = None,
    vertices: Path | None = None,
    progress: Progress = False,
) -> None:
    """Writes a graph or multigraph and its attributes, in the format that the name suggests.

    The file appears whole or not at all. What the format cannot hold is an InputWarning. `vertices` is a further
    file, for a table of the vertices and their attributes. Parquet also takes a table or a kernel's result.
    """
    _require_same_kind(path, format, vertices)
    if isinstance(graph, Graph):
        warn_if_empty_default(graph)
    if is_parquet(path, format):
        warn(*write_parquet(graph, path, vertices, progress))
        return
    if isinstance(graph, Multigraph):
        graph = graph._ends
    if not isinstance(graph, Graph):
        raise InputError("only a graph can be written in this format; write it as Parquet, or use to_pandas()")
    with listener(progress, "writing") as hear:
        table = b"" if vertices is None else encode_path(vertices)
        messages = _core.write_file(graph, encode_path(path), _format_called(format), table, hear)
    warn(*messages)
