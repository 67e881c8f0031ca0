"""Ordinary calls give what their writer meant, or say what they have assumed. Any other InputWarning is an error."""

import datetime
import re
import warnings
from contextlib import contextmanager, nullcontext

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import teseo

ENDS = {"source": [1, 5], "target": [2, 6]}
FRAMES = [
    dict,
    pd.DataFrame,
    pl.DataFrame,
    pa.table,
    lambda columns: duckdb.from_arrow(pa.table(columns)),
    lambda columns: pd.DataFrame(columns).to_records(index=False),
]


@contextmanager
def warns(text):
    """Once, and at a line of this file."""
    with pytest.warns(teseo.InputWarning, match=text) as heard:
        yield
    assert [warning.filename for warning in heard if warning.category is teseo.InputWarning] == [__file__]


def added(*arguments, **options):
    with teseo.Database().transaction() as tx:
        graph = tx.create_graph("g", directed=True)
        graph.add_edges(*arguments, **options)
        return list(graph.edges())


def weights(edges):
    return [weight for _, _, weight in edges]


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("heading", ["value", "cost", "km"])
def test_a_frame_says_which_numbers_it_passes_over(db, frame, heading):
    columns = {"note": ["a", "b"], **ENDS, heading: [1, 2]}
    with warns(rf"all weights are 1; if the column '{heading}' has them, name it \(weight=\)"):
        assert weights(added(frame(columns))) == [1, 1]
    assert weights(added(frame(columns), weight=False)) == [1, 1]
    assert weights(added(frame(columns), weight=heading)) == [1, 2]
    assert db.transaction().remove_edges(frame(columns)) == 0


@pytest.mark.parametrize("frame", FRAMES)
def test_columns_that_are_no_weights_pass_in_silence(frame):
    when = [datetime.datetime(2024, 1, day) for day in (1, 2)]
    others = {"seen": when, "time": [1_700_000_000, 1_700_000_009], "is_new": [False, True], "edge_id": [8, 9]}
    assert weights(added(frame(ENDS | others))) == [1, 1]
    assert weights(added(frame(ENDS | {"km": [3, 4], "Weight": [5, 6]}))) == [5, 6]


def test_a_warning_that_is_an_error_changes_nothing(db):
    with db.transaction() as tx:
        with pytest.raises(teseo.InputWarning):
            tx.add_edges(ENDS | {"km": [3, 4]})
        assert tx.num_vertices == 0


@pytest.mark.parametrize("frame", FRAMES[1:])
@pytest.mark.parametrize("values", [[True, False], [None, None], ["1", "2"]])
def test_a_weight_that_is_no_number_is_refused(frame, values):
    with pytest.raises(teseo.InputError, match="column 'weight'"):
        added(frame(ENDS | {"weight": values}))


@pytest.mark.parametrize(
    "columns",
    [
        {"src": [1, 5], "dst": [2, 6], "cost": [0.5, 3]},
        {"src": [1, 5], "dst": [2, 6], "cost": [0.5, 3], "length": [7, 8]},
        {"to": ["a", "b"], "from": ["c", "d"], "km": [7, 8]},
        {"gene_a": ["a", "b"], "gene_b": ["c", "d"], "score": [0.5, 3]},
        {"who": ["a", "b"], "whom": ["c", "d"], "n": [7, 8]},
        {"who": [1, 2, 3], "whom": [5, 6, 7], "km": [0.5, 1, 2]},
        {"who": [1, 2, 3], "whom": [5, 6, 7], "what": [6, 7, 8]},
        {"id": [1, 2], "u": [3, 4], "v": [5, 6]},
        {"p": [1, 7], "q": [3, 4], "r": [5, 6], "s": [7, 8]},
    ],
    ids=",".join,
)
def test_a_file_and_a_frame_choose_the_same_columns(tmp_path, columns):
    def outcome(read):
        with warnings.catch_warnings(record=True) as heard:
            warnings.simplefilter("always")
            try:
                edges = sorted(read())
            except teseo.Error:
                return "refused"
        return edges, [re.sub(r"^\S+: | \([^(]*\)$", "", str(warning.message)) for warning in heard]

    frame = pd.DataFrame(columns)
    frame.to_csv(tmp_path / "g.csv", index=False)
    frame.to_parquet(tmp_path / "g.parquet")
    expected = outcome(lambda: teseo.read(tmp_path / "g.csv", directed=True, attributes=False).edges())
    assert outcome(lambda: teseo.read(tmp_path / "g.parquet", directed=True, attributes=False).edges()) == expected
    for make in FRAMES:
        assert outcome(lambda make=make: added(make(columns))) == expected


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("day", ["2024-01-31", datetime.datetime(2024, 1, 31)])
def test_a_start_and_an_end_in_time_are_no_vertices(frame, day):
    assert added(frame({"start": [day], "end": [day], "caller": ["a"], "callee": ["b"]})) == [("a", "b", 1)]


