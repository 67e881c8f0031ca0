"""Times NetworKit, igraph and rustworkx on the graphs that `benchmarks kernels --export FOLDER` writes.

    pip install networkit igraph rustworkx numpy
    python bench/peers.py FOLDER

Building a peer's graph is not timed. Each measure runs in a forked process, so that it can be cut off.
"""

import argparse
import os
import signal
import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import igraph
import networkit as nk
import numpy as np
import rustworkx as rx

Measure = tuple[str, Callable[[], object]]

DAMPING = 0.85
TOLERANCE = 1e-6
# Power iteration is within the tolerance once a step changes the ranks by this much.
LAST_CHANGE = TOLERANCE * (1 - DAMPING) / DAMPING


@dataclass
class Edges:
    """A graph, with the directions that bench/kernels.cpp gives it for strong components."""

    ends: np.ndarray
    weights: np.ndarray
    sources: list[int]

    @staticmethod
    def read(folder: Path, name: str) -> "Edges":
        rows = np.fromfile(folder / f"{name}.wel", dtype=np.int64, sep=" ").reshape(-1, 3)
        sources = [int(word) for word in (folder / f"{name}.sources").read_text().split()]
        return Edges(rows[:, :2], rows[:, 2].astype(float), sources)

    @property
    def vertices(self) -> int:
        return int(self.ends.max()) + 1

    def arcs(self) -> np.ndarray:
        kinds = self.weights % 3
        return np.concatenate([self.ends[kinds != 0], self.ends[kinds != 1][:, ::-1]])


def networkit_measures(edges: Edges, threads: int) -> Iterator[Measure]:
    def build(ends: np.ndarray, *, weighted: bool = False, directed: bool = False) -> nk.Graph:
        weights = edges.weights if weighted else np.ones(len(ends))
        columns = (ends[:, 0].astype(np.uint64), ends[:, 1].astype(np.uint64))
        graph = nk.GraphFromCoo((weights, columns), n=edges.vertices, weighted=weighted, directed=directed)
        graph.sortEdges()
        return graph

    def run(make: Callable[[], nk.base.Algorithm]) -> Callable[[], object]:
        def work() -> object:
            nk.setNumberOfThreads(threads)
            algorithm = make()
            algorithm.run()
            return algorithm

        return work

    def pagerank(graph: nk.Graph) -> nk.centrality.PageRank:
        ranks = nk.centrality.PageRank(graph, DAMPING, LAST_CHANGE)
        ranks.norm = nk.centrality.Norm.L1_NORM
        return ranks

    def leiden() -> object:
        found = run(lambda: nk.community.ParallelLeiden(weighted))().getPartition()
        return lambda: nk.community.Modularity().getQuality(found, weighted)

    nk.setNumberOfThreads(1)  # OpenMP's threads would not survive a fork
    directed = build(edges.arcs(), directed=True)
    yield "SCC", run(lambda: nk.components.StronglyConnectedComponents(directed))
    plain = build(edges.ends)
    yield "core numbers", run(lambda: nk.centrality.CoreDecomposition(plain))
    # It draws its own sources.
    samples = len(edges.sources)
    yield "betweenness", run(lambda: nk.centrality.EstimateBetweenness(plain, samples, False, True))
    yield "PageRank to 1e-6", run(lambda: pagerank(plain))
    plain.indexEdges()
    yield "triangles", run(lambda: nk.sparsification.TriangleEdgeScore(plain))
    yield "triangles, by LCC", run(lambda: nk.centrality.LocalClusteringCoefficient(plain, True))
    weighted = build(edges.ends, weighted=True)
    yield "spanning forest", run(lambda: nk.graph.KruskalMSF(weighted))
    yield "spanning forest, by Prim", run(lambda: nk.graph.PrimMSF(weighted))
    yield "betweenness, weighted", run(lambda: nk.centrality.EstimateBetweenness(weighted, samples, False, True))
    yield "PageRank, weighted", run(lambda: pagerank(weighted))
    yield "Leiden", leiden


