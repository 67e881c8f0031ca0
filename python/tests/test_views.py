import random
import weakref

import networkx as nx
import pytest

import teseo
from teseo import col


@pytest.fixture
def flights(db):
    routes = {
        "source": ["OSL", "CPH", "CPH", "OSL", "SVO"],
        "target": ["CPH", "OSL", "ARN", "ARN", "ARN"],
        "weight": [500, 510, 520, 400, 1200],
        "airline": ["SK", "DY", "SK", "FR", None],
        "minutes": [60, 70, 75, 55, None],
    }
    with db.transaction() as tx:
        graph = tx.create_graph("flights", directed=True)
        graph.add_edges(routes, attributes=True)
        graph.add_vertices(["OSL", "CPH", "ARN", "SVO"], attributes={"country": ["NO", "DK", "SE", "RU"]})
    return db.snapshot().graph("flights")


def test_a_view_is_a_graph(flights, tmp_path):
    edges = (col("weight") < 900) & ~col("airline").isin(["FR"])
    view = flights.view(vertices=col("country") != "RU", edges=edges, weight="minutes", direction="reversed")
    assert isinstance(view, teseo.Graph)
    assert sorted(view.edges(attributes=["airline"])) == [
        ("ARN", "CPH", 75, "SK"),
        ("CPH", "OSL", 60, "SK"),
        ("OSL", "CPH", 70, "DY"),
    ]
    assert teseo.sssp(view, "ARN").to_dict() == {"OSL": 135, "CPH": 75, "ARN": 0}
    assert ("SVO" in view, view.vertex("OSL"), view.neighbors("ARN")) == (False, {"country": "NO"}, ["CPH"])
    teseo.write(view, tmp_path / "v.graphml")
    assert teseo.read(tmp_path / "v.graphml", attributes=True).edge("ARN", "CPH") == view.edge("ARN", "CPH")
    assert teseo.to_networkx(view)["OSL"]["CPH"] == {"weight": 70, "airline": "DY", "minutes": 70}
    assert nx.number_strongly_connected_components(view, backend="teseo") == 2
    assert list(view.view(edges="airline = DY or weight > 70", weight=False).ego("ARN").edges()) == [("ARN", "CPH", 1)]
    with pytest.raises(teseo.StateError, match="a view cannot be changed"):
        view.add_edge("a", "b")


@pytest.mark.parametrize(("rule", "weight", "airline"), [("sum", 1010, "DY"), ("min", 500, "SK"), ("max", 510, "DY")])
def test_opposite_edges_are_merged(flights, rule, weight, airline):
    view = flights.view(direction="undirected", repeated=rule)
    assert (view.directed, view.weight("CPH", "OSL"), view.edge("OSL", "CPH")["airline"]) == (False, weight, airline)


@pytest.mark.parametrize(
    ("make", "error", "cause"),
    [
        (lambda g: g.view(edges=col("carrier") == "FR"), teseo.NotFoundError, "'carrier'"),
        (lambda g: g.view(vertices=col("airline") == "FR"), teseo.NotFoundError, "vertices have no attribute"),
        (lambda g: g.view(edges=col("minutes") == "60"), teseo.InputTypeError, "'minutes' holds an integer"),
        (lambda g: g.view(edges=col("minutes") == None), teseo.InputError, "is_null"),  # noqa: E711
        (lambda g: g.view(edges=1 < col("minutes") < 5), teseo.InputTypeError, "parentheses"),
        (lambda g: g.view(edges=col("minutes") < 5 & col("weight")), teseo.InputTypeError, "parentheses"),
        (lambda g: g.view(edges=lambda row: True), teseo.InputTypeError, "takes a filter"),
        (lambda g: g.view(edges="minutes <"), teseo.InputError, "needs a value"),
        (lambda g: g.view(weight="minutes"), teseo.InputError, "the edge from 'SVO' to 'ARN' has no 'minutes'"),
        (lambda g: g.view(direction="back"), teseo.InputError, "'back'"),
        (lambda g: g.view(direction="undirected", repeated="error"), teseo.InputError, "from 'OSL' to 'CPH'"),
        (lambda g: g.subgraph(["OSL", "BGO"]), teseo.NotFoundError, "'BGO'"),
        (lambda g: g.ego("OSL", hops=-1), teseo.InputError, "hops"),
    ],
)
def test_a_bad_view_is_refused_with_its_cause(flights, make, error, cause):
    with pytest.raises(error, match=cause):
        make(flights)


def test_live_answers_follow_a_view_from_inside_a_transaction(db, model):
    draw = random.Random(3)
    with db.transaction() as tx:
        tx.add_edges(model.edges)
        first = view = tx.view(edges=col("weight") < 4)
    start = set(view.edges())
    components = teseo.live.Wcc(view)
    for _ in range(20):
        with db.transaction() as tx:
            tx.remove_vertex(draw.choice(list(tx)))
            tx.add_edge(*draw.sample(list(model), 2), draw.randint(1, 5))
        with db.snapshot() as snapshot:
            earlier, view = view, view.at(snapshot)
            wanted = {edge for edge in snapshot.edges() if edge[2] < 4}
        components.advance(view)
        assert set(view.edges()) == wanted
        assert set(teseo.changes(earlier, view).added_edges) <= wanted
        assert components.values().to_dict() == teseo.wcc(view).to_dict()
    assert set(first.edges()) == start


def test_a_view_lets_go_of_its_snapshot(db):
    db.transact(lambda tx: tx.add_edge(1, 2))
    view = db.snapshot().ego(1).at(db.snapshot())
    assert db.statistics()["open_snapshots"] == 1
    gone = weakref.ref(view)
    del view
    assert (gone(), db.statistics()["open_snapshots"]) == (None, 0)


def test_a_readers_views_and_changes_go_by_names_whose_ids_have_changed(tmp_path):
    def load(tx, names, value):
        graph = tx.create_graph("g")
        graph.add_edges(names[:-1], names[1:])
        graph.set_vertex("a", {"x": value})

    def replace(names, value):
        db.checkpoint()
        db.transact(lambda tx: (tx.drop_graph("g"), load(tx, names, value)))
        for _ in range(2):
            db.checkpoint()
            db.transact(lambda tx: tx.meta.update(step=1))
        reader.refresh()
        return reader.snapshot()

    db = teseo.Database(tmp_path)
    db.transact(lambda tx: load(tx, ["a", "b", "c"], 1))
    reader = teseo.Database(tmp_path, read_only=True)
    first = reader.snapshot().graph("g")
    retyped = teseo.changes(first, replace(["a", "b", "c"], "one").graph("g"), attributes=True)
    assert list(retyped.vertex_values["x"]) == [("a", 1, "one")]
    assert sorted(first.subgraph(["a", "b"]).at(replace(["c", "b", "a"], 1))) == ["a", "b"]

    before = reader.snapshot().graph("g")
    db.transact(lambda tx: tx.graph("g").remove_vertex("a"))
    db.close()
    with teseo.Database(tmp_path) as db, db.transaction() as tx:
        tx.graph("g").add_edge("a", "b")
        tx.graph("g").set_vertex("a", {"x": 1})
    reader.refresh()
    assert not teseo.changes(before, reader.snapshot().graph("g"), attributes=True)
