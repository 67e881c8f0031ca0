from datetime import UTC, date, datetime, timedelta, timezone

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import teseo

NOON = datetime(2024, 5, 1, 12, tzinfo=UTC)
ROWS = [
    {"source": "OSL", "target": "CPH", "line": "SK", "stops": 2, "toll": 0.5, "open": True, "since": NOON},
    {"source": "CPH", "target": "ARN", "line": None, "stops": None, "toll": None, "open": None, "since": None},
]
FIRST = {name: value for name, value in ROWS[0].items() if name not in ("source", "target")}


@pytest.mark.parametrize(
    "frame",
    [
        lambda: pa.Table.from_pylist(ROWS),
        lambda: pa.concat_tables([pa.Table.from_pylist([ROWS[1], *ROWS]).slice(at, 1) for at in (1, 2)]),
        lambda: pl.DataFrame(ROWS).with_columns(pl.col("line").cast(pl.Categorical)),
        lambda: pd.DataFrame(ROWS).convert_dtypes(),
        lambda: pd.DataFrame(ROWS, dtype=object),
        lambda: duckdb.from_arrow(pa.Table.from_pylist(ROWS)),
        lambda: {name: [row[name] for row in ROWS] for name in ROWS[0]},
        lambda: [("OSL", "CPH", {**FIRST, "weight": 1}), ("CPH", "ARN", {"weight": 1})],
    ],
)
def test_values_come_from_any_table_and_go_to_any(db, frame):
    with db.transaction() as tx:
        options = {} if isinstance(frame(), list) else {"weight": False}
        assert tx.add_edges(frame(), attributes=True, **options) == 2
    g = db.snapshot()
    assert [(value, type(value)) for _, value in sorted(g.edge("CPH", "OSL").items())] == [
        (value, type(value)) for _, value in sorted(FIRST.items())
    ]
    assert g.edge("CPH", "ARN") == {}
    table = g.edges(attributes=True)
    wanted = [{**row, "weight": 1} for row in ROWS]
    assert pa.table(table).to_pylist() == pl.DataFrame(table).to_dicts() == wanted
    assert [dict(zip(table.columns, row, strict=True)) for row in table] == wanted
    assert table.to_pandas()["since"][0] == NOON
    assert table.to_pandas().isna().sum().sum() == 5
    with db.transaction() as tx:
        for name, again in ("table", table), ("pandas", table.to_pandas()):
            tx.create_graph(name).add_edges(again, attributes=True)
            assert list(tx.graph(name).edges(attributes=True)) == list(table)


def test_single_values(db):
    with db.transaction() as tx:
        tx.add_edge(1, 2)
        tx.set_vertex(1, {"n": np.int8(3), "x": np.float32(0.5), "on": np.True_, "day": date(2024, 5, 1)})
        tx.set_vertex(1, {"x": 2, "n": None, "naive": datetime(2024, 5, 1, 12)})
        tx.set_edge(2, 1, {"zoned": NOON.astimezone(timezone(timedelta(hours=2))), "fine": np.datetime64(1, "ns")})
        assert tx.vertex(1) == {"x": 2.0, "on": True, "day": NOON.replace(hour=0), "naive": NOON}
        assert tx.edge(1, 2) == {"zoned": NOON, "fine": pd.Timestamp(1, tz="UTC")}
        assert tx.edge(1, 2)["zoned"].utcoffset() == timedelta()
        tx.remove_vertex(1)
        tx.add_edge(1, 2)
        assert tx.vertex(1) == tx.edge(1, 2) == {}


