import os
import stat

import networkx as nx
import pandas as pd
import pytest

import teseo


@pytest.mark.parametrize("name", ["g.txt.gz", "g.graphml", "g.csv", "g.parquet"])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_a_file_gives_the_graph_back(tmp_path, model, kind, name):
    model = kind(model.edge_subgraph(model.edges))
    teseo.write(teseo.from_networkx(model), tmp_path / name)
    assert nx.utils.graphs_equal(teseo.to_networkx(teseo.read(tmp_path / name)), model)


def test_a_file_is_added_to_a_graph_with_its_doubts_in_python_terms(db, tmp_path):
    path = tmp_path / "g.csv"
    path.write_text("who,whom,ticket,n\nbob,ada,t1,4\nada,bob,t2,4\n")
    with pytest.raises(ValueError, match=r"\(columns=\)"):
        teseo.read(path)
    with pytest.raises(FileNotFoundError):
        teseo.read(tmp_path / "missing")
    with pytest.raises(teseo.InputTypeError, match="not a Database"):
        teseo.read(path, into=db)
    with db.transaction() as tx, pytest.warns(teseo.InputWarning, match="1 repeated"):
        tx.add_edge("eve", "bob")
        teseo.read(path, into=tx, columns=["who", "whom", 4], attributes=False)
    assert list(db.snapshot().edges()) == [("eve", "bob", 1), ("bob", "ada", 4)]


@pytest.mark.parametrize("name", ["g.csv", "g.parquet", None])
def test_a_repeated_pair_with_another_weight_gets_a_warning(db, tmp_path, name):
    frame = pd.DataFrame({"source": ["a", "a"], "target": ["b", "b"], "weight": [10, 9000]})
    frame.to_csv(tmp_path / "g.csv", index=False)
    frame.to_parquet(tmp_path / "g.parquet")
    with db.transaction() as tx, pytest.warns(teseo.InputWarning, match="another weight, and the first was kept"):
        teseo.read(tmp_path / name, into=tx) if name else tx.add_edges(frame)
    assert list(db.snapshot().edges()) == [("a", "b", 10)]


def test_a_picture_s_name_gets_a_warning(tmp_path):
    with pytest.warns(teseo.InputWarning, match="written as an edge list"):
        teseo.write(teseo.from_networkx(nx.path_graph(3)), tmp_path / "g.png")


@pytest.mark.parametrize("headings", [("source", "target", "cost"), ("src", "dst", "Weight"), ("From ID", "to", "w")])
def test_parquet_has_the_usual_headings_of_csv(tmp_path, headings):
    frame = pd.DataFrame({"start": [7], **dict(zip(headings, [[1], [2], [5.0]], strict=True))}, index=[9])
    frame.to_parquet(tmp_path / "g.parquet")
    frame.to_csv(tmp_path / "g.csv", index=False)
    for name in ("g.parquet", "g.csv"):
        assert list(teseo.read(tmp_path / name, attributes=False).edges()) == [(1, 2, 5.0)]


def test_unclear_columns_of_parquet_are_never_guessed_in_silence(tmp_path):
    path = tmp_path / "g.parquet"
    pd.DataFrame({"src": [1], "dst": [2], "km": [5.0]}).to_parquet(path)
    with pytest.warns(teseo.InputWarning, match="all weights are 1; if the column 'km'"):
        assert teseo.read(path, attributes=False).weight(1, 2) == 1
    assert teseo.read(path, columns=["src", 2], attributes=False).weight(1, 2) == 1
    assert teseo.read(path, columns=["src", 2, "km"]).weight(1, 2) == 5
    with pytest.raises(teseo.FileError, match="no column 'miles'"):
        teseo.read(path, columns=["src", "dst", "miles"])
    pd.DataFrame({"src": [1], "SRC": [3], "dst": [2]}).to_parquet(path)
    with pytest.raises(teseo.FileError, match=r"g.parquet: two columns have the heading .*\(columns=\)"):
        teseo.read(path)


def test_parquet_keeps_a_file_s_mode_and_its_link_and_goes_into_a_pipe(tmp_path):
    graph = teseo.from_networkx(nx.path_graph(3))
    file, link, pipe = tmp_path / "g.parquet", tmp_path / "link.parquet", tmp_path / "pipe"
    file.touch(0o600)
    link.symlink_to(file)
    teseo.write(graph, link)
    assert link.is_symlink() and stat.S_IMODE(file.stat().st_mode) == 0o600

    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        teseo.write(graph, pipe, format="parquet")
        assert pipe.is_fifo() and reader.read() == file.read_bytes()
    teseo.write(graph, tmp_path / "g.parquet.gz", format="parquet")  # it has its compression inside
    assert (tmp_path / "g.parquet.gz").read_bytes() == file.read_bytes()


def test_parquet_that_cannot_be_written_leaves_what_was_there(tmp_path):
    graph, path = teseo.from_networkx(nx.path_graph(3)), tmp_path / "g.parquet"
    path.write_text("old")
    with pytest.raises(ZeroDivisionError):
        teseo.write(graph, path, progress=lambda share: 1 / (1 - share))
    for impossible in (tmp_path, tmp_path / "missing/g"):
        with pytest.raises(teseo.FileError, match="cannot write it"):
            teseo.write(graph, impossible, format="parquet")
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("format", [None, "parquet"])
def test_a_write_does_not_replace_a_file_of_a_database(tmp_path, format):
    with teseo.Database(tmp_path) as db:
        db.transact(lambda tx: tx.add_edge("ada", "bob"))
        with pytest.raises(teseo.FileError, match="a file of a database"):
            teseo.write(db.snapshot(), tmp_path / "log-0", format=format)
    with teseo.Database(tmp_path) as db:
        assert db.snapshot().has_edge("ada", "bob")
