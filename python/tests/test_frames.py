import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import teseo

ROWS = [(1, 2, 0.5), (2, 3, 2.0)]
LONG = "a name that is too long for a view"
NAMED = [("ada", LONG, 0.5), (LONG, "é", 2.0)]


def columns(rows):
    return dict(zip(["source", "target", "weight"], map(list, zip(*rows, strict=True)), strict=True))


def duck(rows):
    return duckdb.sql(f"select * from (values {', '.join(map(str, rows))}) t(source, target, weight)")


def sliced(rows):
    table = pa.table(columns([rows[1], *rows]))
    return pa.concat_tables([table.slice(1, 1), table.slice(0, 0), table.slice(2)])


FRAMES = [
    list,
    iter,
    columns,
    duck,
    sliced,
    lambda rows: pd.DataFrame(columns(rows)),
    lambda rows: pd.DataFrame(columns(rows), dtype=object),
    lambda rows: pd.DataFrame(columns(rows)).convert_dtypes(),
    lambda rows: pd.DataFrame(columns(rows)).astype("category"),
    lambda rows: pl.DataFrame(columns(rows)),
    lambda rows: pa.record_batch(columns(rows)),
    lambda rows: pa.table(columns(rows)).to_reader(1),
]


@pytest.mark.parametrize("rows", [ROWS, NAMED])
@pytest.mark.parametrize("frame", FRAMES)
def test_every_kind_of_frame_goes_in(db, frame, rows):
    with db.transaction() as tx:
        assert tx.add_edges(frame(rows)) == 2
        assert list(tx.edges()) == rows
        assert tx.remove_edges(frame(rows)) == 2


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", ">i4", "f2", "f4", "f8", object])
def test_arrays_of_any_type_and_stride_go_in(db, dtype):
    pairs = np.array([[2, 3], [1, 2]], dtype=dtype)[::-1]
    with db.transaction() as tx:
        assert tx.add_edges(pairs[:, 0], pairs[:, 1], np.broadcast_to(7, 2)) == 2
        assert list(tx.edges()) == [(1, 2, 7), (2, 3, 7)]
        assert tx.remove_edges(pairs) == 2


def test_columns_of_different_kinds_and_chunks_go_together(db):
    size = 50_000
    ids = np.arange(size, dtype=np.uint64) + np.uint64(2**63)
    with db.transaction() as tx:
        tx.add_edges(pa.chunked_array([ids[:777], ids[777:]]), pl.Series(ids + np.uint64(1)), range(size))
        named = tx.create_graph("g")
        named.add_edges(np.array(["a", "b"]), pl.Series(["b", "c"], dtype=pl.Categorical))
        assert list(named) == ["a", "b", "c"]
    assert np.array_equal(db.snapshot().edges()["source"], ids)
    assert np.array_equal(db.snapshot().edges()["weight"], np.arange(size))


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (pd.DataFrame({"a": [1, None], "b": [2, 3]}), "column 'a', row 1: .*missing"),
        (pd.DataFrame({"a": ["x", None], "b": ["y", "z"]}), "column 'a', row 1: .*missing"),
        (pd.DataFrame({"a": ["x", np.nan], "b": ["y", "z"]}, dtype=object), "column 'a', row 1: .*missing"),
        (pd.DataFrame({"a": [1, 2], "b": [2, None]}, dtype="Int32"), "column 'b', row 1: .*missing"),
        (pl.DataFrame({"a": [1, 2], "b": [2, 3], "weight": [1.0, None]}), "column 'weight', row 1: .*missing"),
        (pl.DataFrame({"a": [1, -2], "b": [2, 3]}), "column 'a', row 1: .*negative"),
        (pa.table({"a": [None, None], "b": [2, 3]}), "column 'a', row 0: .*missing"),
        (pa.table({"a": [1, 2], "b": [2, 3.5]}), "column 'b', row 1: .*fractional"),
        (pa.table({"a": [1, 2], "b": ["x", "y"]}), "column 'b', row 0: .*all int, or all str"),
        (pa.table({"a": [True], "b": [1]}), "column 'a' has neither"),
        ({"a": [1, 2**64], "b": [2, 3]}, "column 'a', row 1: .*below 2"),
        ({"a": np.array([1, 1e17]), "b": [2, 3]}, "column 'a', row 1: .*not exact"),
        ({"a": np.ma.array([1, 2], mask=[0, 1]), "b": [2, 3]}, "column 'a', row 1: .*missing"),
        ({"a": [*range(5000), -1], "b": range(1, 5002)}, "column 'a', row 5000: .*negative"),
        ({"a": [1, 2], "b": [2]}, "column 'b' ends before row 1"),
        ({"a": [1], "c": [2]}, "no column 'b'"),
    ],
)
def test_a_bad_value_is_named_and_changes_nothing(db, frame, cause):
    with db.transaction() as tx:
        with pytest.raises(teseo.Error, match=cause):
            tx.add_edges(frame, source="a", target="b")
        assert tx.num_vertices == 0


@pytest.mark.parametrize("rows", [ROWS, NAMED])
def test_edges_and_results_go_out(db, rows):
    assert pa.table(db.snapshot().edges()).num_rows == 0
    db.transact(lambda tx: tx.add_edges(rows))
    edges, labels = db.snapshot().edges(), teseo.wcc(db.snapshot())
    pa.table(edges).validate(full=True)
    assert pl.DataFrame(labels).columns == ["vertex", "value"]
    assert pa.table(edges).to_pydict() == edges.to_pandas().to_dict("list") == columns(rows)
    assert pl.DataFrame(edges).rows() == duckdb.sql("select * from edges").fetchall() == rows
    assert duckdb.sql("select value, count(*) from labels group by all").fetchall() == [(rows[0][0], 3)]
    assert "source" in repr(edges) and "<td>0.5</td>" in edges._repr_html_()


def test_only_numpy_is_needed(python):
    assert (
        python("""
        import sys
        sys.modules.update(dict.fromkeys(["pyarrow", "polars", "networkx", "scipy"]))
        import teseo
        assert "pandas" not in sys.modules
        import pandas
        with teseo.Database().transaction() as tx:
            tx.add_edges(pandas.DataFrame({"Source": ["a"], "Target": pandas.Categorical(["b"])}))
            print(teseo.wcc(tx).to_pandas().values.tolist())
            try:
                teseo.write(tx, "g.parquet")
            except teseo.FileError as error:
                print("pyarrow" in str(error))
    """)
        == "[['a', 'a'], ['b', 'a']]\nTrue\n"
    )
