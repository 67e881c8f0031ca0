"""Brings whatever holds edges into a form that the native half reads: a buffer, an Arrow stream or a tuple."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from contextlib import suppress
from importlib import import_module
from typing import Any

import numpy as np

from teseo import _core
from teseo._attributes import Wanted, add_attribute, columns_in, places_of
from teseo._errors import InputError, InputTypeError, NotFoundError
from teseo._optional import is_arrow, is_instance
from teseo._results import Table
from teseo._rows import ROLES, columns_of_rows, heading_over, times_of_rows
from teseo._warn import warn

_Choose = Callable[[list[_core.Heading]], list[int]]
_SAMPLE = slice(_core.SAMPLED_ROWS)


def _from_numpy(array: Any, label: object) -> object:
    if array.ndim != 1:
        raise InputError(f"column {label!r} has {array.ndim} dimensions, and needs one")
    if hasattr(array, "mask") and np.any(array.mask):
        raise InputError(f"column {label!r}, row {np.argmax(array.mask)}: a value is missing (masked)")
    kind = array.dtype.kind
    if kind in "UT":
        return array.astype(object)
    if kind not in "iufO":
        raise InputTypeError(f"column {label!r} has neither numbers nor names, but {array.dtype}")
    if kind == "f" and array.dtype.itemsize > 8:
        return tuple(array)  # each is judged as it is, before it is rounded
    return array if array.dtype.isnative else array.astype(array.dtype.newbyteorder("="))


def _from_pandas(series: Any) -> object:
    if isinstance(series.dtype, np.dtype):
        return series.to_numpy()
    # pyarrow may be missing, and does not take every type, such as a sparse one.
    with suppress(ImportError, TypeError, ValueError, NotImplementedError):
        return import_module("pyarrow").array(series)
    return series.to_numpy(object) if series.hasnans else series.to_numpy()


def column_of(values: Any, label: object) -> object:
    """One column. Numbers are not copied, unless they are in an unusual form."""
    if is_instance(values, "pandas", "Index"):
        values = values.to_series()
    if is_instance(values, "pandas", "Series"):
        values = _from_pandas(values)
    if isinstance(values, np.ndarray):
        return _from_numpy(values, label)
    if is_arrow(values):
        return values
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise InputTypeError(f"column {label!r} must be an array or a list, and is of type {type(values).__name__}")
    if hasattr(values, "__array__") or hasattr(values, "itemsize"):
        return _from_numpy(np.asarray(values), label)
    return tuple(values)


def _of_columns(labels: Sequence[object], columns: Sequence[object]) -> _core.EdgeList:
    # NetworkX's nodes are a Set too. A mapping may list the vertices or the sources, as its keys.
    for label, column in zip(labels[1:], columns[1:], strict=True):
        if isinstance(column, Mapping) and not isinstance(column, Set):
            raise InputTypeError(f"column {label!r} must be an array or a list, and is a mapping")
    return _core.EdgeList.of_columns(list(labels), list(map(column_of, columns, labels)))


def _heading_of(label: object, column: Any) -> _core.Heading:
    """Any column may be of no use for edges."""
    if getattr(getattr(column, "dtype", None), "kind", None) == "M":
        return _core.Heading(str(label), times=True)
    if isinstance(column, Iterable) and not hasattr(column, "__getitem__"):
        return _core.Heading(str(label), numbers=True)  # it may have some, and a look might use it up
    if not isinstance(column, Mapping):
        with suppress(TypeError, IndexError, InputError):
            return heading_over(label, column_of(getattr(column, "iloc", column)[_SAMPLE], label))
    return _core.Heading(str(label))


def _is_by_vertex(table: Mapping[Any, Any]) -> bool:
    """Whether its keys are vertices or edges, which would pass for unusual headings."""
    lists = (values for values in table.values() if isinstance(values, list | tuple | set | dict))
    firsts = (next(iter(values), None) for values in lists)
    return not all(isinstance(key, str) for key in table) or any(isinstance(v, str) and v in table for v in firsts)


def _labelled_columns(
    data: Any, attributes: Wanted | Mapping[str, object], keys: Sequence[object] = ("source", "target", "weight")
) -> tuple[list[Any], list[Any]] | None:
    """Of a table that has its columns apart."""
    if is_instance(data, "pandas", "DataFrame"):
        levels = data.index.names
        named = all(level is not None and level not in data.columns for level in levels)
        if named and (len(levels) > 1 or levels[0] in keys or str(levels[0]).lower() in keys):
            data = data.reset_index()  # as when groupby has made its keys the index
        elif named and attributes is not False and not isinstance(attributes, Mapping):
            return [*data.columns, *levels], [*(column for _, column in data.items()), data.index.to_series()]
        return list(data.columns), [column for _, column in data.items()]
    if isinstance(data, Table):
        labels = data.columns
    elif isinstance(data, np.ndarray) and data.dtype.names is not None:
        labels = list(data.dtype.names)
    elif isinstance(data, Mapping) and not isinstance(data, Set):  # NetworkX's edges are both, and give rows
        labels = list(data)
    else:
        return None
    return labels, [data[label] for label in labels]


class TimeChoice:
    """Which column of a table has a multigraph's times. `asked` is its label, or None for the one called time."""

    def __init__(self, asked: object) -> None:
        self.asked = asked
        self.place: int | None = None


