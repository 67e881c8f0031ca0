"""Times, which the native half takes and gives as nanoseconds of UTC."""

from datetime import UTC, date, datetime, timedelta
from importlib import import_module
from typing import Any, cast

import numpy as np

from teseo._errors import InputError, InputTypeError

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_OUT_OF_RANGE = "a time must lie between the years 1678 and 2261"


def in_nanoseconds(times: Any, owner: str) -> Any:
    """An array of NumPy's times in that unit. NumPy itself would let them wrap around."""
    if times.dtype == "datetime64[ns]":
        return times
    exact = times.astype("datetime64[ns]")
    wrong = (exact.astype(times.dtype) != times) & ~np.isnat(times)
    if np.any(wrong):
        raise InputError(f"{owner}{f', row {np.argmax(wrong)}' if times.ndim else ''}: {_OUT_OF_RANGE}")
    return exact


def to_nanoseconds(value: object, owner: str) -> int | None:
    """For any value that is of no other type that an attribute can have. None is a missing time."""
    if isinstance(value, np.datetime64):
        if value.dtype == "datetime64[ns]":
            return cast(int | None, value.item())
        return None if np.isnat(value) else int(in_nanoseconds(np.asarray(value), owner).view(np.int64))
    if not isinstance(value, date):
        raise InputTypeError(f"{owner}: a value is a bool, an int, a float, a str or a time, and this is {value!r:.80}")
    moment = value if isinstance(value, datetime) else datetime(value.year, value.month, value.day)
    offset = moment.utcoffset() or timedelta()
    wall_clock = datetime(*moment.timetuple()[:6], moment.microsecond, tzinfo=UTC)
    count = (wall_clock - _EPOCH - offset) // timedelta(microseconds=1) * 1000 + int(getattr(value, "nanosecond", 0))
    if abs(count) >= 2**63:
        raise InputError(f"{owner}: {_OUT_OF_RANGE}")
    return count


def from_nanoseconds(count: int) -> object:
    """A datetime in UTC. One that is finer than that can be is a Timestamp of pandas, or else a datetime64."""
    if count % 1000 == 0:
        return _EPOCH + timedelta(microseconds=count // 1000)
    try:
        return import_module("pandas").Timestamp(count, tz="UTC")
    except ImportError:
        return np.datetime64(count, "ns")
