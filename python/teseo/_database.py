"""The database."""

import math
import os
import time
import weakref
from collections.abc import Callable
from datetime import datetime
from typing import Literal, NoReturn, Self, TypeVar

from teseo import _core
from teseo._errors import InputError, InputTypeError
from teseo._graph import Exports, Graph
from teseo._progress import listener
from teseo._transactions import Snapshot, Transaction, session_of_snapshot
from teseo._types import Path, Progress

Result = TypeVar("Result")
Isolation = Literal["snapshot", "serializable"]


def _is_second(option: str, value: str, first: str, second: str) -> bool:
    if value not in (first, second):
        raise InputError(f"{option} is {first!r} or {second!r}, and not {value!r}")
    return value == second


def _tag_name(name: object) -> str:
    if not isinstance(name, str):
        raise InputTypeError(f"the name of a tag is a str, and this is {name!r:.80}")
    return name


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

    def snapshot(self, *, tag: str | None = None) -> Snapshot:
        """All that has been committed so far, or the version that has that tag. Nothing is copied."""
        session = self._native.begin(True, False) if tag is None else self._native.tagged(_tag_name(tag))
        return Snapshot(session, exports=weakref.ref(self._exports))

    def tag(self, name: str, snapshot: Snapshot | None = None, *, progress: Progress = False) -> None:
        """Keeps the newest version, or that of a snapshot, under a name. It is on disk when this returns.

        That takes as long as a commit, and for an older version as a checkpoint. A name that is taken is an InputError.
        """
        session = None if snapshot is None else session_of_snapshot(snapshot, "tag()")
        with listener(progress, "checkpoint") as hear:
            self._native.tag(_tag_name(name), session, hear)

    def tags(self) -> dict[str, datetime]:
        """The time at which each tag was given, oldest version first."""
        return self._native.tags()

    def untag(self, name: str) -> None:
        """Gives up a tag, and the space of what only that version has. Raises NotFoundError if there is none."""
        self._native.untag(_tag_name(name))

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
