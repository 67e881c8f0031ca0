"""The columns of a multigraph as Spark can hold them."""

from typing import Any

import pyarrow
from pyarrow import compute

from teseo._results import Table
from teseo._warn import warn
from teseo.spark._folder import ORDER

_TYPES = {"bool": "boolean", "int64": "long", "double": "double", "large_string": "string"}
_RESERVED = {"vertices": {"id", ORDER, "piece"}, "edges": {"src", "dst", "weight", "piece"}}


def further_columns(table: Table, what: str, own: int) -> tuple[list[list[str]], dict[str, Any]]:
    """For all but the first `own` columns: their names and types in Spark, and their arrays under plain names.

    Spark does not tell names apart by their case, and has no time finer than a microsecond.
    """
    taken = set(_RESERVED[what])
    described: list[list[str]] = []
    arrays = {}
    for name in table.columns[own:]:
        array = pyarrow.table(Table({name: table[name]})).column(0)
        free = name
        while free.lower() in taken:
            free += "_"
        taken.add(free.lower())
        if free != name:
            warn(f"the attribute {name!r} goes to Spark as {free!r}, since the {what} have such a column already")
        if pyarrow.types.is_timestamp(array.type):
            coarse = compute.floor_temporal(array, unit="microsecond")
            if not coarse.equals(array):
                warn(f"the times in {name!r} go to Spark without their nanoseconds, which it cannot hold")
            array = coarse.cast(pyarrow.timestamp("us", "UTC"))
        arrays[f"c{len(described)}"] = array
        described.append([free, _TYPES.get(str(array.type), "timestamp")])
    return described, arrays
