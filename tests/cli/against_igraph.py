"""Compares `teseo run` with igraph on each graph file given, and prints what differs."""

import random
import subprocess
import sys

import igraph


def teseo(*arguments):
    return subprocess.run(["teseo", *arguments, "--quiet"], check=True, capture_output=True, text=True).stdout


def run(*arguments):
    return [line.split()[1] for line in teseo("run", *arguments).splitlines()]


def as_partition(labels):
    firsts = {}
    return [firsts.setdefault(label, len(firsts)) for label in labels]


def is_close(got, expected, tolerance):
    return sum(abs(float(a) - b) for a, b in zip(got, expected, strict=True)) <= tolerance * max(1, sum(expected))


def read(path):
    """By way of Matrix Market, which numbers the vertices in the order of the results."""
    teseo("convert", path, "g.mtx")
    with open("g.mtx") as file:
        banner, size, *rows = (line.split() for line in file)
    graph = igraph.Graph(int(size[0]), [(int(row[0]) - 1, int(row[1]) - 1) for row in rows], banner[-1] == "general")
    graph.es["weight"] = [float(row[2]) if len(row) > 2 else 1.0 for row in rows]
    return graph


def faults(path):
    graph = read(path)
    plain = graph.as_undirected(combine_edges="min")
    if as_partition(run("scc", "g.mtx")) != as_partition(graph.connected_components().membership):
        yield "scc"
    if [int(core) for core in run("core", "g.mtx")] != plain.coreness():
        yield "core"
    if int(teseo("run", "triangles", "g.mtx")) != len(plain.list_triangles()):
        yield "triangles"
    forest = sorted(float(line.split()[2]) for line in teseo("run", "forest", "g.mtx").splitlines())
    if forest != sorted(plain.spanning_tree("weight").es["weight"]):
        yield "forest"
    for option, weights in ([], None), (["--weighted"], "weight"):
        # All pairs of the larger graphs are compared only on request, since igraph takes minutes.
        if graph.vcount() < 1000 or "--all" in sys.argv:
            if not is_close(run("betweenness", "g.mtx", *option), graph.betweenness(weights=weights), 1e-9):
                yield f"betweenness {option}"
        if not is_close(run("pr", "g.mtx", "--tolerance", "1e-9", *option), graph.pagerank(weights=weights), 2e-9):
            yield f"pr {option}"
    if not is_close(run("pr", "g.mtx", "--restart", "1"), graph.personalized_pagerank(reset_vertices=0), 1e-6):
        yield "pr --restart"
    summed = graph.as_undirected(combine_edges="sum")
    ours = igraph.VertexClustering(summed, as_partition(run("leiden", "g.mtx")))
    if not all(part.is_connected() for part in ours.subgraphs()):
        yield "leiden: a community is not connected"
    theirs = summed.community_leiden("modularity", "weight", n_iterations=-1 if "--all" in sys.argv else 2)
    qualities = [summed.modularity(found.membership, "weight") for found in (ours, theirs)]
    if qualities[0] < qualities[1] - 0.005:
        yield f"leiden: {qualities}"


igraph.set_random_number_generator(random.Random(1))
for name in sys.argv[1:]:
    if name != "--all":
        for fault in faults(name):
            print(name, fault)