def test_labels_need_not_be_names_or_columns():
    assert added(pd.DataFrame([(0.5, 1, 2)]), source=1, target=2, weight=0) == [(1, 2, 0.5)]
    counts = pd.DataFrame(ENDS | {"weight": [3, 4]}).groupby(["source", "target"]).sum()
    assert added(counts) == [(1, 2, 3), (5, 6, 4)]
    with warns("'km' has them"):
        added(ENDS | {"km": iter([3, 4])})
    assert added({"source": iter([1]), "target": iter([2]), "title": "roads", "rest": None}) == [(1, 2, 1)]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({"a": ["b", "c"], "b": ["c", "d"]}, "look like vertices"),
        ({0: [5, 6], 1: [7, 8]}, "look like vertices"),
        (pd.DataFrame(ENDS).to_dict(), "is a mapping"),
        (nx.grid_2d_graph(2, 2), r"G\.edges"),
        (np.arange(8).reshape(2, 4), "transpose"),
        (np.arange(16).reshape(4, 4), "these have 4$"),
    ],
)
def test_what_only_looks_like_edges_is_refused(data, cause):
    with pytest.raises(teseo.InputError, match=cause):
        added(data)


def test_rows_that_may_be_meant_otherwise_get_a_warning():
    index = np.array([[0, 1, 2], [1, 2, 0]])
    with warns("transpose"):
        assert added(index) == [(0, 1, 2), (1, 2, 0)]
    assert added(*index.T) == added(index.astype(float)) == [(0, 1, 2), (1, 2, 0)]
    assert len(added(index.T)) == 3
    with warns("the fields index, source, target"):
        added(pd.DataFrame(ENDS).itertuples())
    assert added(pd.DataFrame(ENDS).itertuples(index=False)) == [(1, 2, 1), (5, 6, 1)]
    with warns("the weights that were given are kept"):
        assert added([1], [2], [3], weight=False) == [(1, 2, 3)]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_the_edges_of_networkx_bring_their_weights(db, kind):
    graph = kind([(1, 2, {"weight": 7, "km": 3})])
    for edges in (graph.edges, graph.edges(), graph.edges([1]), graph.edges(data=True), graph.edges(data="weight")):
        assert added(edges) == [(1, 2, 7)]
        assert added(edges, weight=False) == [(1, 2, 1)]
        assert db.transaction().remove_edges(edges) == 0
    assert added(graph.edges, weight="km") == added(list(graph.edges(data=True)), weight="km") == [(1, 2, 3)]


@pytest.mark.parametrize(
    ("first", "second", "options", "doubt", "expected"),
    [
        ({"bridge": True}, {"colour": "red"}, {}, None, [1, 1]),
        ({"weight": 2, "km": 5}, {"weight": 3}, {}, None, [2, 3]),
        ({"weight": 2}, {}, {}, "1 of 2 edges have no attribute 'weight'", [2, 1]),
        ({"colour": "red"}, {"length": 3}, {}, r"if the attribute 'length' has them, name it \(weight=\)", [1, 1]),
        ({"Weight": 2}, {"Weight": 3}, {}, "if the attribute 'Weight' has them", [1, 1]),
        ({"weight": 2}, {"weight": 3}, {"weight": "km"}, "no edge has the attribute 'km'", [1, 1]),
    ],
)
def test_a_weight_that_networkx_lacks_is_not_made_up_in_silence(first, second, options, doubt, expected):
    graph = nx.Graph([(1, 2, first), (2, 3, second)])
    with warns(doubt) if doubt else nullcontext():
        assert weights(teseo.from_networkx(graph, attributes=False, **options).edges()) == expected
    with warns(doubt) if doubt else nullcontext():
        assert weights(added(graph.edges, **options)) == expected
    assert weights(teseo.from_networkx(graph, weight=None, attributes=False).edges()) == [1, 1]


