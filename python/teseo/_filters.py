"""Conditions on attributes, by which a view chooses its vertices and edges."""

from collections.abc import Iterable
from typing import NoReturn

from teseo import _core
from teseo._attributes import rule_called
from teseo._errors import InputError, InputTypeError

_ADVICE = "join filters with &, | and ~, and put each comparison in parentheses, as in (col('a') < 1) & (col('b') > 2)"


class Filter:
    """A condition, from a comparison of a `col`. Join them with `&`, `|` and `~`.

    As in SQL, a comparison with a missing value does not hold, and nor does its negation.
    """

    def __init__(self, native: _core.Filter) -> None:
        self._native = native

    def __and__(self, other: "Filter") -> "Filter":
        return Filter(self._native.both(_part(other)))

    def __or__(self, other: "Filter") -> "Filter":
        return Filter(self._native.either(_part(other)))

    def __invert__(self) -> "Filter":
        return Filter(self._native.negated())

    def __bool__(self) -> NoReturn:
        raise InputTypeError(f"a filter is neither true nor false; {_ADVICE}")


def _part(other: object) -> _core.Filter:
    if not isinstance(other, Filter):
        raise InputTypeError(f"{other!r} is no filter; {_ADVICE}")
    return other._native


class col:  # noqa: N801 - it reads as a function, as in Polars and Spark
    """An attribute in a filter, as in `col("km") < 900`. The columns vertex, source, target and weight serve too."""

    def __init__(self, name: str) -> None:
        if not isinstance(name, str):
            raise InputTypeError(f"the name of an attribute is a str, and this is {name!r}")
        self._name = name

    def __eq__(self, value: object) -> Filter:  # type: ignore[override]
        return self._compared("==", value)

    def __ne__(self, value: object) -> Filter:  # type: ignore[override]
        return self._compared("!=", value)

    def __lt__(self, value: object) -> Filter:
        return self._compared("<", value)

    def __le__(self, value: object) -> Filter:
        return self._compared("<=", value)

    def __gt__(self, value: object) -> Filter:
        return self._compared(">", value)

    def __ge__(self, value: object) -> Filter:
        return self._compared(">=", value)

    def isin(self, values: Iterable[object]) -> Filter:
        """Whether it is equal to one of these."""
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputTypeError(f"isin takes a list of values, and this is {values!r}")
        return Filter(_core.Filter.membership(self._name, list(values)))

    def is_null(self) -> Filter:
        """Whether the value is missing."""
        return Filter(_core.Filter.is_null(self._name))

    def _compared(self, sign: str, value: object) -> Filter:
        return Filter(_core.Filter.comparison(self._name, sign, value))

    def _refuse(self, *_: object) -> NoReturn:
        raise InputTypeError(f"{self!r} must be compared with a value, also if it has bools; {_ADVICE}")

    __bool__ = __invert__ = __and__ = __or__ = __rand__ = __ror__ = _refuse
    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        return f"col({self._name!r})"


def native_filter(given: Filter | str | None, argument: str) -> _core.Filter:
    if given is None or isinstance(given, str):
        return _core.Filter() if given is None else _core.Filter.parse(given)
    if not isinstance(given, Filter):
        raise InputTypeError(f"{argument}= takes a filter such as col('km') < 900, and this is {given!r:.80}")
    return given._native


def view_options(
    vertices: Filter | str | None, edges: Filter | str | None, weight: object, direction: object, repeated: object
) -> _core.ViewOptions:
    """The arguments are those of `Graph.view`."""
    if direction not in (None, "reversed", "undirected"):
        raise InputError(f"direction is 'reversed' or 'undirected', and not {direction!r}")
    if not isinstance(weight, bool | str | None):
        raise InputTypeError(f"weight is the name of an attribute, or False, and this is {weight!r}")
    filters = native_filter(vertices, "vertices"), native_filter(edges, "edges")
    way = _core.ViewDirection[str(direction or "same")]
    return _core.ViewOptions(*filters, True if weight is None else weight, way, rule_called(repeated))