@pytest.mark.parametrize(
    ("write", "error", "cause"),
    [
        (lambda g: g.set_vertex("a", {"m": 1, "n": "x"}), teseo.InputTypeError, "'n' takes an integer"),
        (lambda g: g.set_vertex("a", {"n": [1]}), teseo.InputTypeError, "'n': a value is"),
        (lambda g: g.set_vertex("a", {"n": 2**63}), teseo.InputError, "64 bits"),
        (lambda g: g.set_vertex("a", {"t": datetime(1500, 1, 1)}), teseo.InputError, "1678"),
        (lambda g: g.set_vertex("z", {"n": 1}), teseo.NotFoundError, "'z'"),
        (lambda g: g.set_edge("a", "b", {"weight": 1}), teseo.InputError, "cannot be called"),
        (lambda g: g.add_vertices(["c", "d"], attributes={"n": [None, 0.5]}), teseo.InputTypeError, "'n'.*row 1"),
        (lambda g: g.add_vertices(["c", "d"], attributes={"m": [1, "x"]}), teseo.InputTypeError, "'m', row 1"),
        (lambda g: g.add_vertices(["c"], attributes={"m": [1, 2]}), teseo.InputError, "2 rows"),
        (lambda g: g.add_vertices(["c"], attributes={"t": np.array(["1500"], "M8[Y]")}), teseo.InputError, "row 0"),
        (lambda g: g.add_vertices(pd.DataFrame({"id": ["c"]}), attributes=True), teseo.NotFoundError, "vertex="),
        (lambda g: g.add_edges({"source": ["c"], "target": ["d"]}, attributes=["x"]), teseo.NotFoundError, "'x'"),
        (lambda g: g.add_edges(["c", "b"], ["d", "a"], repeated="error"), teseo.InputError, "row 1 .* from 'a' to 'b'"),
        (lambda g: g.add_edges(["c"], ["d"], repeated="mean"), teseo.InputError, "'mean'"),
        (lambda g: g.edges(attributes=["x"]), teseo.NotFoundError, "'x'"),
    ],
)
def test_what_does_not_fit_is_named_and_changes_nothing(db, write, error, cause):
    with db.transaction() as tx:
        tx.add_edge("a", "b")
        tx.set_vertex("a", {"n": 1})
        with pytest.raises(error, match=cause):
            write(tx)
        assert list(tx.vertex_table()) == [("a", 1), ("b", None)]
        assert list(tx.edges(attributes=True)) == [("a", "b", 1)]


@pytest.mark.parametrize(
    ("rule", "weight", "row"), [("first", 4, None), ("last", 3, 3), ("min", 2, 0), ("max", 9, 2), ("sum", 18, 3)]
)
def test_repeated_edges(db, rule, weight, row):
    with db.transaction() as tx:
        tx.add_edge("a", "b", 4)
        with pytest.warns(teseo.InputWarning, match="1 self-loops"):
            added = tx.add_edges([*"acba"], [*"bcab"], [2, 1, 9, 3], attributes={"row": range(4)}, repeated=rule)
        assert (added, tx.weight("a", "b"), tx.edge("a", "b").get("row"), len(tx)) == (0, weight, row, 2)


def test_a_repeat_with_other_attributes_is_not_dropped_in_silence(db):
    with db.transaction() as tx, pytest.warns(teseo.InputWarning, match="other attributes"):
        tx.add_edges([1, 1], [2, 2], attributes={"line": ["A", "B"]})


def test_vertices_from_a_frame(db):
    frame = pd.DataFrame({"code": ["OSL", "CPH", "OSL"], "land": ["SE", "DK", "NO"]})
    with db.transaction() as tx:
        assert tx.add_vertices(frame, vertex="code", attributes=True) == 2
        assert tx.add_vertices(frame.set_index("code").assign(land=None)[1:2], vertex="code", attributes=["land"]) == 0
        assert tx.add_vertices(pl.DataFrame(tx.vertex_table()), attributes=True) == 0
        assert list(tx.vertex_table()) == [("OSL", "NO"), ("CPH", None)]