def _chooser(
    source: object,
    target: object,
    weight: object,
    labels: Sequence[object],
    keeps_others: bool,
    time: TimeChoice | None,
) -> _Choose:
    """Gives the places of the source, the target and perhaps the weight. A label need not be a str."""

    def heading(asked: object) -> str | None:
        return None if asked is None else str(next((label for label in labels if label == asked), asked))

    def choose(headings: list[_core.Heading]) -> list[int]:
        asked = heading(source), heading(target), None if weight is False else heading(weight)
        if time is not None:
            time.place, doubts = _core.choose_time(headings, heading(time.asked), frame=True)
            warn(*([] if keeps_others and time.place is None else doubts))
        places, doubts = _core.choose_columns(
            headings,
            *asked,
            no_weight=weight is False,
            frame=True,
            keeps_others=keeps_others,
            time=time.place if time else None,
        )
        warn(*doubts)
        return places

    return choose


def _of_table(
    data: Any,
    table: tuple[list[Any], list[Any]] | None,
    choose: _Choose,
    attributes: Wanted,
    unused: Sequence[str] = (),
    time: TimeChoice | None = None,
) -> _core.EdgeList:
    """An Arrow stream, unless it has been taken apart as `table`. A column that is `unused` is not among all others.

    The times, if there are any, are the last of its attributes.
    """

    def with_attributes(headings: list[_core.Heading]) -> tuple[list[int], list[int]]:
        places = choose(headings)
        labels = [heading.text for heading in headings] if table is None else table[0]
        times = [] if time is None or time.place is None else [time.place]
        taken = [*places, *times, *(place for place, label in enumerate(labels) if label in unused)]
        return places, places_of(attributes, labels, taken) + times

    if table is None:
        return _core.EdgeList.of_frame(data, with_attributes)
    labels, columns = table
    places, others = with_attributes(list(map(_heading_of, labels, columns)))
    rows = _of_columns([labels[at] for at in places], [columns[at] for at in places])
    for at in others:
        add_attribute(rows, labels[at], columns[at])
    return rows


def _with_columns(rows: _core.EdgeList, attributes: Wanted | Mapping[str, object]) -> _core.EdgeList:
    """For what is no table."""
    if isinstance(attributes, Mapping):
        for label, values in attributes.items():
            add_attribute(rows, label, values)
    elif attributes is not False:
        raise InputTypeError("attributes= names the columns of a table; beside arrays, give a dict of arrays")
    return rows


def _renamed(rows: _core.EdgeList, attributes: object, own: str) -> _core.EdgeList:
    """A reserved name is an error only if it has been asked for."""
    if attributes is True:
        warn(*rows.rename_reserved(_core.OwnColumns[own]))
    return rows


def _of_rows(data: Any, weight: object, attributes: Wanted | Mapping[str, object]) -> _core.EdgeList:
    columns, dicts = columns_of_rows(data, weight, attributes is True)
    if dicts is not None and attributes is not False and not isinstance(attributes, Mapping):
        found = columns_in(dicts)
        labels = list(found)
        taken = [at for at, label in enumerate(labels) if label == (weight or "weight")]
        attributes = {labels[at]: found[labels[at]] for at in places_of(attributes, labels, taken)} if dicts else {}
    return _with_columns(_of_columns(ROLES[: len(columns)], columns), attributes)