def igraph_measures(edges: Edges, _threads: int) -> Iterator[Measure]:
    def leiden() -> object:
        found = graph.community_leiden("modularity", weights)
        return lambda: graph.modularity(found.membership, weights)

    directed = igraph.Graph(n=edges.vertices, edges=edges.arcs(), directed=True)
    yield "SCC", directed.connected_components
    graph = igraph.Graph(n=edges.vertices, edges=edges.ends)
    weights = edges.weights.tolist()
    yield "core numbers", graph.coreness
    yield "triangles", graph.transitivity_undirected
    yield "spanning forest", lambda: graph.spanning_tree(weights, return_tree=False)
    yield "betweenness", lambda: graph.betweenness(sources=edges.sources)
    yield "betweenness, weighted", lambda: graph.betweenness(sources=edges.sources, weights=weights)
    yield "PageRank to 1e-6", graph.pagerank
    yield "PageRank, weighted", lambda: graph.pagerank(weights=weights)
    yield (
        "PageRank, weighted and personalised",
        lambda: graph.personalized_pagerank(weights=weights, reset_vertices=edges.sources),
    )
    yield "Leiden", leiden


def rustworkx_measures(edges: Edges, _threads: int) -> Iterator[Measure]:
    def pairs(ends: np.ndarray) -> list[tuple[int, int]]:
        return list(zip(ends[:, 0].tolist(), ends[:, 1].tolist(), strict=True))

    directed = rx.PyDiGraph()
    directed.extend_from_edge_list(pairs(edges.arcs()))
    yield "SCC", lambda: rx.strongly_connected_components(directed)
    graph = rx.PyGraph()
    columns = (edges.ends[:, 0].tolist(), edges.ends[:, 1].tolist(), edges.weights.tolist())
    graph.extend_from_weighted_edge_list(list(zip(*columns, strict=True)))
    yield "core numbers", lambda: rx.core_number(graph)
    yield "triangles", lambda: rx.transitivity(graph)
    yield "spanning forest", lambda: rx.minimum_spanning_edges(graph, float)
    directed = graph.to_directed()
    yield "PageRank to 1e-6", lambda: rx.pagerank(directed, tol=LAST_CHANGE / edges.vertices, max_iter=1000)


PEERS = {"networkit": networkit_measures, "igraph": igraph_measures, "rustworkx": rustworkx_measures}


def report(label: str, work: Callable[[], object], limit: int) -> None:
    """Prints the median of up to five runs, and the modularity if the work returns a function that gives it."""
    child = os.fork()
    if child == 0:
        times: list[float] = []
        while len(times) < 5 and sum(times) < 1.5:
            signal.alarm(limit)
            start = time.perf_counter()
            result = work()
            times.append(time.perf_counter() - start)
        signal.alarm(0)
        quality = f"  modularity {100 * result():.2f} %" if callable(result) else ""
        print(f"{label:60} {1000 * statistics.median(times):9.1f} ms{quality}", flush=True)
        os._exit(0)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status != 0:
        print(f"{label:60} {f'over {limit} s' if status == -signal.SIGALRM else 'failed'}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=list(PEERS))
    parser.add_argument("--graphs", nargs="+", default=["kron", "uniform", "grid"])
    parser.add_argument("--only", default="", help="the measures whose names start with this")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--limit", type=int, default=20, help="seconds for one run; Leiden gets 20 times as many")
    arguments = parser.parse_args()
    os.environ["RAYON_NUM_THREADS"] = str(arguments.threads)
    print(", ".join(f"{peer} {version(peer)}" for peer in arguments.peers), flush=True)
    for name in arguments.graphs:
        edges = Edges.read(arguments.folder, name)
        for peer in arguments.peers:
            for measure, work in PEERS[peer](edges, arguments.threads):
                if measure.startswith(arguments.only):
                    report(f"{name}, {measure}, {peer}", work, arguments.limit * (20 if measure == "Leiden" else 1))


if __name__ == "__main__":
    main()
