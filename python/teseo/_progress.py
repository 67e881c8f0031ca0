"""The progress of a long call."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from teseo._types import Progress

_WIDTH = 30


@contextmanager
def listener(progress: Progress, label: str) -> Iterator[Callable[[float], object] | None]:
    """Gives what the native call is to report to. A bar goes to standard error, which a notebook shows too."""
    if callable(progress) or not progress:
        yield progress if callable(progress) else None
        return
    start = time.monotonic()

    def draw(share: float) -> None:
        bar = "#" * int(share * _WIDTH)
        print(f"\r{label} [{bar:{_WIDTH}}] {share:4.0%} {time.monotonic() - start:.1f} s", end="", file=sys.stderr)
        sys.stderr.flush()

    try:
        yield draw
    finally:
        print(file=sys.stderr)
