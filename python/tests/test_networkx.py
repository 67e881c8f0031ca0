import json
import os
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

from _teseo_networkx import get_info
from teseo._nx_backend import _TESTS

# NetworkX's own tests of the functions that the back end has.
THEIR_TESTS = """
    components.tests.test_connected components.tests.test_weakly_connected components.tests.test_strongly_connected
    shortest_paths.tests.test_unweighted shortest_paths.tests.test_weighted shortest_paths.tests.test_generic
    tests.test_dag tests.test_core tests.test_cluster link_analysis.tests.test_pagerank tree.tests.test_mst
    centrality.tests.test_betweenness_centrality community.tests.test_quality community.tests.test_leiden
""".split()


@pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs are saved")
def test_the_back_end_answers_for_any_nodes():
    graph = nx.grid_2d_graph(5, 6)
    graph.add_edge((0, 0), (1, 1), weight=3)
    for function in nx.betweenness_centrality, nx.clustering, nx.triangles, nx.core_number, nx.transitivity:
        assert function(graph, backend="teseo") == pytest.approx(function(graph))
    assert nx.pagerank(graph, backend="teseo") == pytest.approx(nx.pagerank(graph, tol=1e-10, max_iter=999), abs=1e-6)
    assert nx.community.is_partition(graph, nx.community.leiden_communities(graph, backend="teseo"))


@pytest.mark.parametrize(
    "call",
    [
        lambda: nx.pagerank(nx.MultiGraph([(1, 2), (1, 2)]), backend="teseo"),
        lambda: nx.pagerank(nx.Graph([(1, 2), (1, 1)]), backend="teseo"),
        lambda: nx.pagerank(nx.path_graph(3), dangling={0: 1}, backend="teseo"),
        lambda: nx.betweenness_centrality(nx.path_graph(3), endpoints=True, backend="teseo"),
        lambda: nx.core_number(nx.DiGraph([(1, 2), (2, 1)]), backend="teseo"),
        lambda: nx.single_source_dijkstra_path_length(nx.path_graph(3), 0, weight=lambda *_: 1, backend="teseo"),
    ],
)
def test_the_back_end_declines_what_it_cannot_honour(call):
    with pytest.raises(NotImplementedError):
        call()


def test_networkx_s_own_tests_pass_on_the_back_end(tmp_path):
    environment = {
        "NETWORKX_TEST_BACKEND": "teseo",
        "NETWORKX_BACKEND_PRIORITY": "teseo",
        "NETWORKX_FALLBACK_TO_NX": "True",
        "PYTHONPATH": str(Path(__file__).parent),
    }
    modules = [f"networkx.algorithms.{name}" for name in THEIR_TESTS]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "count_calls", "-p", "no:cacheprovider", "--pyargs", *modules],
        cwd=tmp_path,
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-9000:]
    calls = json.loads((tmp_path / "calls.json").read_text())
    print(done.stdout.splitlines()[-1], f"; {len(calls['tests'])} of them ran on teseo", sep="")
    assert set(calls["functions"]) == set(get_info()["functions"])
    assert set(calls["functions"]) == set(_TESTS)
