import math
import signal
import subprocess
import sys
import threading
from datetime import UTC, datetime, timedelta
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import teseo
from teseo import col

DATA = Path(__file__).parents[3] / "shared" / "data" / "attributed"
MAY = datetime(2024, 5, 1, tzinfo=UTC)


def events(draw, count, now, vertex=str):
    late = draw.random(count) < 0.2
    return pd.DataFrame(
        {
            "source": [vertex(v) for v in draw.integers(0, 25, count)],
            "target": [vertex(v) for v in draw.integers(0, 25, count)],
            "weight": np.where(draw.random(count) < 0.02, 1e18, draw.integers(1, 999, count) / 100),
            "time": now + draw.integers(0, 10, count) - late * draw.integers(0, 200, count),
            "kind": draw.choice(["card", "cash"], count),
        }
    )


def rows_in(frame):
    return list(frame.itertuples(index=False, name=None))


def window_of(rows, start, end, rule):
    rows = rows[(rows.time >= start) & (rows.time < end) & (rows.source != rows.target)]
    choose = {"first": lambda w: w.index[0], "min": pd.Series.idxmin, "max": pd.Series.idxmax}
    edges = {}
    for pair, own in rows.groupby(["source", "target"]):
        chosen = own.loc[choose.get(rule, lambda w: w.index[-1])(own.weight)]
        edges[pair] = (math.fsum(own.weight) if rule == "sum" else chosen.weight, chosen.kind)
    return edges


@pytest.mark.parametrize(("rule", "vertex"), [("sum", str), ("first", int), ("last", str), ("min", int), ("max", str)])
def test_a_stream_and_its_window_are_as_in_pandas(tmp_path, rule, vertex):
    draw = np.random.default_rng(len(rule))
    db = teseo.Database(tmp_path / "db", sync="periodic")
    db.transact(lambda tx: tx.create_multigraph("pay", directed=True))
    window = db.snapshot().multigraph("pay").view(repeated=rule)
    groups, model = teseo.live.Wcc(window), None
    for now in range(0, 300, 15):
        batch = events(draw, int(draw.integers(1, 60)), now, vertex)
        model = pd.concat([model, batch]).sort_values("time", kind="stable", ignore_index=True)
        with db.transaction() as tx:
            assert tx.multigraph("pay").add_edges(batch, attributes=True) == len(batch)
            assert tx.multigraph("pay").expire(before=now - 120) == (model.time < now - 120).sum()
        model = model[model.time >= now - 120]
        if now % 90 == 0:
            db.close()
            db = teseo.Database(tmp_path / "db", sync="periodic")
        pay = db.snapshot().multigraph("pay")
        assert list(pay.edges()) == rows_in(model)
        assert set(pay) == {*model.source, *model.target}
        one = model.source.iloc[0]
        own = model[((model.source == one) | (model.target == one)) & (model.time >= now - 50) & (model.kind == "card")]
        assert list(pay.edges(vertex=one, start=now - 50, where=col("kind") == "card")) == rows_in(own)

        start = now - int(draw.integers(20, 60))
        window = window.at(db.snapshot(), start=start, end=start + 40)
        expected = window_of(model, start, start + 40, rule)
        assert {(s, t): (w, kind) for s, t, w, kind in window.edges(attributes=True)} == expected
        if now % 90 == 0:
            groups = teseo.live.Wcc(window)
        groups.advance(window)
        assert groups.count() == nx.number_connected_components(nx.Graph(list(expected)))


@pytest.mark.parametrize(
    "times",
    [
        [1714521600.0, 1714521601.0],
        ["2024-05-01", "2024-05-01T02:00:01+02:00"],
        ["1714521600", "1714521601.000"],
        [MAY.date(), MAY + timedelta(seconds=1)],
        pd.Series(["2024-05-01 02:00:00", "2024-05-01 02:00:01"], dtype="datetime64[ms]").dt.tz_localize("Europe/Oslo"),
        np.array(["2024-05-01T00:00:00", "2024-05-01T00:00:01"], "datetime64[s]"),
        pa.array([1714521600000000, 1714521601000000], pa.timestamp("us")),
        pl.Series([MAY, MAY + timedelta(seconds=1)]),
    ],
)
def test_times_come_in_any_usual_form(db, times):
    pay = db.transaction().create_multigraph("pay")
    pay.add_edges([1, 1], [2, 1], time=times)
    assert list(pay.edges()) == [(1, 2, 1, MAY), (1, 1, 1, MAY + timedelta(seconds=1))]
    assert pa.table(pay.edges()).schema.field("time").type == pa.timestamp("ns", "UTC")
    assert [len(pay.edges(end=end)) for end in (MAY, "2024-05-01T00:00:01Z", 1714521601.5, 1714521602)] == [0, 1, 2, 2]


