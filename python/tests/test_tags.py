from datetime import UTC, datetime, timedelta

import pytest

import teseo


def test_a_tag_is_a_snapshot_after_a_restart_and_in_a_reader(tmp_path):
    with teseo.Database(tmp_path) as db:
        db.transact(lambda tx: tx.add_edges([("a", "b", 1.0), ("c", "d", 2.0)]))
        first = db.snapshot()
        db.transact(lambda tx: tx.add_edge("b", "c"))
        db.tag("joined")
        db.tag("apart", first)
        db.transact(lambda tx: tx.remove_vertex("a"))
    with teseo.Database(tmp_path, read_only=True) as db:
        assert list(db.tags()) == ["apart", "joined"]
        assert abs(db.tags()["apart"] - datetime.now(UTC)) < timedelta(minutes=5)
        groups = teseo.live.Wcc(db.snapshot(tag="apart"))
        assert groups.count() == 2
        groups.advance(db.snapshot(tag="joined"))
        assert groups.count() == 1
        assert list(teseo.changes(db.snapshot(tag="joined"), db.snapshot()).removed_vertices) == ["a"]
        heavy = db.snapshot().view(edges=teseo.col("weight") < 2)
        assert heavy.at(db.snapshot(tag="apart")).has_edge("a", "b")


def test_handles_follow_a_restore():
    db = teseo.Database()
    with db.transaction() as tx:
        tx.create_graph("roads").add_edge("a", "b")
        tx.create_multigraph("pay").add_edge(1, 2, time=5)
    db.tag("good")
    with db.transaction() as tx:
        roads, extra = tx.graph("roads"), tx.create_graph("extra")
        roads.add_edge("b", "c")
        roads.set_vertex("a", {"size": "big"})
        tx.drop_graph("pay")
        tx.add_edge("x", "y")
        tx.restore(db.snapshot(tag="good"), "roads")
        assert "c" not in roads and roads.vertex_table().columns == ["vertex"] and tx.multigraphs() == []
        tx.restore(db.snapshot(tag="good"))
        assert tx.multigraph("pay").num_edges == 1 and tx.graphs() == ["roads"]
        with pytest.raises(teseo.StateError, match="dropped"):
            extra.add_edge(1, 2)
        tx.add_edge(1, 2)
        roads.add_edge("b", "d")
    added = teseo.changes(db.snapshot(tag="good").graph("roads"), db.snapshot().graph("roads")).added_vertices
    assert list(added) == ["d"]


def test_errors_of_tags():
    db = teseo.Database()
    db.tag("monday")
    with pytest.raises(teseo.InputError, match="already"):
        db.tag("monday")
    with pytest.raises(teseo.InputTypeError, match="is a str"):
        db.tag(7)
    with pytest.raises(teseo.NotFoundError, match="only 'monday'"):
        db.snapshot(tag="tuesday")
    with db.transaction() as tx:
        with pytest.raises(teseo.InputTypeError, match="takes a snapshot"):
            tx.restore("monday")
        with pytest.raises(teseo.NotFoundError, match="'roads' does not exist"):
            tx.restore(db.snapshot(tag="monday"), "roads")
        with pytest.raises(teseo.InputTypeError, match="takes a snapshot"):
            db.tag("open", tx)
    db.untag("monday")
    assert db.tags() == {}
    with pytest.raises(teseo.NotFoundError):
        db.untag("monday")


def test_a_graph_that_was_restored_by_way_of_an_empty_one_can_be_compared():
    db = teseo.Database()
    db.tag("empty")
    db.transact(lambda tx: tx.add_edge("a", "b"))
    db.tag("full")
    for tag in "empty", "full":
        db.transact(lambda tx, tag=tag: tx.restore(db.snapshot(tag=tag)))
    db.transact(lambda tx: tx.add_edge("b", "c"))
    assert list(teseo.changes(db.snapshot(tag="full"), db.snapshot()).added_vertices) == ["c"]
