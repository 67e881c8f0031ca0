"""Edges that come row by row: as tuples, as a two-dimensional array, or as NetworkX has them."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from itertools import islice
from typing import Any

import numpy as np

from teseo import _core
from teseo._errors import InputError, InputTypeError, NotFoundError
from teseo._optional import is_instance
from teseo._warn import warn

ROLES = ("source", "target", "weight")
_NX_VIEWS = "networkx.classes.reportviews"


def heading_over(label: object, values: Any) -> _core.Heading:
    """From the first values of a column. Python's bools would pass for numbers, and its dates for nothing."""
    if isinstance(values, tuple) or (isinstance(values, np.ndarray) and values.dtype.kind == "O"):
        kinds = set(map(type, values))
        if (has_dates := any(issubclass(kind, date) for kind in kinds)) or bool in kinds:
            return _core.Heading(str(label), times=has_dates)
    return _core.Heading.of_column(str(label), values)


def _warn_of_other_attributes(attributes: Sequence[Mapping[Any, Any]]) -> None:
    """Where no edge has the attribute "weight"."""
    headings = [_core.Heading(role) for role in ROLES[:2]]
    for name in dict.fromkeys(name for data in attributes for name in data):
        values = tuple(islice((data[name] for data in attributes if name in data), _core.SAMPLED_ROWS))
        headings.append(heading_over(name, values))
    try:
        places, doubts = _core.choose_columns(headings, 0, 1, None, no_weight=False, frame=True, noun="attribute")
    except InputError as error:
        places, doubts = [], [f"all weights are 1, since {error}"]
    if len(places) == 3:  # in another case, and NetworkX tells those apart
        doubts = [f"all weights are 1; if the attribute {headings[places[2]].text!r} has them, name it (weight=)"]
    for doubt in doubts:
        warn(doubt)


def weights_in(attributes: Sequence[Mapping[Any, Any]], weight: object, keeps_others: bool = False) -> list[object]:
    """From the attributes of each edge. As in NetworkX, an edge without that one has the weight 1."""
    lacking = sum(weight not in data for data in attributes)
    if 0 < lacking < len(attributes):
        warn(f"{lacking} of {len(attributes)} edges have no attribute {weight!r}, and get the weight 1")
    elif lacking != 0 and weight != "weight":
        warn(f"all weights are 1, since no edge has the attribute {weight!r}")
    elif lacking != 0 and not keeps_others:
        _warn_of_other_attributes(attributes)
    return [data.get(weight, 1) for data in attributes]


def _columns_of_array(array: Any, wants_weights: bool) -> list[Any]:
    rows, width = array.shape
    if width not in (2, 3) and rows != 0:
        advice = "; if each column is an edge, give its transpose (array.T)" if rows in (2, 3) else ""
        raise InputError(f"each row of an array is an edge, with two or three values, and these have {width}{advice}")
    if (rows, width) == (2, 3) and array.dtype.kind != "f" and wants_weights:
        warn(
            "an array of two rows of three was read as two edges with weights; if it has three edges, give its "
            "transpose (array.T), and otherwise its columns (*array.T)"
        )
    return list(np.asarray(array).T if isinstance(array, np.matrix) else array.T) if rows != 0 else [(), ()]


def _warn_of_misplaced_fields(row: object) -> None:
    """A named tuple may have its fields in another order, as when pandas puts the index first."""
    fields = [field.lower() for field in getattr(row, "_fields", ())]
    if any(field in ROLES and field != role for field, role in zip(fields, ROLES, strict=False)):
        warn(f"rows are read in the order {', '.join(ROLES)}, and these have the fields {', '.join(fields)}")


def _with_attributes(edges: Any) -> Any:
    """NetworkX's edges give only their ends unless they are asked for more, and a multigraph's give their keys."""
    if is_instance(edges, _NX_VIEWS, "OutEdgeView"):
        return edges(data=True)
    if is_instance(edges, _NX_VIEWS, "OutEdgeDataView") and getattr(edges, "_data", None) is False:
        return edges._viewer(edges._nbunch, data=True)
    return edges


def columns_of_rows(
    rows: Any, weight: object, keeps_others: bool
) -> tuple[list[Any], Sequence[Mapping[Any, Any]] | None]:
    """The sources, the targets and perhaps the weights; and the rows' dicts of attributes, if they have those.

    `weight` is None, False or the name of an attribute.
    """
    if is_instance(rows, "networkx", "Graph"):
        raise InputTypeError("this is a NetworkX graph; give its edges (G.edges), or call teseo.from_networkx")
    if not isinstance(rows, np.ndarray) and hasattr(rows, "__array__") and getattr(rows, "ndim", None) == 2:
        rows = np.asarray(rows)  # a tensor
    if isinstance(rows, np.ndarray) and rows.ndim == 2:
        columns = _columns_of_array(rows, weight is not False)
    elif isinstance(rows, str) or not isinstance(rows, Iterable):
        raise InputTypeError(f"edges cannot be taken from a value of type {type(rows).__name__}")
    else:
        rows = list(_with_attributes(rows))
        for at, row in enumerate(rows):
            if not isinstance(row, tuple | list) or len(row) not in (2, 3) or len(row) != len(rows[0]):
                raise InputError(
                    f"row {at} is {row!r}, and all must be (source, target), or all (source, target, weight)"
                )
        if not rows:
            return [(), ()], ()
        _warn_of_misplaced_fields(rows[0])
        columns = list(zip(*rows, strict=True))
    dicts = columns[2] if len(columns) == 3 and all(isinstance(data, Mapping) for data in columns[2]) else None
    if weight is False:
        return columns[:2], dicts
    if dicts is not None:
        return [*columns[:2], weights_in(dicts, "weight" if weight is None else weight, keeps_others)], dicts
    if weight is not None:
        raise InputTypeError("weight= names a column of a table or an attribute of edges, and these rows have neither")
    return columns, None


def times_of_rows(rows: Any, time: object) -> tuple[Any, object]:
    """The rows without their times, and those or None. A time is a fourth value, or is in a row's dict under `time`."""
    if isinstance(rows, str | np.ndarray) or not isinstance(rows, Iterable) or is_instance(rows, "networkx", "Graph"):
        if time not in (None, False):
            raise InputTypeError("time= names the column of a table; beside an array, give an array of times")
        return rows, None
    rows = list(_with_attributes(rows))
    are_tuples = all(isinstance(row, tuple | list) for row in rows)
    if rows and are_tuples and time is None and all(len(row) == 4 for row in rows):
        return [row[:3] for row in rows], [row[3] for row in rows]
    name = "time" if time is None else time
    has_dicts = are_tuples and all(len(row) == 3 and isinstance(row[2], Mapping) for row in rows)
    if time is not False and has_dicts and any(name in row[2] for row in rows):
        others = [(*row[:2], {key: value for key, value in row[2].items() if key != name}) for row in rows]
        return others, [row[2].get(name) for row in rows]
    if rows and time not in (None, False):
        raise NotFoundError(f"no row has a {time!r} for its time; give rows of (source, target, weight, time)")
    return rows, None
