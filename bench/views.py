"""Times attributes and views, on the Kronecker graph that `benchmarks kernels --export FOLDER` writes.

    pip install . pandas pyarrow igraph raphtory
    python bench/views.py FOLDER

Each edge has a float and one of 100 strings. The job is to keep the half of the edges whose strings come first, and to
run a BFS on those.
"""

import argparse
import multiprocessing
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from from_python import seconds

MIDDLE = "line 150"


def report(measure: str, value: float, unit: str = "s") -> None:
    print(measure.ljust(60), f"{value:8.3f}", unit, flush=True)


def with_teseo(frame: pd.DataFrame, source: int) -> None:
    import teseo

    def load(table: object, attributes: bool) -> teseo.Graph:
        db = teseo.Database()
        db.transact(lambda tx: tx.add_edges(table, attributes=attributes))
        return db.snapshot()

    table = pa.Table.from_pandas(frame)
    report("loading the edges alone from Arrow", seconds(lambda: load(table.select([0, 1, 2]), False), 3))
    report("loading them with both attributes", seconds(lambda: load(table, True), 3))
    graph = load(table, True)
    half = teseo.col("line") < MIDDLE
    report("a view and its first BFS", seconds(lambda: teseo.bfs(graph.view(edges=half), source), 5))
    for attributes, name in (True, "with"), (False, "without"):
        anew = seconds(lambda keep=attributes: teseo.bfs(load(frame[frame["line"] < MIDDLE], keep), source), 3)
        report(f"filtering in pandas, loading {name} the attributes, and BFS", anew)

    view = graph.view(edges=half)
    db = teseo.Database()
    db.transact(lambda tx: (tx.add_vertices(view.vertices()), tx.add_edges(view.edges())))
    stored = db.snapshot()
    for name, kernel in ("BFS", lambda g: teseo.bfs(g, source)), ("WCC", teseo.wcc), ("PageRank", teseo.pagerank):
        ratios = [seconds(lambda k=kernel: k(view)) / seconds(lambda k=kernel: k(stored)) for _ in range(10)]
        report(f"a later {name} on the view", float(np.median(ratios[1:])), "of the time on a stored graph")


def with_igraph(frame: pd.DataFrame, source: int) -> None:
    import igraph

    ids, ends = np.unique(frame[["source", "target"]].to_numpy(), return_inverse=True)
    graph = igraph.Graph(n=len(ids), edges=ends.reshape(-1, 2))
    graph.es["km"], graph.es["line"] = frame["km"].tolist(), frame["line"].tolist()
    start = int(np.searchsorted(ids, source))

    def job() -> None:
        graph.subgraph_edges(graph.es.select(line_lt=MIDDLE), delete_vertices=False).distances(start)

    report("igraph: a subgraph and its first BFS", seconds(job))


def with_raphtory(frame: pd.DataFrame, source: int) -> None:
    import raphtory

    graph = raphtory.Graph()
    graph.load_edges(frame.assign(time=0), time="time", src="source", dst="target", properties=["km", "line"])

    def job() -> None:
        view = graph.filter(raphtory.filter.Edge.property("line") < MIDDLE)
        raphtory.algorithms.out_component(view.node(source))

    report("Raphtory: a view, and a search along the edges' direction", seconds(job))


PARTS = {"teseo": with_teseo, "igraph": with_igraph, "raphtory": with_raphtory}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--parts", nargs="+", choices=list(PARTS), default=list(PARTS))
    arguments = parser.parse_args()
    rows = np.fromfile(arguments.folder / "kron.wel", dtype=np.int64, sep=" ").reshape(-1, 3)
    draw = np.random.default_rng(1)
    rows = draw.permutation(rows)
    lines = np.array([f"line {number}" for number in range(100, 200)], dtype=object)
    frame = pd.DataFrame({"source": rows[:, 0], "target": rows[:, 1], "weight": rows[:, 2].astype(float)})
    frame = frame.assign(km=draw.random(len(rows)), line=lines[draw.integers(0, 100, len(rows))])
    hub = int(np.bincount(np.unique(rows[:, 0], return_inverse=True)[1]).argmax())
    source = int(np.unique(rows[:, 0])[hub])
    for part in arguments.parts:
        process = multiprocessing.get_context("fork").Process(target=PARTS[part], args=(frame, source))
        process.start()
        process.join()


if __name__ == "__main__":
    main()
