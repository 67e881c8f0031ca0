"""Columns of attributes, on their way to the native half and back."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any, TypeAlias

import numpy as np

from teseo import _core
from teseo._errors import InputError, InputTypeError, NotFoundError
from teseo._optional import is_arrow, is_instance
from teseo._times import in_nanoseconds
from teseo._types import Array

#: True for all, False for none, or their names.
Wanted: TypeAlias = bool | str | Iterable[str]

#: By the native half's number for a type. A text is a place among the column's texts.
_DTYPES: dict[int, Any] = {1: np.uint64, 2: np.int64, 3: np.float64, 4: np.int64, 5: "datetime64[ns]"}
_WIDE_DTYPES = {"b": np.bool_, "i": np.int64, "u": np.uint64, "f": np.float64, "O": object, "U": object, "T": object}


def names_in(wanted: Wanted) -> list[Any] | None:
    """None stands for all."""
    if isinstance(wanted, bool):
        return None if wanted else []
    if not isinstance(wanted, Iterable):
        raise InputTypeError(f"attributes= is True, False or a list of names, and this is {wanted!r}")
    return [wanted] if isinstance(wanted, str) else list(wanted)


def places_of(wanted: Wanted, labels: Sequence[object], taken: Sequence[int]) -> list[int]:
    """Among the columns of a table, of which some are `taken` for other uses."""
    names = names_in(wanted)
    if names is None:
        return [place for place in range(len(labels)) if place not in taken]
    for name in names:
        if labels.count(name) == 0:
            raise NotFoundError(f"there is no column {name!r} for an attribute, only {list(labels)}")
    return [place for name in names for place, label in enumerate(labels) if label == name]


def columns_in(rows: Sequence[Mapping[Any, Any]]) -> dict[Any, tuple[Any, ...]]:
    """Of rows that are dicts, as NetworkX has them."""
    return {name: tuple(row.get(name) for row in rows) for name in dict.fromkeys(name for row in rows for name in row)}


def _from_pandas(series: Any) -> Any:
    if isinstance(series.dtype, np.dtype):
        return series.to_numpy()
    with suppress(ImportError, TypeError, ValueError, NotImplementedError):
        return import_module("pyarrow").array(series)
    return series.to_numpy(object)


def add_attribute(rows: _core.EdgeList, label: object, values: Any) -> None:
    """Gives a list of edges or vertices one more column."""
    name = str(label)
    if is_instance(values, "pandas", "Series") or is_instance(values, "pandas", "Index"):
        values = _from_pandas(values)
    if not isinstance(values, np.ndarray):
        if isinstance(values, str | bytes | Mapping) or not (is_arrow(values) or isinstance(values, Iterable)):
            raise InputTypeError(f"column {name!r} must be an array or a list, and is of type {type(values).__name__}")
        rows.add_attribute(name, values if is_arrow(values) else tuple(values), None, False)
        return
    if values.ndim != 1:
        raise InputError(f"column {name!r} has {values.ndim} dimensions, and needs one")
    missing, array, kind = np.ma.getmaskarray(values), np.ma.getdata(values), values.dtype.kind
    if kind == "M":
        missing, array = missing | np.isnat(array), in_nanoseconds(array, f"column {name!r}").view(np.int64)
    elif kind in _WIDE_DTYPES:
        array = array.astype(_WIDE_DTYPES[kind], copy=False)
    else:
        raise InputTypeError(f"column {name!r} has {values.dtype}, and a value is a bool, a number, a str or a time")
    rows.add_attribute(name, array, missing | np.isnan(array) if kind == "f" else missing, kind == "M")


def _are_all_set(flags: Array) -> bool:
    return bool(np.count_nonzero(flags) == len(flags))  # several times as fast as all() for a few


def to_array(column: "_core._Column") -> Array:
    """A missing text is None, a missing time is NaT, and any other missing value is masked."""
    _, kind, words, flags, texts = column
    are_set, values = flags.view(np.bool_), words.view(_DTYPES[kind])
    if kind == 4:
        return np.array([*texts, None], dtype=object)[np.where(are_set, values, -1)]
    if kind == 5:
        return values if _are_all_set(flags) else np.where(are_set, values, np.datetime64("NaT", "ns"))
    values = values != 0 if kind == 1 else values
    return values if _are_all_set(flags) else np.ma.MaskedArray(values, ~are_set)


def rule_called(repeated: object) -> _core.Repeated:
    if not isinstance(repeated, str) or repeated not in _core.Repeated.__members__:
        raise InputError(f"repeated is one of {list(_core.Repeated.__members__)}, and not {repeated!r}")
    return _core.Repeated[repeated]
