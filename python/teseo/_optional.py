"""Recognises the objects of packages that need not be installed."""

import sys


def is_instance(value: object, package: str, kind: str) -> bool:
    """Without importing the package: the value cannot be of its class unless the user has."""
    module = sys.modules.get(package)
    return module is not None and isinstance(value, getattr(module, kind))


def is_arrow(value: object) -> bool:
    return hasattr(value, "__arrow_c_stream__") or hasattr(value, "__arrow_c_array__")
