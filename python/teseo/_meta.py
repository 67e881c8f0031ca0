"""The notes that a database keeps beside its graphs."""

from collections.abc import Iterator, MutableMapping
from typing import Any

from teseo import _core
from teseo._errors import InputTypeError, NotFoundError


class Meta(MutableMapping[str, Any]):
    """A mapping from str to values, as one transaction or snapshot sees it. None takes a value away."""

    def __init__(self, session: _core.Session) -> None:
        self._session = session

    def __getitem__(self, key: str) -> Any:
        value = self._session.get_meta(key) if isinstance(key, str) else None
        if value is None:
            raise NotFoundError(f"there is no meta value {key!r}")
        return value

    def __setitem__(self, key: str, value: object) -> None:
        if not isinstance(key, str):
            raise InputTypeError(f"the key of a meta value is a str, and this is {key!r}")
        self._session.set_meta(key, value)

    def __delitem__(self, key: str) -> None:
        self[key]
        self._session.set_meta(key, None)

    def __iter__(self) -> Iterator[str]:
        return iter(self._session.meta())

    def __len__(self) -> int:
        return len(self._session.meta())

    def __repr__(self) -> str:
        return repr(self._session.meta())
