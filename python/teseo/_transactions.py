"""The whole database, as a transaction or a snapshot sees it."""

from collections.abc import MutableMapping
from types import TracebackType
from typing import Any, Self

from teseo import _core
from teseo._errors import InputTypeError
from teseo._graph import Graph
from teseo._meta import Meta
from teseo._multigraph import Multigraph
from teseo._progress import listener
from teseo._types import Progress


class _Whole(Graph):
    """What snapshots and transactions share."""

    def graph(self, name: str) -> Graph:
        """A named graph. Raises NotFoundError if there is none."""
        return Graph(self._session, name, self._exports)

    def graphs(self) -> list[str]:
        """The names of the graphs, without the default one."""
        return self._session.graphs()

    def multigraph(self, name: str) -> Multigraph:
        """A multigraph. Raises NotFoundError if there is none."""
        return Multigraph(self._session, name)

    def multigraphs(self) -> list[str]:
        """The names of the multigraphs."""
        return self._session.graphs("multigraph")

    @property
    def meta(self) -> MutableMapping[str, Any]:
        """Values by name for the whole database, such as how far a stream has been read. They are committed with it."""
        return Meta(self._session)

    def __enter__(self) -> Self:
        return self


class Snapshot(_Whole):
    """The whole database at one moment, from `Database.snapshot`. As a graph, it is the default one.

    Writers go on beside it. Old versions are kept for it until it is closed, by `close`, at the end of a `with`
    block, or when it and its graphs are no longer referred to.
    """

    def close(self) -> None:
        """Lets go of it. Results and live answers that were made from it stay valid."""
        self._session.close()

    def __exit__(self, *_: object) -> None:
        self.close()


def session_of_snapshot(snapshot: object, call: str) -> _core.Session:
    if not isinstance(snapshot, Snapshot):
        raise InputTypeError(
            f"{call} takes a snapshot of the whole database, as from db.snapshot(tag=...), and this is {snapshot!r:.80}"
        )
    return snapshot._session


class Transaction(_Whole):
    """Writes that become visible together, from `Database.transaction`. As a graph, it is the default one.

    A `with` block commits it, or rolls it back if the block raises. One that is dropped rolls back too.
    """

    def create_graph(self, name: str, *, directed: bool = False) -> Graph:
        """A new, empty graph. Raises InputError if the name is taken."""
        self._session.create_graph(name, directed, False)
        return self.graph(name)

    def create_multigraph(self, name: str, *, directed: bool = False) -> Multigraph:
        """A new, empty multigraph. Raises InputError if the name is taken, also by a graph."""
        self._session.create_graph(name, directed, True)
        return self.multigraph(name)

    def drop_graph(self, name: str) -> None:
        """Removes a named graph, or a multigraph. Older snapshots go on seeing it."""
        self._session.drop_graph(name)

    def restore(self, snapshot: Snapshot, name: str | None = None, *, progress: Progress = False) -> None:
        """Writes what makes the whole database, or what has that name, as it is in an older snapshot.

        The name "" stands for the default graph. Tags stay as they are.
        """
        if not isinstance(name, str | None):
            raise InputTypeError(f"the name of what is to be restored is a str, and this is {name!r:.80}")
        with listener(progress, "restoring") as hear:
            self._session.restore(session_of_snapshot(snapshot, "restore()"), name, hear)

    def commit(self) -> None:
        """Makes all writes visible. If it raises, the transaction is still open."""
        self._session.commit()

    def rollback(self) -> None:
        """Takes all writes back. It does nothing if the transaction has ended."""
        self._session.close()

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        try:
            if kind is None and self._session.is_open:
                self.commit()
        finally:
            self.rollback()