@pytest.mark.parametrize(
    "call",
    [
        *(teseo.pagerank, teseo.wcc, teseo.scc, teseo.leiden, teseo.triangles, teseo.betweenness, teseo.to_networkx),
        lambda graph: teseo.write(graph, "g.csv"),
        lambda graph: teseo.spark.export(graph, "folder"),
        lambda graph: nx.pagerank(graph, backend="teseo"),
        lambda graph: nx.number_connected_components(graph, backend="teseo"),
    ],
)
def test_the_empty_default_graph_beside_a_named_one_gets_a_warning(db, call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    call(db.snapshot())
    db.transact(lambda tx: tx.create_graph("roads"))
    call(db.snapshot().graph("roads"))
    with warns(r"default graph, which is empty; .*graph\('roads'\)"):
        call(db.snapshot())


@pytest.mark.parametrize("convert", [np.array, pd.Series, pd.DataFrame])
def test_a_result_as_an_array_says_that_it_gives_the_vertices(convert):
    ranks = teseo.pagerank(teseo.from_networkx(nx.Graph([(5, 7)])))
    with pytest.warns(teseo.InputWarning, match="gives its vertices"):
        assert np.ravel(convert(ranks)).tolist() == [5, 7]


@pytest.mark.parametrize("kernel", [teseo.bfs, teseo.sssp, teseo.live.Bfs, teseo.live.Sssp])
def test_the_nearest_vertices_all_have_a_path(kernel):
    assert kernel(teseo.from_networkx(nx.Graph([(1, 2), (3, 4)])), 2).top(3) == [(2, 0), (1, 1)]


@pytest.mark.parametrize("vertex", [int, "v{}".format])
def test_a_series_or_a_result_serves_as_a_mapping(vertex):
    graph = teseo.from_networkx(nx.relabel_nodes(nx.path_graph([1, 2, 3, 4]), vertex))
    labels = dict(zip(map(vertex, [4, 1, 3, 2]), [8, 9, 8, 9], strict=True))
    assert teseo.modularity(graph, pd.Series(labels)) == teseo.modularity(graph, labels) > 0
    assert teseo.modularity(graph, pd.Series([9, 9, 8, 8])) == teseo.modularity(graph, labels)
    with warns("taken in the order"):
        assert teseo.modularity(graph, pd.Series([9, 9, 8, 8], [3, 0, 2, 1])) == teseo.modularity(graph, labels)
    with warns("some labels are missing"):
        teseo.modularity(graph, pd.Series([9, 9, 8, None]))
    with pytest.raises(teseo.InputError, match="has no label"):
        teseo.modularity(graph, pd.Series(labels).iloc[1:])

    for shares in (pd.Series(labels), teseo.core_numbers(graph)):
        expected = teseo.pagerank(graph, personalization=shares.to_dict()).to_dict()
        assert teseo.pagerank(graph, personalization=shares).to_dict() == pytest.approx(expected)
    for bad, cause in ((pd.Series(1, [vertex(1)] * 2), "twice"), ([1, 2], "mapping"), ({vertex(1): None}, "numbers")):
        with pytest.raises(teseo.InputError, match=cause):
            teseo.pagerank(graph, personalization=bad)


@pytest.mark.parametrize("values", [[np.nan] * 300 + [5], ["$5.00"] * 301, pd.to_timedelta([5] * 301, "s")])
@pytest.mark.parametrize("kind", ["frame", "g.csv", "g.parquet"])
def test_amounts_that_come_late_or_have_a_unit_get_a_warning(db, tmp_path, values, kind):
    table = pd.DataFrame({"source": range(301), "target": range(1, 302), "amount": values})
    table.to_csv(tmp_path / "g.csv", index=False)
    table.to_parquet(tmp_path / "g.parquet")
    with db.transaction() as tx, pytest.warns(teseo.InputWarning, match="if the column 'amount' has them"):
        tx.add_edges(table) if kind == "frame" else teseo.read(tmp_path / kind, into=tx, attributes=False)


def test_an_index_called_weight_has_the_weights(db):
    table = pd.DataFrame({"source": [1], "target": [2], "weight": [2.5]}).set_index("weight")
    assert db.transact(lambda tx: (tx.add_edges(table), tx.weight(1, 2))) == (1, 2.5)


@pytest.mark.parametrize("rows", [[(1, 2), (3, 3)], [(1, 2, 1), (1, 2, 5)], [("a", "b", 1), ("a", "b", 5)]])
@pytest.mark.parametrize("times", [1, 300])
def test_a_warning_of_skipped_edges_that_is_an_error_changes_nothing(db, rows, times):
    with db.transaction() as tx:
        with pytest.raises(teseo.InputWarning, match="skipped"):
            tx.add_edges(rows * times)
        assert tx.num_vertices == 0
        tx.add_edge("b", "a")
    assert list(db.snapshot().edges()) == [("b", "a", 1)]