def test_what_does_not_fit_is_refused_and_changes_nothing(db):
    tx = db.transaction()
    pay = tx.create_multigraph("pay")
    dates = pa.table({"source": ["a", "b"], "target": ["b", "c"], "on": ["01/01/2024", "03/04/2024"]})
    with pytest.raises(teseo.InputError, match=r"column 'on', row 1: '03/04/2024' may .* \(day_first=True or"):
        pay.add_edges(dates, time="on")
    with pytest.raises(teseo.InputError, match="column 'time', row 1: the time is missing"):
        pay.add_edges(["a", "b"], ["b", "c"], time=[1.5, math.nan])
    with pytest.raises(teseo.NotFoundError, match="no column 'ts'"):
        pay.add_edges(dates, time="ts")
    assert (pay.num_vertices, pay.num_edges) == (0, 0)
    pay.add_edges(dates, time="on", day_first=True)
    assert list(pay.edges(start="2024-02-01")) == [("b", "c", 1, datetime(2024, 4, 3, tzinfo=UTC))]
    for call, error, cause in [
        (lambda: pay.add_edge("x", "y"), teseo.InputTypeError, "the new ones have no times"),
        (lambda: pay.add_edge(1, 2, time=MAY), teseo.InputTypeError, "are str"),
        (lambda: pay.edges(vertex="x"), teseo.NotFoundError, "no vertex 'x'"),
        (lambda: pay.view(start=pd.NaT), teseo.InputError, "the start is a missing value"),
        (lambda: pay.view(weight="fee"), teseo.NotFoundError, "no attribute 'fee'"),
        (pay.remove_edges, teseo.InputTypeError, "say which rows"),
        (lambda: teseo.wcc(pay), teseo.InputTypeError, r"give its view\(\)"),
        (lambda: teseo.live.Wcc(pay), teseo.InputTypeError, r"give its view\(\)"),
        (lambda: tx.graph("pay"), teseo.NotFoundError, r"open it with multigraph\('pay'\)"),
        (lambda: tx.create_graph("pay"), teseo.InputError, "already exists"),
        (lambda: tx.view().at(tx, start=1), teseo.InputError, "only the view of a multigraph"),
    ]:
        with pytest.raises(error, match=cause):
            call()
    assert (pay.num_vertices, pay.num_edges, tx.multigraphs(), tx.graphs()) == (3, 2, ["pay"], [])
    with pytest.warns(teseo.InputWarning, match="the rows get no times; if the column 'ts'"):
        tx.create_multigraph("bare").add_edges({"source": [1], "target": [2], "ts": np.array([MAY.date()], "M8[D]")})
    tx.drop_graph("pay")
    with pytest.raises(teseo.StateError, match="dropped"):
        pay.edges()
    assert tx.create_graph("pay").add_edge(1, 2)


def test_rows_and_vertices_go_with_their_names(db):
    with db.transaction() as tx:
        pay = tx.create_multigraph("pay", directed=True)
        pay.add_edges([("ada", "bob", 1, 1), ("bob", "cy", 2, 2), ("cy", "di", 3, 2), ("cy", "ed", 4, 3)])
        pay.add_edge("ed", "ada", time=4, attributes={"kind": "card"})
        pay.set_vertex("bob", {"vip": True})
        assert teseo.earliest_arrival(pay, "ada").to_dict() == {"bob": 1, "cy": 2, "ed": 3}
        assert teseo.earliest_arrival(pay, "bob", end=4).top(1) == [("cy", 2)]
        window = pay.view(start=2, vertices=col("vip").is_null())
        assert pay.expire(3) == 3
        assert list(pay) == ["ada", "bob", "cy", "ed"]
        pay.add_edge("di", "ada", time=0)
        assert (pay.remove_vertex("cy"), pay.remove_edges(where="kind == card")) == (1, 1)
        assert list(pay.edges()) == [("di", "ada", 1, 0, None)]
    assert (window.num_edges, window.edge("ed", "ada")) == (3, {"kind": "card"})
    assert window.at(db.snapshot()).num_edges == 0
    assert list(window.at(db.snapshot(), start=None).edges()) == [("di", "ada", 1)]


