"""Times the Python package, on the Kronecker graph that `benchmarks kernels --export FOLDER` writes.

    pip install . pandas networkx scipy igraph rustworkx networkit kuzu
    python bench/from_python.py FOLDER

"calls" has the batch and the kernels of that benchmark, and loops of single edges beside NetworkX. Each other part does
a whole job with one package: it loads a data frame, finds PageRank and the components, and then has the number of
components after each of 100 rounds of 500 removed and 500 added edges.
"""

import argparse
import multiprocessing
import statistics
import time
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd

# A job yields after loading, after PageRank and after the components, and then the count after each round.
Rounds = list[tuple[np.ndarray, np.ndarray]]
Job = Iterator[int | None]

LAST_CHANGE = 1e-6 * 0.15 / 0.85  # of power iteration, for an error of 1e-6


def seconds(work: Callable[[], object], runs: int = 1) -> float:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def pairs(ends: np.ndarray) -> list[tuple[int, int]]:
    return list(zip(ends[:, 0].tolist(), ends[:, 1].tolist(), strict=True))


def teseo_job(frame: pd.DataFrame, rounds: Rounds) -> Job:
    import teseo

    db = teseo.Database()
    db.transact(lambda tx: tx.add_edges(frame))
    yield None
    teseo.pagerank(db.snapshot())
    yield None
    teseo.wcc(db.snapshot())
    yield None
    components = teseo.live.Wcc(db.snapshot())
    for removed, added in rounds:
        with db.transaction() as tx:
            tx.remove_edges(removed)
            tx.add_edges(added)
        components.advance(db.snapshot())
        yield components.count()


def networkx_job(frame: pd.DataFrame, rounds: Rounds) -> Job:
    import networkx as nx

    graph = nx.from_pandas_edgelist(frame)
    yield None
    nx.pagerank(graph, tol=LAST_CHANGE / len(graph), max_iter=1000)
    yield None
    nx.number_connected_components(graph)
    yield None
    for removed, added in rounds:
        graph.remove_edges_from(pairs(removed))
        graph.add_edges_from(pairs(added))
        yield nx.number_connected_components(graph)


def igraph_job(frame: pd.DataFrame, rounds: Rounds) -> Job:
    import igraph

    graph = igraph.Graph(edges=frame.to_numpy())
    yield None
    graph.pagerank()
    yield None
    graph.connected_components()
    yield None
    for removed, added in rounds:
        graph.delete_edges(pairs(removed))
        graph.add_edges(pairs(added))
        yield len(graph.connected_components())


def rustworkx_job(frame: pd.DataFrame, rounds: Rounds) -> Job:
    import rustworkx as rx

    graph = rx.PyGraph()
    graph.extend_from_edge_list(pairs(frame.to_numpy()))
    yield None
    rx.pagerank(graph.to_directed(), tol=LAST_CHANGE / len(graph), max_iter=1000)
    yield None
    rx.number_connected_components(graph)
    yield None
    for removed, added in rounds:
        graph.remove_edges_from(pairs(removed))
        graph.add_edges_from_no_data(pairs(added))
        yield rx.number_connected_components(graph)


def networkit_job(frame: pd.DataFrame, rounds: Rounds) -> Job:
    import networkit as nk

    ends = tuple(frame[column].to_numpy(np.uint64) for column in frame)
    graph = nk.GraphFromCoo(ends, n=int(frame.max().max()) + 1)
    yield None
    ranks = nk.centrality.PageRank(graph, 0.85, LAST_CHANGE)
    ranks.norm = nk.centrality.Norm.L1_NORM
    ranks.run()
    yield None
    nk.components.ConnectedComponents(graph).run()
    yield None
    for removed, added in rounds:
        for source, target in pairs(removed):
            graph.removeEdge(source, target)
        for source, target in pairs(added):
            graph.addEdge(source, target)
        yield nk.components.ConnectedComponents(graph).run().numberOfComponents()


def kuzu_job(frame: pd.DataFrame, rounds: Rounds) -> Job:
    """Its PageRank is directed, so it has half the edges to follow."""
    import kuzu

    run = kuzu.Connection(kuzu.Database()).execute
    count = "CALL weakly_connected_components('g') RETURN count(DISTINCT group_id)"
    run("CREATE NODE TABLE V(id INT64 PRIMARY KEY); CREATE REL TABLE E(FROM V TO V)")
    run("COPY V FROM $rows", {"rows": pd.DataFrame({"id": np.arange(frame.max().max() + 1)})})
    run("COPY E FROM $rows", {"rows": frame})
    run("CALL project_graph('g', ['V'], ['E'])")
    yield None
    run(f"CALL page_rank('g', tolerance := {LAST_CHANGE:.12f}, maxIterations := 100) RETURN max(rank)")
    yield None
    run(count)
    yield None
    for removed, added in rounds:
        rows = pd.DataFrame(removed, columns=["s", "t"])
        run("LOAD FROM $rows MATCH (a:V)-[e:E]->(b:V) WHERE a.id = s AND b.id = t DELETE e", {"rows": rows})
        run("COPY E FROM $rows", {"rows": pd.DataFrame(added, columns=["s", "t"])})
        yield run(count).get_next()[0]


