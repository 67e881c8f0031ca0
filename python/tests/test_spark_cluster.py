"""On a real cluster of two executors, on loopback. The first two tests are short; the others run with `-m slow`."""

import math
import random
from decimal import Decimal
from pathlib import Path

import pytest

import teseo

GRAPHALYTICS = Path(__file__).parents[3] / "shared/data/graphalytics"
STORED_BY_1_1 = Path(__file__).parents[2] / "tests/release-1.1/stored"
slow = pytest.mark.slow


@pytest.fixture(scope="module")
def spark():
    config = {
        "spark.ui.enabled": "false",
        "spark.sql.shuffle.partitions": 2,
        "spark.scheduler.minRegisteredResourcesRatio": 1,
        # On graphs this small, Java's optimising compiler takes more time than it saves.
        "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1",
        "spark.executor.extraJavaOptions": "-XX:TieredStopAtLevel=1",
    }
    session = teseo.spark.session("local-cluster[2,1,1024]", config=config)
    yield session
    session.stop()


def plain(value):
    return int(value) if isinstance(value, Decimal) else value


def values_of(result):
    assert result.columns == ["vertex", "value"]
    rows = result.collect()
    values = {plain(vertex): plain(value) for vertex, value in rows}
    assert len(values) == len(rows)
    return values


def assert_agrees(kernel, frame, graph, *arguments, within=1e-12, **options):
    expected = kernel(graph, *arguments, **options).to_dict()
    is_real = kernel in (teseo.pagerank, teseo.lcc)
    found = values_of(kernel(frame, *arguments, **options))
    assert found == (pytest.approx(expected, abs=within) if is_real else expected), kernel.__name__


def assert_all_agree(frame, graph, source, iterations=3):
    for kernel in (teseo.bfs, teseo.sssp):
        assert_agrees(kernel, frame, graph, source)
    for kernel in (teseo.pagerank, teseo.cdlp):
        assert_agrees(kernel, frame, graph, iterations=iterations)
    for kernel in (teseo.wcc, teseo.lcc):
        assert_agrees(kernel, frame, graph)


def assert_comes_back(frame, graph):
    with teseo.Database().transaction() as tx:
        back = tx.create_graph("back", directed=graph.directed)
        assert teseo.spark.load(back, frame) == graph.num_edges
        assert list(back) == list(graph)
        assert list(back.edges()) == list(graph.edges())


def random_graph(db, name, vertex, directed, seed, size=60, edges=150):
    chance = random.Random(seed)
    with db.transaction() as tx:
        graph = tx.create_graph(name, directed=directed)
        for _ in range(edges):
            graph.add_edge(*map(vertex, chance.sample(range(size), 2)), chance.random())
        graph.add_vertex(vertex(size))
    return db.snapshot().graph(name)


def test_multigraphs_go_to_the_cluster_with_every_row(spark, db, tmp_path):
    with db.transaction() as tx:
        pay, more = tx.create_multigraph("pay"), tx.create_multigraph("more", directed=True)
        pay.add_edges(
            ["a", "a", "b"], ["b", "b", "b"], [1, 2, 3], time=[1.5, 2.5, 3.5], attributes={"a.b": [7, None, 9]}
        )
        pay.set_vertex("a", {"Id": "x"})
        more.add_edge("b", "c", time=4.0, attributes={"kind": "card"})
    now = db.snapshot()
    with pytest.warns(teseo.InputWarning, match="'Id' goes to Spark as 'Id_'"):
        frame = teseo.spark.to_graphframe([now.multigraph("pay"), now.multigraph("more")], spark, tmp_path)
    assert sorted(map(tuple, frame.vertices.select("id", "Id_").collect())) == [("a", "x"), ("b", None), ("c", None)]
    rows = frame.edges.selectExpr("src", "dst", "weight", "unix_millis(time)", "`a.b`", "kind").collect()
    assert sorted(map(tuple, rows)) == [
        ("a", "b", 1, 1500, 7, None),
        ("a", "b", 2, 2500, None, None),
        ("b", "a", 1, 1500, 7, None),
        ("b", "a", 2, 2500, None, None),
        ("b", "b", 3, 3500, 9, None),
        ("b", "c", 1, 4000, None, "card"),
    ]
    with pytest.raises(teseo.InputTypeError, match="graphs or multigraphs"):
        teseo.spark.export(teseo.Database().snapshot(), tmp_path, shard="other", incremental=False)