def test_meta_and_changes_across_a_restart(tmp_path):
    with teseo.Database(tmp_path) as db, db.transaction() as tx:
        tx.add_edges([("a", "b", {"km": 1.5, "weight": 1})], attributes=True)
        tx.meta.update(offset=17, at=NOON, gone=1)
        del tx.meta["gone"]
    with teseo.Database(tmp_path) as db:
        before = db.snapshot()
        assert dict(before.meta) == {"at": NOON, "offset": 17}
        assert (before.meta.get("gone"), before.graphs()) == (None, [])
        with pytest.raises(teseo.StateError):
            before.meta["offset"] = 18
        with db.transaction() as tx:
            tx.set_edge("a", "b", {"km": None})
            tx.set_vertex("b", {"on": True})
        assert not teseo.changes(before, db.snapshot())
        found = teseo.changes(before, db.snapshot(), attributes=True)
        assert list(found.edge_values["km"]) == [("a", "b", 1.5, None)]
        assert list(found.vertex_values["on"]) == [("b", None, True)]


def test_a_conflict_names_the_value(db):
    db.transact(lambda tx: tx.add_edge("a", "b"))
    first, second = db.transaction(), db.transaction()
    first.set_edge("a", "b", {"km": 1})
    second.set_edge("a", "b", {"line": "A"})
    with pytest.raises(teseo.ConflictError, match="'km' of the edge from 'a' to 'b'"):
        second.set_edge("a", "b", {"km": 2})


def test_networkx_both_ways():
    graph = nx.DiGraph([("a", "b", {**FIRST, "weight": 2.0}), ("b", "c", {"weight": 1.0})])
    graph.add_node("d", land="NO")
    assert nx.utils.graphs_equal(teseo.to_networkx(teseo.from_networkx(graph, attributes=True)), graph)
    assert teseo.from_networkx(graph, attributes=["land"]).edge("a", "b") == {}
    with pytest.warns(teseo.InputWarning, match="left out the attributes 'land', 'line'"):
        teseo.from_networkx(graph)
    graph.add_node("a", pos=(1, 2))
    with pytest.warns(teseo.InputWarning, match="'pos', whose values have parts"):
        teseo.from_networkx(graph, attributes=True)


@pytest.mark.parametrize("ending", ["csv", "parquet", "graphml", "gexf", "gml"])
def test_files_both_ways(db, tmp_path, ending):
    with db.transaction() as tx:
        tx.add_edges(pa.Table.from_pylist(ROWS), weight=False, attributes=True)
        tx.add_vertices(["OSL", "BGO"], attributes={"land": ["NO", "NO"]})
    path = tmp_path / f"g.{ending}"
    table = tmp_path / f"v.{ending}" if ending in ("csv", "parquet") else None
    if table:
        with pytest.warns(teseo.InputWarning) as caught:
            teseo.write(db.snapshot(), path)
        assert "left out the attributes 'land'" in str(caught[-1].message)
    teseo.write(db.snapshot(), path, vertices=table)
    back = teseo.read(path, attributes=True, vertices=table)
    assert nx.utils.graphs_equal(teseo.to_networkx(back), teseo.to_networkx(db.snapshot()))
    with pytest.warns(teseo.InputWarning, match="left out the attributes 'line', 'stops'.*attributes=True") as caught:
        teseo.read(path)
    assert len(caught) == 1
    assert teseo.read(path, attributes=["stops"]).edge("OSL", "CPH") == {"stops": 2}
    if not table:
        theirs = getattr(nx, f"read_{ending}")(path)
        assert {name: theirs["OSL"]["CPH"][name] for name in FIRST} == {**FIRST, "since": "2024-05-01T12:00:00Z"}


