"""The folder that Spark reads. These tests read it themselves, as docs/internals/storage-format.md describes it."""

import errno
import gc
import json
import os
import random
import threading

import pytest
from pyarrow import parquet

import teseo
from teseo.spark import _export, _folder, export


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    monkeypatch.setattr(_export, "PART_ROWS", 16)


def steps_in(folder, shard="main"):
    return [piece["steps"] for piece in json.loads((folder / f"{shard}.teseo.json").read_text())["pieces"]]


def unsigned(vertex):
    return vertex % 2**64 if isinstance(vertex, int) else vertex


def stored(folder):
    """The vertices and the edges of the one piece."""
    found = {"vertices": {}, "edges": {}}
    for step in steps_in(folder)[0]:
        for what, rows in found.items():
            parts = [parquet.read_table(file).to_pylist() for file in (folder / step["name"] / what).glob("*")]
            assert all(len(part) <= 16 for part in parts)
            for row in sorted(sum(parts, []), key=lambda row: not row.get("removed")):
                key = unsigned(row["id"]) if what == "vertices" else (unsigned(row["src"]), unsigned(row["dst"]))
                if row.get("removed"):
                    del rows[key]
                else:
                    rows[key] = row.get("weight")
    return set(found["vertices"]), found["edges"]


def content(graph):
    return set(graph), {(source, target): weight for source, target, weight in graph.edges()}