def test_a_changed_graph_goes_to_the_cluster_and_back(spark, db, tmp_path):
    top = 2**64 - 2
    with db.transaction() as tx:
        edges = [(1, 2, 4.0), (2, 1, 1.0), (1, 3, 0.5), (3, 2, 0.5), (3, 4, 1.0), (7, 8, 1.0)]
        tx.create_graph("g", directed=True).add_edges(edges)
    teseo.spark.export(db.snapshot().graph("g"), tmp_path)
    db.transact(lambda tx: tx.graph("g").remove_vertex(4) and tx.graph("g").add_edge(1, top, 2.0))
    graph = db.snapshot().graph("g")
    frame = teseo.spark.to_graphframe(graph, spark, tmp_path)
    assert len(list(tmp_path.glob("teseo-*"))) == 2
    assert_all_agree(frame, graph, 1, iterations=1)
    assert_comes_back(frame, graph)
    assert spark.sparkContext._jsc.sc().getExecutorMemoryStatus().size() == 3  # with the driver


@slow
@pytest.mark.parametrize(
    "file", sorted(GRAPHALYTICS.glob("*.properties")) or [None], ids=lambda file: file and file.stem
)
def test_the_answers_of_graphalytics(spark, tmp_path, file):
    if file is None:
        pytest.skip(f"{GRAPHALYTICS} is absent")
    lines = (line.partition("=") for line in file.read_text().splitlines())
    stated = {key.strip().removeprefix(f"graph.{file.stem}."): value.strip() for key, _, value in lines}
    frame = teseo.spark.to_graphframe(teseo.read(file), spark, tmp_path)
    runs = {
        "bfs": lambda: teseo.bfs(frame, int(stated["bfs.source-vertex"])),
        "sssp": lambda: teseo.sssp(frame, int(stated["sssp.source-vertex"])),
        "wcc": lambda: teseo.wcc(frame),
        "lcc": lambda: teseo.lcc(frame),
        "cdlp": lambda: teseo.cdlp(frame, iterations=int(stated["cdlp.max-iterations"])),
        "pr": lambda: teseo.pagerank(
            frame, iterations=int(stated["pr.num-iterations"]), damping=float(stated["pr.damping-factor"])
        ),
    }
    for name in stated["algorithms"].split(", "):
        rows = map(str.split, file.with_name(f"{file.stem}-{name.upper()}").read_text().splitlines())
        is_real = name in ("sssp", "lcc", "pr")
        expected = {int(vertex): float(value) if is_real else int(value) for vertex, value in rows}
        if name == "wcc":  # any labels would do there
            expected = {vertex: min(v for v in expected if expected[v] == label) for vertex, label in expected.items()}
        assert values_of(runs[name]()) == (pytest.approx(expected, rel=1e-4) if is_real else expected), name