def test_edges_get_values_and_keep_their_weights():
    db = teseo.Database()
    rows = {"source": ["a"], "target": ["b"], "k": ["x"]}
    with db.transaction() as tx:
        tx.add_edges(["a", "b"], ["b", "c"], [7, 8])
        tx.set_edges(rows)
        assert (tx.weight("a", "b"), tx.edge("b", "a")) == (7, {"k": "x"})
        for ends, cause in (("a", "c"), "'a'.*'c'"), (("a", "nobody"), "'nobody'"):
            with pytest.raises(teseo.NotFoundError, match=cause):
                tx.set_edges(["a", ends[0]], ["b", ends[1]], attributes={"k": ["y", "y"]})
        assert tx.edge("a", "b") == {"k": "x"}
        with pytest.warns(teseo.InputWarning, match="now have the weight 1"):
            tx.add_edges(rows, attributes=True, repeated="last")


def test_all_other_columns_take_in_an_index_and_reserved_names():
    frame = pd.DataFrame({"source": [1], "target": [2], "km": [3.0], "weight": [4]}, index=pd.Index(["x"], name="row"))
    with teseo.Database().transaction() as tx:
        with pytest.warns(teseo.InputWarning, match="'weight' is kept as 'weight_'"):
            tx.add_edges(frame, weight="km", attributes=True)
        assert tx.edge(1, 2) == {"weight_": 4, "row": "x"}
        assert tx.add_vertices({"vertex": [5, 6], "x": [0, 0]}) == 2 and 5 in tx
        with pytest.raises(teseo.InputTypeError, match="pandas.period"):
            tx.add_vertices([1], attributes={"month": pd.Series([pd.Period("2024-01")])})


def test_a_parquet_table_of_vertices_is_matched_with_the_graph(tmp_path):
    edges, vertices = tmp_path / "e.parquet", tmp_path / "v.parquet"
    pd.DataFrame({"source": ["OSL"], "target": ["CPH"], "weight": [2], "Target": [1]}).to_parquet(edges)
    pd.DataFrame({"country": ["NO", "DK"], "code": ["OSL", "CPH"]}).to_parquet(vertices)
    graph = teseo.read(edges, columns=[1, 2, 3], vertices=vertices, attributes=True)
    assert (graph.num_vertices, graph.vertex("OSL")) == (2, {"country": "NO"})
    with pytest.warns(teseo.InputWarning, match="'Target' is kept as 'Target_'"):
        teseo.write(graph, edges, vertices=vertices)
    assert teseo.read(edges, attributes=True).edge("OSL", "CPH") == {"Target_": 1}
    pd.DataFrame({"country": ["NO"]}).to_parquet(vertices)
    with pytest.raises(teseo.FileError, match="no column names a vertex"):
        teseo.read(edges, vertices=vertices)


def test_networkx_gets_attributes_from_the_back_end_and_from_pajek(tmp_path):
    original = nx.Graph(name="roads")
    original.add_edges_from([("a", "b", {"minutes": 5}), ("b", "c", {"minutes": 1}), ("a", "c", {"minutes": 2})])
    original.add_node("a", town="Oslo")
    graph = teseo.from_networkx(original, attributes=True)
    assert graph.meta["name"] == "roads"
    lengths = nx.single_source_dijkstra_path_length(graph, "a", weight="minutes", backend="teseo")
    assert lengths == {"a": 0, "c": 2, "b": 3}
    tree = nx.minimum_spanning_tree(graph, weight="minutes", backend="teseo")
    assert (tree.size("minutes"), tree.nodes["a"]) == (3, {"town": "Oslo"})
    with pytest.warns(teseo.InputWarning):
        teseo.write(graph, tmp_path / "g.net")
    assert nx.read_pajek(tmp_path / "g.net").nodes["a"]["town"] == "Oslo"


def test_a_long_column_of_short_texts_keeps_each_apart():
    draw = np.random.default_rng(3)
    distinct = ["".join(draw.choice(["a", "b", "\0"], size)) for size in range(19) for _ in range(20)]
    texts = [distinct[at] for at in draw.integers(0, len(distinct), 20_000)]
    with teseo.Database().transaction() as tx:
        tx.add_vertices(range(len(texts)), attributes={"text": pa.array(texts)})
        assert tx.vertex_table()["text"].tolist() == texts