JOBS = {
    "teseo": teseo_job,
    "networkit": networkit_job,
    "igraph": igraph_job,
    "rustworkx": rustworkx_job,
    "kuzu": kuzu_job,
    "networkx": networkx_job,
}


def time_job(package: str, rows: np.ndarray, limit: float) -> None:
    """The rounds are cut off after `limit` seconds, and then their time is scaled up."""
    __import__(package)
    count, half = 100, 500
    spare = rows[-count * half :, :2]  # both are in random order
    rounds = [(rows[at * half : (at + 1) * half, :2], spare[at * half : (at + 1) * half]) for at in range(count)]
    # Some packages need vertices that are numbered without gaps, and get no new ones.
    ids, ends = np.unique(rows[: -count * half, :2], return_inverse=True)
    rounds = [tuple(np.searchsorted(ids, some[np.isin(some, ids).all(1)]) for some in both) for both in rounds]
    job = JOBS[package](pd.DataFrame(ends.reshape(-1, 2), columns=["source", "target"]), rounds)
    steps = [seconds(lambda: next(job)) for _ in range(3)]
    counts = []
    start = time.perf_counter()
    for components in job:
        counts.append(components)
        if time.perf_counter() - start > limit:
            break
    steps.append((time.perf_counter() - start) * count / len(counts))
    figures = "".join(f"{figure:12.3f}" for figure in steps)
    print(f"{package} {version(package)}".ljust(20), figures, f"  {len(counts)} rounds, first count {counts[0]}")


def time_calls(rows: np.ndarray, sources: list[int]) -> None:
    import networkx as nx

    import teseo

    def report(measure: str, work: Callable[[], object], runs: int = 7) -> None:
        print(f"{measure:40} {1000 * seconds(work, runs):10.1f} ms")

    columns = [np.ascontiguousarray(column) for column in rows.T]
    databases = [teseo.Database() for _ in range(3)]
    empty = iter(databases)
    report("loading from arrays", lambda: next(empty).transact(lambda tx: tx.add_edges(*columns)), 3)
    db = databases[0]
    del databases[1:]
    time.sleep(2)  # for the engine to tidy up, as in the C++ benchmark
    report("PageRank, 10 iterations", lambda: teseo.pagerank(db.snapshot(), iterations=10))
    starts = iter(sources)
    report("BFS", lambda: teseo.bfs(db.snapshot(), next(starts)), 8)
    report("WCC", lambda: teseo.wcc(db.snapshot()))
    report("core numbers", lambda: teseo.core_numbers(db.snapshot()))
    report("PageRank to 1e-6", lambda: teseo.pagerank(db.snapshot()))

    def add_all(graph: teseo.Graph | nx.Graph, edges: list[tuple[object, object]]) -> None:
        for source, target in edges:
            graph.add_edge(source, target, weight=1.0)

    for size in 10_000, 1_000_000:
        for kind in int, str:
            edges = [(kind(source), kind(target)) for source, target in pairs(rows[:size])]
            ours = seconds(lambda edges=edges: teseo.Database().transact(lambda tx: add_all(tx, edges)), 3)
            theirs = seconds(lambda edges=edges: add_all(nx.Graph(), edges), 3)
            print(f"add_edge, {size:,} of {kind.__name__}".ljust(40), f"{ours / theirs:10.2f} of NetworkX's time")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--parts", nargs="+", choices=["calls", *JOBS], default=["calls", *JOBS])
    parser.add_argument("--limit", type=float, default=10, help="seconds for the rounds")
    arguments = parser.parse_args()
    rows = np.fromfile(arguments.folder / "kron.wel", dtype=np.int64, sep=" ").reshape(-1, 3)
    sources = [int(word) for word in (arguments.folder / "kron.sources").read_text().split()]
    print("seconds".ljust(20), "".join(step.rjust(12) for step in ["load", "PageRank", "components", "100 rounds"]))
    for part in arguments.parts:
        work, given = (time_calls, (rows, sources)) if part == "calls" else (time_job, (part, rows, arguments.limit))
        process = multiprocessing.get_context("fork").Process(target=work, args=given)
        process.start()
        process.join()


if __name__ == "__main__":
    main()