@slow
@pytest.mark.parametrize(
    ("vertex", "directed"),
    [(lambda n: n * (2**64 // 61), False), ("ü {}".format, True), ("{:x}".format, False)],
    ids=["wide", "names-directed", "names-undirected"],
)
def test_random_graphs_agree_with_our_kernels(spark, db, tmp_path, vertex, directed):
    folder = tmp_path / "a [b] %20 {c}*"
    first = random_graph(db, "g", vertex, directed, seed=1)
    earlier = teseo.spark.to_graphframe(first, spark, folder)
    source, target, _ = next(iter(first.edges()))
    for write in (
        lambda g: g.remove_edge(source, target),
        lambda g: g.add_edge(source, target, 7),
        lambda g: g.remove_vertex(vertex(30)),
        lambda g: g.add_edge(source, target, 0.25),
    ):
        db.transact(lambda tx, write=write: write(tx.graph("g")))
        frame = teseo.spark.to_graphframe(db.snapshot().graph("g"), spark, folder)
    graph = db.snapshot().graph("g")
    assert_all_agree(frame, graph, vertex(59))
    assert_comes_back(frame, graph)
    teseo.spark.export(graph, folder, incremental=False)
    assert_comes_back(earlier, first)


@slow
def test_pagerank_converges_with_all_options(spark, db, tmp_path):
    graph = random_graph(db, "g", str, True, seed=2, edges=100)
    frame = teseo.spark.to_graphframe(graph, spark, tmp_path)
    assert_agrees(teseo.pagerank, frame, graph, within=2e-6)
    options = {"weighted": True, "personalization": {"60": 1, "5": 2.5}, "damping": 0.5, "tolerance": 1e-4}
    assert_agrees(teseo.pagerank, frame, graph, within=2e-4, **options)


@slow
def test_a_long_path_takes_many_rounds(spark, db, tmp_path):
    db.transact(lambda tx: tx.add_edges(range(60), range(1, 61)))
    frame = teseo.spark.to_graphframe(db.snapshot(), spark, tmp_path)
    assert_agrees(teseo.bfs, frame, db.snapshot(), 0)
    assert_agrees(teseo.wcc, frame, db.snapshot())


@slow
@pytest.mark.parametrize("vertex", [lambda n: n << 58, "v{}".format], ids=["ids", "names"])
def test_shards_become_one_graph(spark, db, tmp_path, vertex):
    shards = [random_graph(db, f"g{seed}", vertex, False, seed, size) for seed, size in enumerate([20, 30, 50])]
    with db.transaction() as tx:
        for shard in shards:
            tx.add_vertices(shard.vertices())
            tx.add_edges(shard.edges())
    teseo.spark.export(shards[2], tmp_path, shard="west")
    teseo.spark.export([*shards[:2], teseo.Database().snapshot()], tmp_path, shard="east")
    frame = teseo.spark.to_graphframe(None, spark, tmp_path)
    assert frame.edges.count() == 2 * db.snapshot().num_edges
    assert_comes_back(frame, db.snapshot())
    assert_agrees(teseo.cdlp, frame, db.snapshot(), iterations=2)


def frame_of(spark, vertices, edges, columns="src, dst, weight"):
    from graphframes import GraphFrame

    return GraphFrame(
        spark.sql(f"from values {vertices} as v(id) select *"),
        spark.sql(f"from values {edges} as e({columns}) select *"),
    )


@slow
def test_a_frame_from_elsewhere_means_what_load_makes_of_it(spark, db):
    frame = frame_of(spark, "1, 2, 2, 9", "(1, 2, 5), (1, 2, 3), (2, 2, 1), (2, 3, 1), (3, 1, 2), (4, 4, 1)")
    db.transact(lambda tx: teseo.spark.load(tx.create_graph("g", directed=True), frame))
    graph = db.snapshot().graph("g")
    assert (list(graph), list(graph.edges())) == ([1, 2, 3, 4, 9], [(1, 2, 3), (2, 3, 1), (3, 1, 2)])
    assert_all_agree(frame, graph, 1)
    assert values_of(teseo.sssp(frame_of(spark, "'c'", "('b', 'a')", "src, dst"), "b")) == {
        "a": 1,
        "b": 0,
        "c": math.inf,
    }


@slow
def test_graphs_without_edges(spark, db, tmp_path):
    frame = teseo.spark.to_graphframe(db.snapshot(), spark, tmp_path)
    for kernel in (teseo.wcc, teseo.lcc, teseo.cdlp, teseo.pagerank):
        assert values_of(kernel(frame)) == {}
    assert_comes_back(frame, db.snapshot())
    db.transact(lambda tx: tx.add_vertices([4, 5]))
    assert_all_agree(teseo.spark.to_graphframe(db.snapshot(), spark, tmp_path), db.snapshot(), 4, iterations=1)


@slow
def test_bad_input_names_its_cause(spark, db, tmp_path):
    frame, tx = frame_of(spark, "1", "(1, 2, -1.5)"), db.transaction()
    for call, error, cause in [
        (lambda: teseo.bfs(frame, 3), teseo.NotFoundError, "no vertex 3"),
        (lambda: teseo.bfs(frame, "1"), teseo.NotFoundError, "no vertex '1'"),
        (lambda: teseo.sssp(frame, 1), teseo.InputError, "from 1 to 2 has -1.5"),
        (lambda: teseo.pagerank(frame, weighted=True), teseo.InputError, "from 1 to 2 has -1.5"),
        (lambda: teseo.pagerank(frame, damping=1), teseo.InputError, "damping"),
        (lambda: teseo.pagerank(frame, personalization={1: 0}), teseo.InputError, "not all 0"),
        (lambda: teseo.leiden(frame), teseo.InputTypeError, "only bfs"),
        (lambda: teseo.wcc(frame_of(spark, "1.5", "(1, 2, 1)")), teseo.InputTypeError, "'id' has neither"),
        (lambda: teseo.wcc(frame_of(spark, "'a'", "(1, 2, 1)")), teseo.InputTypeError, "all have numbers"),
        (lambda: teseo.wcc(frame_of(spark, "1", "(1, 2, 1), (1, null, 1)")), teseo.InputError, "null"),
        (lambda: teseo.spark.load(tx, frame_of(spark, "-1", "(1, 2, 1)")), teseo.InputError, "this is -1"),
        (lambda: teseo.spark.load(tx, frame_of(spark, "1", "(1, 2, 1), (1, 2, null)")), teseo.InputError, "has nan"),
        (lambda: teseo.spark.load(db.snapshot(), frame), teseo.StateError, "snapshot"),
        (lambda: teseo.spark.to_graphframe(None, spark, tmp_path), teseo.FileError, "no graph"),
        (lambda: teseo.spark.to_graphframe(db.snapshot(), "local", tmp_path), teseo.InputTypeError, "SparkSession"),
        (lambda: teseo.spark.session("local[1]"), teseo.spark.SetupError, "is running"),
    ]:
        with pytest.raises(error, match=cause):
            call()
    assert tx.num_vertices == 0
    db.transact(lambda other: other.add_edge(1, 2))
    teseo.spark.export(db.snapshot(), tmp_path)
    next(tmp_path.glob("*/edges/*")).unlink()
    with pytest.raises(teseo.FileError, match="lacks files"):
        teseo.spark.to_graphframe(None, spark, tmp_path)


@slow
def test_a_session_of_ones_own_without_the_jar_is_told_so(python):
    output = python(
        """
        import teseo
        from pyspark.sql import SparkSession
        try:
            teseo.spark.to_graphframe(teseo.Database().snapshot(), SparkSession.builder.getOrCreate(), "folder")
        except teseo.spark.SetupError as error:
            print(error)
        """,
        SPARK_LOCAL_IP="127.0.0.1",
    )
    assert "lacks the GraphFrames jar" in output


@slow
@pytest.mark.parametrize(("kind", "vertex"), [("names", "v{}".format), ("numbers", lambda at: at << 61)])
def test_a_folder_of_release_1_1_is_read(spark, kind, vertex):
    frame = teseo.spark.to_graphframe(None, spark, STORED_BY_1_1 / f"spark-{kind}")
    rows = [(0, 1, 0.5), (1, 2, 2), (2, 3, 3), (3, 4, 4), (4, 6, 7), (6, 7, 8)]
    rows += [(b, a, weight) for a, b, weight in rows if kind == "names"]  # that graph is undirected
    assert {tuple(map(plain, row)) for row in frame.edges.collect()} == {(vertex(a), vertex(b), w) for a, b, w in rows}
    assert {plain(row.id) for row in frame.vertices.collect()} == set(map(vertex, [0, 1, 2, 3, 4, 6, 7]))


@slow
def test_the_weight_of_a_frame_is_found_in_any_case_or_else_missed_aloud(spark, db):
    from graphframes import GraphFrame

    def frame(column):
        return GraphFrame(spark.range(2), spark.sql(f"select 0 as src, 1 as dst, {column}"))

    assert values_of(teseo.sssp(frame("2.5 as Weight"), 0)) == {0: 0, 1: 2.5}
    with db.transaction() as tx, pytest.warns(teseo.InputWarning, match="'km' has them, rename it"):
        teseo.spark.load(tx, frame("2.5 as km"))
    assert values_of(teseo.bfs(frame("2.5 as km"), 0)) == {0: 0, 1: 1}