def test_writers_of_rows_do_not_conflict(db):
    db.transact(lambda tx: tx.create_multigraph("pay").add_vertices(["a", "b"]))

    def write():
        for time in range(300):
            with db.transaction() as tx:
                tx.multigraph("pay").add_edges(["a", "b"], ["b", "a"], time=[time, time // 2])

    threads = [threading.Thread(target=write) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert db.snapshot().multigraph("pay").view(weight=False).weight("a", "b") == 2400


def test_a_killed_stream_has_whole_batches_and_every_one_that_was_committed(tmp_path):
    program = """if 1:
        import sys, teseo
        db = teseo.Database(sys.argv[1])
        while True:
            with db.transaction() as tx:
                pay = tx.multigraph("pay") if tx.multigraphs() else tx.create_multigraph("pay")
                at = tx.meta["at"] = tx.meta.get("at", 0) + 1
                pay.add_edges([f"{at}/{n}" for n in range(700)], ["hub"] * 700, time=[at] * 700)
                pay.expire(at - 19)
            print(at, flush=True)
    """
    for commits in (3, 40, 17):
        with subprocess.Popen([sys.executable, "-c", program, tmp_path / "db"], stdout=subprocess.PIPE) as writer:
            told = [int(writer.stdout.readline()) for _ in range(commits)][-1]
            writer.send_signal(signal.SIGKILL)
        with teseo.Database(tmp_path / "db") as db, db.snapshot() as now:
            at, pay = now.meta["at"], now.multigraph("pay")
            assert at >= told
            kept = range(max(1, at - 19), at + 1)
            assert [row[0] for row in pay.edges()] == [f"{time}/{n}" for time in kept for n in range(700)]
            assert pay.num_vertices == 700 * len(kept) + 1


@pytest.mark.parametrize("name", ["m.csv", "m.parquet", "m.graphml", "networkx"])
def test_a_multigraph_comes_back_from_files_and_networkx(db, tmp_path, name):
    rows = events(np.random.default_rng(1), 200, 0, "v{}".format)
    rows["time"] = pd.to_datetime(rows.time * 10**9 + 7, utc=True)
    pay = db.transaction().create_multigraph("pay", directed=True)
    pay.add_edges(rows, attributes=True)
    if name == "networkx":
        copy = teseo.from_networkx(teseo.to_networkx(pay), multigraph=True)
        assert sorted(copy.edges()) == sorted(pay.edges())
        return
    teseo.write(pay, tmp_path / name)
    copy = teseo.read(tmp_path / name, multigraph=True)
    assert (copy.directed, list(copy.edges())) == (True, list(pay.edges()))
    with pytest.warns(teseo.InputWarning, match="multigraph=True keeps every row"):
        teseo.read(tmp_path / name, attributes=False)


def test_the_keys_of_networkx_are_kept_if_they_say_anything():
    lines = nx.MultiGraph([(1, 2, "red", {}), (1, 2, "blue", {})])
    assert list(teseo.from_networkx(lines, multigraph=True).edges()) == [(1, 2, 1, "red"), (1, 2, 1, "blue")]
    with pytest.raises(teseo.InputError, match="multigraph=True"):
        teseo.from_networkx(lines)


@pytest.mark.skipif(not DATA.exists(), reason="the public data is not here")
def test_the_known_answers_for_bitcoin_otc():
    ratings = teseo.read(DATA / "bitcoin-otc.csv.gz", multigraph=True, directed=True)
    assert (ratings.num_vertices, ratings.num_edges) == (5881, 35592)
    month = ratings.view(start=1370000000, end=1370000000 + 30 * 86400)
    assert (month.num_vertices, month.num_edges, teseo.live.Wcc(month).count()) == (437, 983, 22)
