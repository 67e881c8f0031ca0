"""Writes snapshots as Parquet parts: all of a graph, or what has changed since its last export."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow
from pyarrow import parquet

from teseo import _types
from teseo._errors import Error, FileError, InputError, InputTypeError, StateError
from teseo._graph import Exports, Graph
from teseo._multigraph import Multigraph
from teseo._results import Table
from teseo._types import Array
from teseo._warn import warn
from teseo.spark import _folder
from teseo.spark._folder import ORDER, Piece, Shard, Step
from teseo.spark._rows import further_columns

#: The rows of one file. It bounds the memory of an export, and is a fair task for Spark.
PART_ROWS = 1 << 19

_Edges = tuple[Array, Array, Array]


class _StepWriter:
    """Writes the parts of one step. The rows of a step after the first also say its number, and if they are removed."""

    def __init__(self, directory: Path, number: int) -> None:
        self._directory = directory
        self._number = number
        self._parts = 0
        self._rows = 0
        self.wide = False

    def vertices(self, graph: Graph, ids: Array, removed: bool = False, more: dict[str, object] | None = None) -> None:
        self.wide |= len(ids) != 0 and ids.item(-1) >= 2**63
        order = {ORDER: ids.view(np.int64)} if graph._named else {}
        self._write("vertices", {"id": self._column(graph, ids)} | order | (more or {}), len(ids), removed)

    def edges(self, graph: Graph, edges: _Edges, removed: bool = False) -> None:
        sources, targets, weights = edges
        columns = {"src": self._column(graph, sources), "dst": self._column(graph, targets), "weight": weights}
        self._write("edges", columns, len(weights), removed)

    def rows(self, graph: Graph, table: Table, more: dict[str, object]) -> None:
        def end(column: Array) -> object:
            return pyarrow.array(column, pyarrow.large_string()) if graph._named else column.view(np.int64)

        columns = {"src": end(table["source"]), "dst": end(table["target"]), "weight": table["weight"]}
        self._write("edges", columns | more, len(table), False)

    def finish(self) -> Step:
        for directory in [*self._directory.glob("*"), self._directory] if self._rows else []:
            _folder.sync(directory)
        return Step(self._directory.name, self._rows, self._parts)

    @staticmethod
    def _column(graph: Graph, ids: Array) -> object:
        if not graph._named:
            return ids.view(np.int64)  # Spark has no unsigned numbers
        distinct, places = np.unique(ids, return_inverse=True)
        return pyarrow.array(graph._names_of(distinct), pyarrow.large_string()).take(places)

    def _write(self, what: str, columns: dict[str, object], rows: int, removed: bool) -> None:
        if self._number != 0:
            columns |= {"step": np.full(rows, self._number, np.int32), "removed": np.full(rows, removed)}
        table = pyarrow.table(columns)
        for start in range(0, rows, PART_ROWS):
            file = self._directory / what / f"part-{self._parts:05}.parquet"
            file.parent.mkdir(parents=True, exist_ok=True)
            parquet.write_table(table.slice(start, PART_ROWS), file, use_dictionary=["src", "step"], store_schema=False)
            _folder.sync(file)
            self._parts += 1
        self._rows += rows


def _kind_of(graph: Graph) -> str | None:
    if graph._named:
        return "names"
    return "numbers" if graph.num_vertices else None


def _write_whole(graph: Graph, directory: Path) -> Piece:
    writer = _StepWriter(directory, 0)
    graph._stream_ids(PART_ROWS, lambda ids: writer.vertices(graph, ids))
    graph._stream_edges(PART_ROWS, lambda edges: writer.edges(graph, edges))
    return Piece(graph.directed, _kind_of(graph), writer.wide, [writer.finish()])


def _write_rows(multigraph: Multigraph, directory: Path) -> Piece:
    writer, ends, rows = _StepWriter(directory, 0), multigraph._ends, multigraph.edges()
    of_vertices, vertex_arrays = further_columns(multigraph.vertex_table(), "vertices", 1)
    of_edges, edge_arrays = further_columns(rows, "edges", 3)
    writer.vertices(ends, ends._ids(), more=vertex_arrays)
    writer.rows(ends, rows, edge_arrays)
    columns = {"vertices": of_vertices, "edges": of_edges}
    return Piece(multigraph.directed, _kind_of(ends), writer.wide, [writer.finish()], columns)


def _write_changes(piece: Piece, before: Graph, graph: Graph, directory: Path) -> Piece | None:
    """Nothing if it is better to write the whole graph.

    Spark reads all steps each time. So a piece starts anew once its changes have more rows than its first step, which
    keeps both the reading and the writing in proportion.
    """
    room = piece.steps[0].rows - sum(step.rows for step in piece.steps[1:])
    if piece.kind != _kind_of(graph) or abs(graph.num_edges - before.num_edges) > room:
        return None
    if not all(step.is_whole(directory.parent) for step in piece.steps):
        return None
    try:
        added, removed, added_edges, removed_edges, reweighted, _ = before._changes_to(graph, False)
    except Error:
        return None  # the graph has been dropped or emptied, and has started anew
    rows = len(added) + len(removed) + len(added_edges[0]) + len(removed_edges[0]) + len(reweighted[0])
    if rows == 0 or rows > room:
        return piece if rows == 0 else None
    writer = _StepWriter(directory, len(piece.steps))
    writer.vertices(graph, added)
    writer.vertices(before, removed, removed=True)
    writer.edges(graph, added_edges)
    writer.edges(graph, reweighted)
    writer.edges(before, removed_edges, removed=True)
    return Piece(piece.directed, piece.kind, piece.wide or writer.wide, [*piece.steps, writer.finish()])


class _Export:
    """One call's work on one shard."""

    def __init__(self, file: Path, incremental: bool) -> None:
        self._file = file
        self._incremental = incremental
        self._earlier = _folder.read_shard(file) if file.exists() else Shard()
        self._pieces: list[Piece] = []
        self._begun: list[str] = []
        self._to_keep: WeakKeyDictionary[Exports, dict[str, Graph]] = WeakKeyDictionary()

    def add(self, graph: object) -> None:
        if not isinstance(graph, Graph | Multigraph):
            raise InputTypeError(f"an export takes teseo graphs, as from db.snapshot(), not a {type(graph).__name__}")
        session = (graph._ends if isinstance(graph, Multigraph) else graph)._session
        if not session.is_read_only:
            raise StateError("an export takes a snapshot, and this is a transaction")
        self._begun.append(_folder.new_step_name())
        directory = self._file.with_name(self._begun[-1])
        if isinstance(graph, Multigraph):
            self._pieces.append(_write_rows(Multigraph(session.twin(), graph.name), directory))
            return
        exports = graph._exports() if graph._exports is not None else None
        graph = graph._twin()
        if listed := ", ".join(map(repr, graph._attribute_names(False) + graph._attribute_names(True))):
            warn(f"left out the attributes {listed}; only those of a multigraph go to Spark")
        piece = None
        if self._incremental and exports is not None:
            piece = self._continue_piece(exports.by_file.get(str(self._file), {}), graph, directory)
        self._pieces.append(piece or _write_whole(graph, directory))
        if exports is not None:
            kept = self._to_keep.setdefault(exports, {})
            if self._incremental:
                kept[self._pieces[-1].steps[-1].name] = graph

    def _continue_piece(self, kept: dict[str, Graph], graph: Graph, directory: Path) -> Piece | None:
        for piece in self._earlier.pieces:
            before = kept.get(piece.steps[-1].name)
            if before is not None and before.name == graph.name:
                return _write_changes(piece, before, graph, directory)
        return None

    def publish(self) -> None:
        if not self._pieces:
            raise InputError("there is no graph to export")
        # Only to refuse a mix of names and numbers before it is published.
        others = [_folder.read_shard(file) for file in _folder.shard_files(self._file.parent) if file != self._file]
        _folder.common_kind(self._pieces + [piece for shard in others for piece in shard.pieces])
        replaced = sorted(self._earlier.step_names() - Shard(self._pieces).step_names())
        _folder.write_shard(self._file, Shard(self._pieces, replaced or self._earlier.retired))
        for exports, kept in self._to_keep.items():
            exports.by_file[str(self._file)] = kept
        _folder.sync(self._file.parent)
        self._delete(self._earlier.retired if replaced else [])

    def delete_unpublished(self) -> None:
        """The list on disk decides, since Ctrl-C may have come just after it was replaced."""
        published = _folder.read_shard(self._file).step_names() if self._file.exists() else set()
        self._delete([step for step in self._begun if step not in published])

    def _delete(self, steps: list[str]) -> None:
        for step in steps:
            shutil.rmtree(self._file.with_name(step), ignore_errors=True)


@contextmanager
def _writing_to(folder: Path) -> Iterator[None]:
    try:
        yield
    except Error:
        raise
    except OSError as error:
        raise FileError(f"{folder}: cannot export to it: {error}") from error


def export_shard(graphs: Iterable[object], path: _types.Path, shard: str, incremental: bool) -> None:
    folder = _folder.folder_at(path)
    file = _folder.shard_file(folder, shard)
    with ExitStack() as stack:
        with _writing_to(folder):
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(_folder.locked(file))
        export = _Export(file, incremental)
        stack.callback(export.delete_unpublished)
        for graph in graphs:  # what a generator raises is its own error
            with _writing_to(folder):
                export.add(graph)
            del graph  # so that it can be freed before a generator opens the next
        with _writing_to(folder):
            export.publish()
