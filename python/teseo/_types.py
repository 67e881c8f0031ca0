"""The names of types in the package's signatures."""

import os
from collections.abc import Callable
from typing import Any, TypeAlias

from numpy.typing import NDArray

Vertex: TypeAlias = int | str
Array: TypeAlias = NDArray[Any]
Path: TypeAlias = str | os.PathLike[str]
#: True for a bar, or a function that hears the share that is done.
Progress: TypeAlias = bool | Callable[[float], object]
