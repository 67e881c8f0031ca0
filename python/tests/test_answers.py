import pickle
import random

import networkx as nx
import pytest

import teseo


def test_kernels_agree_with_networkx(model):
    graph, source = teseo.from_networkx(model), next(iter(model))
    assert nx.utils.graphs_equal(teseo.to_networkx(graph), model)
    assert teseo.bfs(graph, source).to_dict().items() > nx.single_source_shortest_path_length(model, source).items()
    assert teseo.sssp(graph, source).to_dict().items() > nx.single_source_dijkstra_path_length(model, source).items()
    assert teseo.lcc(graph).to_dict() == pytest.approx(nx.clustering(model))
    assert teseo.core_numbers(graph).to_dict() == nx.core_number(model)
    assert teseo.triangles(graph) == sum(nx.triangles(model).values()) // 3
    assert teseo.spanning_forest(graph)["weight"].sum() == nx.minimum_spanning_tree(model).size("weight")
    exact = nx.betweenness_centrality(model, normalized=False, weight="weight")
    assert teseo.betweenness(graph, weighted=True).to_dict() == pytest.approx(exact)
    ranks = nx.pagerank(model, personalization={source: 1}, tol=1e-12, max_iter=999)
    assert teseo.pagerank(graph, weighted=True, personalization={source: 1}).to_dict() == pytest.approx(ranks, abs=1e-6)
    assert teseo.pagerank(graph, iterations=99).values == pytest.approx(teseo.pagerank(graph).values, abs=1e-6)
    assert (
        teseo.wcc(graph).top(1)
        == teseo.scc(graph).top(1)
        == [(source, len(nx.node_connected_component(model, source)))]
    )
    assert set(teseo.cdlp(graph).values) <= set(model)
    labels = teseo.leiden(graph)
    quality = nx.community.modularity(model, nx.utils.groups(labels.to_dict()).values())
    assert teseo.modularity(graph, labels) == teseo.modularity(graph, labels.to_dict()) == pytest.approx(quality)


def test_a_result_is_looked_up_ranked_and_pickled(model):
    graph, source = teseo.from_networkx(model), next(iter(model))
    ranks = pickle.loads(pickle.dumps(teseo.pagerank(graph)))
    assert ranks.top(3) == sorted(ranks.to_dict().items(), key=lambda item: -item[1])[:3]
    assert ranks[source] == ranks.values[0] and len(ranks.top(99)) == len(model)
    assert teseo.bfs(graph, source).top(1) == [(source, 0)]
    assert "nobody" not in ranks and -1 not in ranks and "pagerank for 61 vertices" in repr(ranks)
    with pytest.raises(KeyError):
        ranks[1000]


def test_live_answers_follow_their_kernels(db, model):
    draw, nodes = random.Random(3), list(model)
    db.transact(lambda tx: tx.create_graph("g").add_edges(list(model.edges(data="weight"))))
    with db.snapshot() as snapshot:
        first = snapshot.graph("g")
        answers = {
            teseo.live.Bfs(first, nodes[0]): lambda graph: teseo.bfs(graph, nodes[0]),
            teseo.live.Sssp(first, nodes[0]): lambda graph: teseo.sssp(graph, nodes[0]),
            teseo.live.Wcc(first): teseo.wcc,
            teseo.live.Lcc(first): teseo.lcc,
        }
        ranks = teseo.live.PageRank(first)
    for _ in range(15):
        with db.transaction() as tx:
            tx.graph("g").remove_edges(draw.sample(list(model.edges), 20))
            tx.graph("g").add_edge(*draw.sample(nodes, 2))
        for answer, kernel in answers.items():
            before = answer.values().to_dict()
            answer.advance(db.snapshot())
            now = kernel(answer.graph).to_dict()
            assert {vertex: answer[vertex] for vertex in now} == now
            assert answer.changed() == [vertex for vertex in now if before.get(vertex) != now[vertex]]
        ranks.advance(db.snapshot().graph("g"))
        assert abs(ranks.values().values - teseo.pagerank(ranks.graph).values).sum() < 2e-4


def test_live_components_tell_what_has_merged_and_split(db):
    db.transact(lambda tx: tx.add_edges([("ada", "bob"), ("cy", "di"), ("di", "eve")]))
    groups = teseo.live.Wcc(db.snapshot())
    assert groups.merges() == groups.splits() == []
    with db.transaction() as tx:
        tx.remove_vertex("ada")
        tx.remove_edge("di", "eve")
        tx.add_edge("bob", "cy")
    groups.advance(db.snapshot())
    assert groups.merges() == [["ada", "cy"]]
    assert groups.splits() == [["cy", "eve"]]
    assert (groups.size("di"), groups.members("di"), groups.members("eve")) == (3, ["cy", "di", "bob"], ["eve"])
    for call in groups.size, groups.members:
        with pytest.raises(teseo.NotFoundError, match="ada"):
            call("ada")


def test_live_pagerank_takes_the_options_of_its_kernel(db, model):
    first, second, *others = model
    db.transact(lambda tx: tx.add_edges(list(model.edges(data="weight"))))
    restarts = {first: 1, second: 3}
    ranks = teseo.live.PageRank(db.snapshot(), weighted=True, personalization=restarts)
    for gone in others[0], second, first:
        wanted = teseo.pagerank(ranks.graph, weighted=True, personalization=restarts)
        assert abs(ranks.values().values - wanted.values).sum() < 1.1e-4
        assert ranks.top(5) == ranks.values().top(5)
        db.transact(lambda tx, gone=gone: tx.remove_vertex(gone))
        ranks.advance(db.snapshot())
        restarts.pop(gone, None)
    assert not ranks.values().values.any()
    with pytest.raises(teseo.NotFoundError):
        teseo.live.PageRank(db.snapshot(), personalization={first: 1})
    with pytest.raises(teseo.InputError, match="negative"):
        teseo.live.PageRank(db.snapshot(), personalization={others[1]: -1})


def test_an_advance_that_fails_leaves_the_answer_as_it_was(db):
    db.transact(lambda tx: tx.add_edge("a", "b", 2))
    distances = teseo.live.Sssp(db.snapshot(), "a")
    db.transact(lambda tx: tx.add_edge("b", "c", -1))
    with pytest.raises(ValueError, match="from '[bc]' to '[bc]'"):
        distances.advance(db.snapshot())
    assert distances.values().to_dict() == {"a": 0, "b": 2}


def test_the_habits_of_networkx_work_or_are_told_why_not(db):
    db.transact(lambda tx: tx.add_edges(nx.path_graph(3).edges))
    assert list(db.snapshot().edges()) == [(0, 1, 1), (1, 2, 1)]
    with pytest.raises(teseo.InputTypeError, match="one label for each vertex"):
        teseo.modularity(db.snapshot(), [{0, 1}, {2}])
    with pytest.raises(teseo.InputTypeError, match=r"the node \(0, 0\)"):
        teseo.from_networkx(nx.grid_2d_graph(2, 2))
