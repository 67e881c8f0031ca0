"""The database."""

import math
import os
import time
import weakref
from collections.abc import Callable
from typing import Literal, NoReturn, Self, TypeVar

from teseo import _core
from teseo._errors import InputError, InputTypeError
from teseo._graph import Exports, Graph
from teseo._progress import listener
from teseo._transactions import Snapshot, Transaction
from teseo._types import Path, Progress

Result = TypeVar("Result")
Isolation = Literal["snapshot", "serializable"]


def _is_second(option: str, value: str, first: str, second: str) -> bool:
    if value not in (first, second):
        raise InputError(f"{option} is {first!r} or {second!r}, and not {value!r}")
    return value == second


def encode_path(path: Path) -> bytes:
    encoded = os.fsencode(path)
    if not encoded or b"\0" in encoded:
        raise InputError(f"{path!r} is no path")
    return encoded


class Database:
    """A default graph, which is undirected, and any number of named ones. Any thread may use it.

    Without a `path` it is in memory only. Else it is kept in that directory, which is made unless `create` is false.
    A commit returns once it is on disk; with `sync="periodic"` it returns at once, and a crash loses the last 100 ms.
    One process at a time may write. Any number may open it with `read_only=True`, and follow it with `refresh`.

    `threads` limits those of batches and of opening; 0 means all cores. `progress` shows a bar while it opens, or is
    a function that hears what share is done.
    """

    def __init__(
        self,
        path: Path | None = None,
        *,
        sync: Literal["every_commit", "periodic"] = "every_commit",
        read_only: bool = False,
        create: bool = True,
        threads: int = 0,
        progress: Progress = False,
    ) -> None:
        if threads < 0:
            raise InputError(f"threads must be at least 0, and is {threads}")
        periodic = _is_second("sync", sync, "every_commit", "periodic")
        self._path = path
        self._exports = Exports()  # only the database keeps it, and only while it is open
        folder = b"" if path is None else encode_path(path)
        with listener(progress, "opening") as hear:
            self._native = _core.Database(folder, periodic, read_only, create, threads, hear)

    def snapshot(self) -> Snapshot:
        """All that has been committed so far. Nothing is copied."""
        return Snapshot(self._native.begin(True, False), exports=weakref.ref(self._exports))

    def transaction(self, isolation: Isolation = "snapshot") -> Transaction:
        """A transaction that can write, for a `with` block.

        A write raises ConflictError if another transaction has written the same vertex or edge meanwhile. The commit
        of a "serializable" one also does, if another has changed anything that it read.
        """
        return Transaction(self._native.begin(False, _is_second("isolation", isolation, "snapshot", "serializable")))

    def transact(self, body: Callable[[Transaction], Result], isolation: Isolation = "snapshot") -> Result:
        """Runs `body(transaction)`, commits, and returns its result. After a conflict it starts again."""
        results: list[Result] = []
        self._native.transact(
            lambda session: results.append(body(Transaction(session))),
            _is_second("isolation", isolation, "snapshot", "serializable"),
        )
        return results[-1]

    def wait_for_commit(self, seen: Graph, timeout: float | None = None) -> bool:
        """Returns True once there is a commit that the snapshot does not see, or False after `timeout` seconds."""
        end = time.monotonic() + (math.inf if timeout is None else timeout)
        # In slices, between which Python handles its signals.
        while not self._native.wait_for_commit(
            seen._session, math.ceil(1000 * min(0.1, max(0, end - time.monotonic())))
        ):
            if time.monotonic() >= end:
                return False
        return True

    def refresh(self) -> bool:
        """For a read-only database: takes in what its writer has stored since, and returns whether there was any."""
        return self._native.refresh()

    def checkpoint(self, *, progress: Progress = False) -> None:
        """Writes all to disk and shortens the log, as also happens by itself."""
        with listener(progress, "checkpoint") as hear:
            self._native.checkpoint(hear)

    def backup(self, path: Path, *, progress: Progress = False) -> None:
        """Writes a snapshot, as a database of its own, to a directory that is missing or empty."""
        with listener(progress, "backup") as hear:
            self._native.backup(encode_path(path), hear)

    def check(self) -> None:
        """Verifies the engine's structures, and raises StorageError if one is broken."""
        self._native.check()

    def statistics(self) -> dict[str, int]:
        """Its memory, and counts such as those of commits, conflicts and open snapshots."""
        return self._native.statistics()

    def close(self) -> None:
        """Writes what is pending, and gives up the directory. Snapshots that are open can still be read.

        When it returns, the files are final and free. It waits for the commits and checkpoints of other threads, and
        wakes their `wait_for_commit`, which raises StateError. A later commit to disk raises StorageError.
        """
        self._exports = Exports()
        self._native.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise InputTypeError("a database cannot be pickled; in another process, open its path with read_only=True")

    def __repr__(self) -> str:
        title = "teseo.Database " + ("in memory" if self._path is None else repr(os.fspath(self._path)))
        if not self._native.is_open:
            return f"<{title}: closed>"
        with self.snapshot() as now:
            graphs = f", and the graphs {now.graphs()}" if now.graphs() else ""
            graphs += f", and the multigraphs {now.multigraphs()}" if now.multigraphs() else ""
            return f"<{title}: {now.num_vertices:,} vertices, {now.num_edges:,} edges{graphs}>"
