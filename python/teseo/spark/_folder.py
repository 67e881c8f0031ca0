"""The folder that exports write and Spark reads. docs/internals/storage-format.md describes it.

Parquet files never change. An export writes a new directory of them, and then replaces its shard's list in one step.
"""

import errno
import fcntl
import json
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path

from teseo._errors import FileError, InputError, InputTypeError

#: That of a shard with graphs, which all releases read, and that of one with multigraphs.
FORMAT, FORMAT_OF_ROWS = 1, 2
#: The column of the vertices that says in which order their names came. Labels are chosen by it.
ORDER = "teseo_order"
_SUFFIX = ".teseo.json"
_STEP_NAME = re.compile(r"teseo-[0-9a-f]{32}")


@dataclass(frozen=True)
class Step:
    """A directory with the Parquet parts of one export of one graph, in `vertices` and `edges`."""

    name: str
    rows: int
    parts: int

    def is_whole(self, folder: Path) -> bool:
        return sum(1 for _ in (folder / self.name).glob("*/*.parquet")) == self.parts


@dataclass(frozen=True)
class Piece:
    """One graph of a shard. Its first step has all of it, and each later one the changes since the step before."""

    directed: bool
    #: What the vertices go by: "names", "numbers", or None while there has been no vertex.
    kind: str | None
    #: Whether an id has been 2**63 or more, which Spark's long cannot hold.
    wide: bool
    steps: list[Step]
    #: For a multigraph: the name and Spark's type of each further column of its "vertices" and its "edges".
    columns: dict[str, list[list[str]]] | None = None


@dataclass(frozen=True)
class Shard:
    pieces: list[Piece] = field(default_factory=list)
    #: Steps that were last replaced. They stay for the frames that were made before, until others take their place.
    retired: list[str] = field(default_factory=list)

    def step_names(self) -> set[str]:
        return {step.name for piece in self.pieces for step in piece.steps}


def new_step_name() -> str:
    return f"teseo-{uuid.uuid4().hex}"


def folder_at(path: str | os.PathLike[str]) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputTypeError(f"the folder must be a path, and is a {type(path).__name__}")
    text = os.fspath(path)
    if not text or re.match(r"[\w+.-]+:/", text):
        raise InputError(f"the folder must be a path that all machines have mounted, and is {text!r}")
    return Path(text).resolve()


def shard_file(folder: Path, shard: str) -> Path:
    if not isinstance(shard, str) or not re.fullmatch(r"\w[\w.-]*", shard):
        raise InputError(f"a shard's name has letters, digits, '_', '.' and '-', and this is {shard!r}")
    return folder / (shard + _SUFFIX)


def shard_files(folder: Path) -> list[Path]:
    """By the names of their shards."""
    return sorted(folder.glob("*" + _SUFFIX), key=lambda file: file.name.removesuffix(_SUFFIX))


def read_shard(file: Path) -> Shard:
    try:
        content = json.loads(file.read_bytes())
        if content["format"] not in (FORMAT, FORMAT_OF_ROWS):
            raise ValueError(
                f"it has format {content['format']}, and this version of teseo knows {FORMAT} and {FORMAT_OF_ROWS}"
            )
        pieces = [Piece(**piece | {"steps": [Step(**step) for step in piece["steps"]]}) for piece in content["pieces"]]
        shard = Shard(pieces, content["retired"])
        # An export deletes the directories that are named here.
        if not all(map(_STEP_NAME.fullmatch, [*shard.step_names(), *shard.retired])):
            raise ValueError("it names a directory that no export has written")
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise FileError(
            f"{file}: cannot read it: {error}; if it is damaged, delete it and export its shard again"
        ) from None
    return shard


def write_shard(file: Path, shard: Shard) -> None:
    partial = file.with_name(f".{new_step_name()}")
    content = asdict(shard, dict_factory=lambda items: {k: v for k, v in items if k != "columns" or v is not None})
    format = FORMAT_OF_ROWS if any(piece.columns is not None for piece in shard.pieces) else FORMAT
    try:
        partial.write_text(json.dumps({"format": format} | content))
        sync(partial)
        partial.replace(file)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def locked(file: Path) -> Iterator[None]:
    """Waits for other exports to that shard, from any thread or process."""
    with file.with_name(f".{file.name}.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        try:
            yield
        finally:
            fcntl.flock(lock, fcntl.LOCK_UN)  # closing would not do, if the process has forked meanwhile


def sync(path: Path) -> None:
    """Waits until a file, or the entries of a directory, are on disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno != errno.EINVAL:  # which a file system says that has nothing to sync, as some shared ones do
            raise
    finally:
        os.close(descriptor)


def common_kind(pieces: list[Piece]) -> str | None:
    if len({piece.columns is None for piece in pieces}) > 1:
        raise InputTypeError("a folder holds graphs or multigraphs, and this would have both")
    types: dict[tuple[str, str], str] = {}
    for piece in pieces:
        for what, columns in (piece.columns or {}).items():
            for name, kind in columns:
                if types.setdefault((what, name.lower()), kind) != kind:
                    raise InputTypeError(f"the column {name!r} has two types in the folder's multigraphs")
    kinds = {piece.kind for piece in pieces} - {None}
    if len(kinds) > 1:
        raise InputTypeError("the vertices of one graph are all int, or all str, and the folder's graphs have both")
    return kinds.pop() if kinds else None