def ring(db, size=100):
    db.transact(lambda tx: tx.add_edges(range(size), [*range(1, size), 0]))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("vertex", [lambda n: n * (2**64 // 40), "näme {}".format], ids=["ids", "names"])
def test_the_folder_follows_random_writes(db, tmp_path, directed, vertex):
    chance = random.Random(23)
    db.transact(lambda tx: tx.create_graph("g", directed=directed))
    lengths = []
    for _ in range(60):
        with db.transaction() as tx:
            graph = tx.graph("g")
            for _ in range(chance.choice([0, 1, 5, 60])):
                source, target = map(vertex, chance.sample(range(40), 2))
                if chance.random() < 0.03 and source in graph:
                    graph.remove_vertex(source)
                elif chance.random() < 0.5 and graph.has_edge(source, target):
                    graph.remove_edge(source, target)
                else:
                    graph.add_edge(source, target, chance.random())
        with db.snapshot() as now:
            export(now.graph("g"), tmp_path)
            assert stored(tmp_path) == content(now.graph("g"))
        lengths.append(len(steps_in(tmp_path)[0]))
    assert max(lengths) > 4 and 1 in lengths[20:]
    retired = json.loads((tmp_path / "main.teseo.json").read_text())["retired"]
    assert len(list(tmp_path.iterdir())) <= 2 + lengths[-1] + len(retired)


def test_a_later_export_writes_only_the_changes(db, tmp_path):
    def rows():
        return [[step["rows"] for step in steps] for steps in steps_in(tmp_path)]

    ring(db)
    db.transact(lambda tx: tx.create_graph("other").add_edges([1, 2], [2, 3]))
    for _ in range(2):
        export([db.snapshot(), db.snapshot().graph("other")], tmp_path)
        assert rows() == [[200], [5]]
    db.transact(lambda tx: (tx.remove_vertex(7), tx.graph("other").add_edge(1, 2, 9)))
    export([db.snapshot().graph("other"), db.snapshot()], tmp_path)
    assert rows() == [[5, 1], [200, 3]]
    export(db.snapshot(), tmp_path, incremental=False)
    assert rows() == [[197]]


def test_what_is_not_the_same_graph_is_written_whole(db, tmp_path):
    ring(db)
    export(db.snapshot(), tmp_path)
    with teseo.Database() as other:
        ring(other, 99)
        export(other.snapshot(), tmp_path)
    export(db.snapshot(), tmp_path)
    assert stored(tmp_path) == content(db.snapshot())

    for end in (3, 4):
        db.transact(lambda tx, end=end: tx.create_graph("g").add_edges([1, 2], [2, end]))
        export(db.snapshot().graph("g"), tmp_path)
        assert stored(tmp_path) == content(db.snapshot().graph("g"))
        db.transact(lambda tx: tx.drop_graph("g"))


def test_only_a_database_that_is_in_use_keeps_a_snapshot(db, tmp_path):
    ring(db)
    before = db.statistics()["open_snapshots"]
    export(db.snapshot(), tmp_path)
    export(db.snapshot(), tmp_path)
    assert db.statistics()["open_snapshots"] == before + 1
    export(db.snapshot(), tmp_path, incremental=False)
    assert db.statistics()["open_snapshots"] == before

    def one_at_a_time():
        for _ in range(3):
            assert sum(isinstance(thing, teseo.Graph) for thing in gc.get_objects()) == graphs
            database = teseo.Database()
            ring(database)
            yield database.snapshot()
            del database

    gc.collect()
    graphs = sum(isinstance(thing, teseo.Graph) for thing in gc.get_objects())
    export(one_at_a_time(), tmp_path)
    assert len(steps_in(tmp_path)) == 3


def test_writers_go_on_during_an_export(db, tmp_path, monkeypatch):
    ring(db)
    snapshot, write, ends = db.snapshot(), parquet.write_table, iter(range(99, 0, -1))

    def write_after_a_commit(*arguments, **options):
        writer = threading.Thread(target=db.transact, args=(lambda tx: tx.remove_vertex(next(ends)),))
        writer.start()
        writer.join()
        write(*arguments, **options)

    monkeypatch.setattr(parquet, "write_table", write_after_a_commit)
    export(snapshot, tmp_path)
    assert db.snapshot().num_vertices == 86
    assert stored(tmp_path) == content(snapshot)


def test_an_export_that_fails_leaves_the_folder_as_it_was(db, tmp_path, monkeypatch):
    ring(db)
    db.transact(lambda tx: tx.create_graph("named").add_edge("ada", "bob"))
    export(db.snapshot(), tmp_path)
    files = sorted(tmp_path.rglob("[!.]*"))
    db.transact(lambda tx: tx.remove_vertex(1))

    with pytest.raises(teseo.InputTypeError, match="all int, or all str"):
        export(db.snapshot().graph("named"), tmp_path, shard="other")
    with pytest.raises(teseo.InputTypeError, match="not a Database"):
        export([db.snapshot(), db], tmp_path)
    with pytest.raises(teseo.StateError, match="takes a snapshot"):
        export(db.transaction(), tmp_path)
    with pytest.raises(teseo.InputError, match="shard's name"):
        export(db.snapshot(), tmp_path, shard="../other")
    for url in ("s3://bucket", "hdfs:/graph"):
        with pytest.raises(teseo.InputError, match="mounted"):
            export(db.snapshot(), url)
    with pytest.raises(teseo.InputTypeError, match="must be a path"):
        export(db.snapshot(), None)
    with pytest.raises(teseo.InputError, match="no graph"):
        export(iter([]), tmp_path)
    with pytest.raises(FileNotFoundError, match="theirs"):
        export((open(tmp_path / name) for name in ["theirs"]), tmp_path)
    with pytest.raises(teseo.FileError, match="cannot export"):
        export(db.snapshot(), tmp_path / "main.teseo.json")
    with monkeypatch.context() as patch, pytest.raises(teseo.FileError, match="No space"):
        patch.setattr(parquet, "write_table", lambda *_, **__: open("/dev/full", "wb", buffering=0).write(b"x"))
        export(db.snapshot(), tmp_path, incremental=False)
    assert sorted(tmp_path.rglob("[!.]*")) == files

    export(db.snapshot(), tmp_path)
    assert stored(tmp_path) == content(db.snapshot()) and len(steps_in(tmp_path)[0]) == 2


def test_only_a_sync_that_the_file_system_lacks_may_fail(db, tmp_path, monkeypatch):
    def fail(_):
        raise OSError(number, os.strerror(number))

    ring(db)
    monkeypatch.setattr(os, "fsync", fail)
    number = errno.EIO
    with pytest.raises(teseo.FileError, match="cannot export"):
        export(db.snapshot(), tmp_path)
    number = errno.EINVAL
    export(db.snapshot(), tmp_path)
    assert stored(tmp_path) == content(db.snapshot())


def test_what_has_been_published_survives_ctrl_c(db, tmp_path, monkeypatch):
    def publish_and_stop(*arguments, write=_folder.write_shard):
        write(*arguments)
        raise KeyboardInterrupt

    ring(db)
    monkeypatch.setattr(_folder, "write_shard", publish_and_stop)
    with pytest.raises(KeyboardInterrupt):
        export(db.snapshot(), tmp_path)
    assert stored(tmp_path) == content(db.snapshot())


def test_exports_to_one_shard_take_turns(db, tmp_path):
    ring(db)
    export(db.snapshot(), tmp_path)
    db.transact(lambda tx: tx.remove_vertex(1))
    rival = threading.Thread(target=lambda: [export(db.snapshot(), tmp_path, incremental=False) for _ in range(2)])

    def slowly():
        yield db.snapshot()
        rival.start()
        rival.join(0.5)

    export(slowly(), tmp_path)
    rival.join()
    assert stored(tmp_path) == content(db.snapshot())


def test_an_export_replaces_files_that_have_been_lost(db, tmp_path):
    ring(db)
    export(db.snapshot(), tmp_path)
    next(tmp_path.glob("*/edges/*")).unlink()
    export(db.snapshot(), tmp_path)
    assert stored(tmp_path) == content(db.snapshot())


def test_names_that_have_started_anew_are_not_taken_for_the_old_ones(db, tmp_path):
    db.transact(lambda tx: tx.add_edges(list("abc"), list("bcd")))
    first = db.snapshot()
    export(first, tmp_path)
    depths, emptied = teseo.live.Bfs(first, "a"), teseo.live.Bfs(first, "a")
    db.transact(lambda tx: [tx.remove_vertex(vertex) for vertex in "abcd"])
    emptied.advance(db.snapshot())
    db.transact(lambda tx: tx.add_vertex(1) and tx.remove_vertex(1))
    db.transact(lambda tx: tx.add_edges(list("uvw"), list("vwx")))

    export(db.snapshot(), tmp_path)
    assert stored(tmp_path) == content(db.snapshot())
    emptied.advance(db.snapshot())  # it has no names that the new ones could be taken for
    assert emptied.values().to_dict() == dict.fromkeys("uvwx", 2**63 - 1)
    for compare in (depths.advance, lambda now: teseo.changes(first, now)):
        with pytest.raises(teseo.StateError, match="started anew"):
            compare(db.snapshot())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "Expecting"),
        ('{"format": 3}', "format 3"),
        ('{"format": 1, "pieces": [], "retired": [".."]}', "no export"),
    ],
)
def test_a_damaged_list_is_refused(db, tmp_path, text, cause):
    (tmp_path / "main.teseo.json").write_text(text)
    with pytest.raises(teseo.FileError, match=cause):
        export(db.snapshot(), tmp_path)
