from decimal import Decimal
from fractions import Fraction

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
    lambda rows: pa.RecordBatch.from_pydict(columns(rows)),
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


def decimals(bits, precision, scale, *values):
    if not hasattr(pa, f"decimal{bits}"):
        pytest.skip("this pyarrow lacks the type")
    return pa.array(map(Decimal, values), getattr(pa, f"decimal{bits}")(precision, scale))


@pytest.mark.parametrize("kind", [(32, 9, 2), (64, 18, 9), (128, 38, 18), (128, 38, 2), (256, 50, 2), (256, 76, 50)])
def test_decimals_of_any_width_are_ids_and_weights(db, kind):
    ids = [0, 100_000, min(10 ** (kind[1] - kind[2]) - 1, 2**64 - 2)]
    with db.transaction() as tx:
        tx.add_edges(decimals(*kind, 7, *ids)[1:], [1, 1, 1], decimals(*kind, "0.07", "-1234567.89", 0))
        assert [tx.weight(vertex, 1) for vertex in ids] == [0.07, -1234567.89, 0]
        for value, cause in (("1.01", "fractional"), (-1, "negative")):
            with pytest.raises(teseo.InputError, match=cause):
                tx.add_edges(decimals(*kind, value), [2])


@pytest.mark.parametrize("large", [2**53 + 1, 2**64 - 2])
def test_a_large_id_is_exact_in_a_type_that_holds_it(db, large):
    with db.transaction() as tx:
        for column in ([Decimal(large)], [Fraction(large)], decimals(128, 38, 10, large), decimals(128, 20, 0, large)):
            assert tx.add_vertices(column) == 1 and list(tx) == [large]
            tx.remove_vertex(large)
        tx.add_vertices(decimals(128, 5, -3, 12_000))
        assert list(tx) == [12_000]


@pytest.mark.parametrize(
    ("column", "cause"),
    [
        ([float(2**53 + 1)], "not exact"),
        (np.array([2**53 + 1, 0.5])[:1], "not exact"),
        (np.array([2**24 + 1], np.float32), "not exact"),
        ([np.float32(2**24 + 1)], "not exact"),
        (np.array([2049], np.float16), "not exact"),
        (pa.array(np.array([2049], np.float16)), "not exact"),
        ([Decimal("1.0000000000000000000001")], "fractional"),
        (decimals(128, 38, 22, "1.0000000000000000000001"), "fractional"),
        ([Decimal(2**64 - 1)], "below 2"),
        ([Decimal("Infinity")], "below 2"),
        (decimals(256, 76, 0, 10**70), "below 2"),
    ],
)
def test_an_id_is_never_rounded(db, column, cause):
    with pytest.raises(teseo.InputError, match=cause):
        db.transaction().add_vertices(column)


@pytest.mark.parametrize(
    "column",
    [
        lambda values: pa.array(np.array(values, np.float16)),
        lambda values: np.array(values, np.longdouble),
        lambda values: pd.Series(pd.arrays.SparseArray(values)),
        lambda values: pd.Series(values, dtype="Float32"),
        lambda values: pl.Series(values, dtype=pl.Float64).cast(pl.Decimal(20, 12)),
    ],
)
def test_numbers_of_rare_types_go_in(db, column):
    with db.transaction() as tx:
        tx.add_edges(column([0, 2]), column([1, 3]), column([1.5, -0.25]))
        assert list(tx.edges()) == [(0, 1, 1.5), (2, 3, -0.25)]


@pytest.mark.parametrize("dtype", ["i1", "u2", "i4", ">i8", "f2", "f4", "U1"])
def test_a_table_of_narrow_columns_goes_out(dtype):
    values = np.arange(8).astype(dtype)[::2]
    assert pa.table(teseo.Table({"a": values}))["a"].to_pylist() == values.tolist()
    assert pa.table(teseo.Values("lcc", np.arange(4, dtype="u4"), values))["value"].to_pylist() == values.tolist()


@pytest.mark.parametrize("column", [np.ones(1), np.ones((2, 1)), np.ones(2, complex), np.array(["a", 1], object)])
def test_a_table_that_arrow_would_get_wrong_is_refused(column):
    with pytest.raises(teseo.InputError, match="column 'b'"):
        pa.table(teseo.Table({"a": np.arange(2), "b": column}))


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