def row_list(
    data: Any,
    targets: object,
    weights: object,
    source: object,
    target: object,
    weight: object,
    time: object,
    attributes: Wanted | Mapping[str, object],
    day_first: bool | None,
) -> _core.EdgeList:
    """The arguments are those of `Multigraph.add_edges`."""
    is_label = time is None or isinstance(time, str | int)
    table = None if targets is not None else _labelled_columns(data, attributes if time is None else True)
    if targets is None and weights is None and (table is not None or is_arrow(data)) and is_label and time is not False:
        choice = TimeChoice(time)
        named = False if isinstance(attributes, Mapping) else attributes
        choose = _chooser(source, target, weight, table[0] if table is not None else [], attributes is True, choice)
        rows = _of_table(data, table, choose, named, ["weight"] if weight is False else [], choice)
        if choice.place is not None:
            rows.take_times(day_first)
        return _renamed(_with_columns(rows, attributes if named is False else False), attributes, "rows")
    if targets is None and table is None and not is_arrow(data) and is_label:
        data, time = times_of_rows(data, time)
    elif is_label and time not in (None, False):
        raise InputTypeError("time= names the column of a table; beside arrays, give an array of times")
    rows = edge_list(data, targets, weights, source, target, weight, attributes)
    if time is not None and time is not False:
        add_attribute(rows, "time", time)
        rows.take_times(day_first)
    return _renamed(rows, attributes, "rows")


def edge_list(
    data: Any,
    targets: object,
    weights: object,
    source: object,
    target: object,
    weight: object,
    attributes: Wanted | Mapping[str, object] = False,
) -> _core.EdgeList:
    """The arguments are those of `Graph.add_edges`. It warns of what it has to assume."""
    names_ends = source is not None or target is not None
    if targets is not None:
        if names_ends or weight not in (None, False):
            raise InputTypeError("source=, target= and weight= name the columns of a table, and these are arrays")
        if weights is not None and weight is False:
            warn("weight=False is for a table or for rows, so the weights that were given are kept")
        columns = [data, targets] if weights is None else [data, targets, weights]
        return _with_columns(_of_columns(["sources", "targets", "weights"][: len(columns)], columns), attributes)
    if weights is not None:
        raise InputTypeError("weights= goes with sources and targets; the column of a table is named by weight=")
    table = _labelled_columns(data, attributes)
    if table is None and not is_arrow(data):
        if names_ends:
            raise InputTypeError(f"a value of type {type(data).__name__} has no columns to choose by name")
        return _renamed(_of_rows(data, weight, attributes), attributes, "edges")
    labels = table[0] if table is not None else []
    is_named = names_ends or any(str(label).lower() == "source" for label in labels)
    if isinstance(data, Mapping) and not is_named and _is_by_vertex(data):
        raise InputError(
            "a mapping is read as columns by their headings, and the keys of this one look like vertices; "
            "give rows of (source, target), or name the columns (source= and target=)"
        )
    choose = _chooser(source, target, weight, labels, attributes is True, None)
    if isinstance(attributes, Mapping):
        return _with_columns(_of_table(data, table, choose, False), attributes)
    return _renamed(
        _of_table(data, table, choose, attributes, ["weight"] if weight is False else []), attributes, "edges"
    )


def vertex_list(
    vertices: Any, vertex: object = None, attributes: Wanted | Mapping[str, object] = False
) -> _core.EdgeList:
    """The arguments are those of `Graph.add_vertices`."""
    is_frame = hasattr(vertices, "columns") or (
        isinstance(vertices, dict)
        and isinstance(vertices.get("vertex"), list | np.ndarray)
        and not _is_by_vertex(vertices)
    )
    if vertex is None and not is_frame and (attributes is False or isinstance(attributes, Mapping)):
        return _with_columns(_of_columns(["vertices"], [vertices]), attributes)
    name = "vertex" if vertex is None else vertex
    table = _labelled_columns(vertices, attributes, [name])
    if table is None and not is_arrow(vertices):
        raise InputTypeError(
            "vertex= and attributes= name the columns of a table; beside an array, give a dict of arrays"
        )

    def choose(headings: list[_core.Heading]) -> list[int]:
        texts = [heading.text for heading in headings]
        if str(name) not in texts:
            raise NotFoundError(f"there is no column {name!r} for the vertices; name it (vertex=) from among {texts}")
        return [texts.index(str(name))]

    if isinstance(attributes, Mapping):
        return _with_columns(_of_table(vertices, table, choose, False), attributes)
    return _renamed(_of_table(vertices, table, choose, attributes), attributes, "vertices")
