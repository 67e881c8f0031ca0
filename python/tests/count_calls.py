"""A pytest plugin that notes in calls.json which tests have reached which functions of the back end."""

import functools
import json
import os
from pathlib import Path

from teseo._nx_backend import _TESTS, interface

calls = {"tests": set(), "functions": set()}


def counted(function):
    @functools.wraps(function)
    def call(*arguments, **options):
        calls["tests"].add(os.environ.get("PYTEST_CURRENT_TEST", "").split(" (")[0])
        calls["functions"].add(function.__name__)
        return function(*arguments, **options)

    return call


for name in _TESTS:
    setattr(interface, name, counted(getattr(interface, name)))


def pytest_sessionfinish():
    Path("calls.json").write_text(json.dumps({kind: sorted(names) for kind, names in calls.items()}))
