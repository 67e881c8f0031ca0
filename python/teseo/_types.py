"""The names of types in the package's signatures."""

import os
from collections.abc import Callable
from datetime import date
from typing import Any, Literal, Protocol, TypeAlias

from numpy import datetime64
from numpy.typing import NDArray

Vertex: TypeAlias = int | str
Array: TypeAlias = NDArray[Any]
Path: TypeAlias = str | os.PathLike[str]
Repeated: TypeAlias = Literal["first", "last", "min", "max", "sum", "error"]
#: A float is Unix seconds, and a str is in ISO 8601.
Time: TypeAlias = int | float | str | date | datetime64
#: True for a bar, or a function that hears the share that is done.
Progress: TypeAlias = bool | Callable[[float], object]
#: Spark's classes. They are not imported, so that the package's types can be checked without Spark.
SparkSession: TypeAlias = Any
DataFrame: TypeAlias = Any


class GraphFrame(Protocol):
    """What is used of `graphframes.GraphFrame`."""

    @property
    def vertices(self) -> DataFrame: ...
    @property
    def edges(self) -> DataFrame: ...
    @property
    def pregel(self) -> Any: ...
