"""An embedded transactional graph store: change a graph all the time, and analyse it at the same time.

Start with `Database`, or with `read` for a file.
"""

from importlib.metadata import version as _version

from teseo import live, spark
from teseo._changes import Changes, changes
from teseo._database import Database
from teseo._errors import (
    ConflictError,
    Error,
    FileError,
    InputError,
    InputTypeError,
    InputWarning,
    NotFoundError,
    StateError,
    StorageError,
)
from teseo._files import read, write
from teseo._filters import Filter, col
from teseo._graph import Graph, View
from teseo._kernels import (
    betweenness,
    bfs,
    cdlp,
    core_numbers,
    lcc,
    leiden,
    modularity,
    pagerank,
    scc,
    set_threads,
    spanning_forest,
    sssp,
    triangles,
    wcc,
)
from teseo._multigraph import Multigraph, earliest_arrival
from teseo._networkx import from_networkx, to_networkx
from teseo._results import Table, Values
from teseo._transactions import Snapshot, Transaction

__version__ = _version("teseo")

__all__ = [
    "Changes",
    "ConflictError",
    "Database",
    "Error",
    "FileError",
    "Filter",
    "Graph",
    "InputError",
    "InputTypeError",
    "InputWarning",
    "Multigraph",
    "NotFoundError",
    "Snapshot",
    "StateError",
    "StorageError",
    "Table",
    "Transaction",
    "Values",
    "View",
    "betweenness",
    "bfs",
    "cdlp",
    "changes",
    "col",
    "core_numbers",
    "earliest_arrival",
    "from_networkx",
    "lcc",
    "leiden",
    "live",
    "modularity",
    "pagerank",
    "read",
    "scc",
    "set_threads",
    "spanning_forest",
    "spark",
    "sssp",
    "to_networkx",
    "triangles",
    "wcc",
    "write",
]

# So that tracebacks, help() and pickles have the public names.
for _name in __all__:
    if _name not in ("live", "spark"):
        globals()[_name].__module__ = __name__
