#include "teseo/views.hpp"

#include <functional>
#include <set>
#include <thread>

#include "support/attributed.hpp"
#include "support/catch.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/graphs.hpp"
#include "support/threads.hpp"
#include "teseo/batches.hpp"
#include "teseo/changes.hpp"
#include "teseo/kernels.hpp"
#include "teseo/live.hpp"

namespace teseo::test {
namespace {

/// A way to make a view, and what that should show.
struct Recipe {
    std::function<View(const Graph&)> make;
    std::function<Attributed(const Attributed&)> expect;
};

template <class T>
std::optional<T> value_in(const AttributeValues& values, const char* name) {
    return values.contains(name) ? std::optional(std::get<T>(values.find(name)->second)) : std::nullopt;
}

Attributed induced(Attributed model, const std::function<bool(uint64_t)>& keeps) {
    std::erase_if(model.edges, [&](const auto& edge) { return !keeps(edge.first.first) || !keeps(edge.first.second); });
    std::erase_if(model.vertices, [&](const auto& vertex) { return !keeps(vertex.first); });
    return model;
}

Attributed turned(const Attributed& model, ViewDirection way, Repeated rule) {
    Attributed result{way == ViewDirection::undirected ? Direction::undirected : model.direction, model.vertices};
    for (const auto& [ends, edge] : model.edges) {
        const auto [source, destination] = ends;
        Attributed::Edge whole = edge;
        for (const char* name : {"km", "line", "open", "since"}) whole.values[name];
        result.add_row(way == ViewDirection::reversed ? std::pair(destination, source) : ends, whole, rule);
    }
    return result;
}

Recipe filter_recipe(Random& random) {
    const bool tests_vertices = random.percent(50);
    const uint64_t edge_test = random.below(4);
    const uint64_t weight = random.below(3);
    ViewOptions options{.direction = static_cast<ViewDirection>(random.below(3)),
                        .repeated = static_cast<Repeated>(random.below(5))};
    if (tests_vertices) options.vertices = col("rank") > -2 || col("kind").is_null();
    if (edge_test == 1) options.edges = col("weight") < 7 && !col("line").isin({"t1", "t2"});
    if (edge_test == 2) options.edges = Filter::parse("not (open = true and km >= 5)");
    if (edge_test == 3)
        options.edges = Filter::where(
            {"open"}, [](const Filter::Row& row) { return row.values[0] != AttributeValue(false) && row.weight > 1; });
    if (weight == 1) options.weight = false;
    if (weight == 2) {
        options.weight = "km";
        options.edges = options.edges && !col("km").is_null();
    }
    const auto passes = [=](const Attributed::Edge& edge) {
        const auto line = value_in<std::string>(edge.values, "line");
        const auto open = value_in<bool>(edge.values, "open");
        const auto km = value_in<double>(edge.values, "km");
        const std::array holds{true, edge.weight < 7 && line && line != "t1" && line != "t2",
                               open == false || (km && *km < 5), open != false && edge.weight > 1};
        return holds.at(edge_test) && (weight != 2 || km);
    };
    const auto expect = [=](const Attributed& whole) {
        Attributed model = induced(whole, [&](uint64_t id) {
            return !tests_vertices || value_in<int64_t>(whole.vertices.at(id), "rank") > -2 ||
                   !whole.vertices.at(id).contains("kind");
        });
        std::erase_if(model.edges, [&](const auto& edge) { return !passes(edge.second); });
        for (auto& [ends, edge] : model.edges)
            edge.weight = std::array{edge.weight, 1.0, value_in<double>(edge.values, "km").value_or(0)}.at(weight);
        return turned(model, options.direction, options.repeated);
    };
    return {[=](const Graph& graph) { return view(graph, options); }, expect};
}

Recipe region_recipe(Random& random, const Attributed& now) {
    const uint64_t hops = random.below(3);
    std::vector<uint64_t> starts(hops == 0 ? 1 + random.below(random.percent(50) ? 4 : 60) : 1);
    for (uint64_t& id : starts) id = random.pick(now.vertices).first;
    const auto expect = [=](const Attributed& whole) {
        std::set<uint64_t> members(starts.begin(), starts.end());
        for (uint64_t hop = 0; hop < hops; ++hop) {
            for (const std::set<uint64_t> before = members; const auto& [ends, edge] : whole.edges) {
                if (before.contains(ends.first) || before.contains(ends.second))
                    members.insert({ends.first, ends.second});
            }
        }
        return induced(whole, [&](uint64_t id) { return members.contains(id); });
    };
    return {[=](const Graph& graph) { return hops == 0 ? subgraph(graph, starts) : ego(graph, starts.front(), hops); },
            expect};
}

Recipe any_recipe(Random& random, const Attributed& now, size_t depth) {
    Recipe inner = !now.vertices.empty() && random.percent(35) ? region_recipe(random, now) : filter_recipe(random);
    if (depth == 1) return inner;
    const Recipe outer = any_recipe(random, inner.expect(now), depth - 1);
    return {[=](const Graph& graph) { return outer.make(inner.make(graph)); },
            [=](const Attributed& whole) { return outer.expect(inner.expect(whole)); }};
}

size_t count_differing_values(const Attributed& one, Attributed other) {
    size_t count = 0;
    const auto compare = [&](AttributeValues before, const AttributeValues& after) {
        for (const auto& [name, value] : after) count += before.extract(name).empty() ? 1U : 0U;
        count += before.size();
    };
    const auto compare_all = [&](const AttributeValues& before, const AttributeValues& after) {
        compare(before, after);
        for (const auto& [name, value] : after) count += before.contains(name) && before.at(name) != value ? 1U : 0U;
    };
    for (const auto& [ends, edge] : one.edges) other.edges[ends];
    for (const auto& [id, values] : one.vertices) other.vertices[id];
    for (const auto& [ends, edge] : other.edges)
        compare_all(one.edges.contains(ends) ? one.edges.at(ends).values : AttributeValues(), edge.values);
    for (const auto& [id, values] : other.vertices)
        compare_all(one.vertices.contains(id) ? one.vertices.at(id) : AttributeValues(), values);
    return count;
}

}  // namespace

TEST_CASE("views follow the model, wherever they are moved", "[views]") {
    const Direction direction = GENERATE(Direction::undirected, Direction::directed);
    Random random(direction == Direction::directed ? 1 : 2);
    Teseo database;
    Attributed model{direction};
    const auto write = [&](Transaction& tx, uint64_t writes) {
        while (writes-- > 0) model.write(tx.graph("g"), random, 80);
    };
    database.transact([&](Transaction& tx) {
        tx.create_graph("g", direction);
        write(tx, 200);
    });
    for (size_t round = 0; round < scaled(80); ++round) {
        CAPTURE(round);
        Transaction first = database.start_transaction();
        if (random.percent(30)) write(first, 3);
        const Recipe recipe = any_recipe(random, model, random.percent(70) ? 1 : 2);
        std::vector<std::pair<View, Attributed>> views{{recipe.make(first.graph("g")), recipe.expect(model)}};
        first.commit();
        std::vector<std::pair<Transaction, Attributed>> snapshots;
        for (size_t step = 0; step < 6; ++step) {
            Transaction tx = database.start_transaction();
            write(tx, random.below(5));
            const auto [base, of_base] = random.pick(views);
            std::optional<View> moved = random.percent(15) ? std::optional(base.at(tx)) : std::nullopt;
            tx.commit();
            snapshots.emplace_back(database.start_transaction(true), model);
            const auto& [snapshot, then] = moved || random.percent(70) ? snapshots.back() : random.pick(snapshots);
            if (!moved) moved = base.at(snapshot);
            const Attributed expected = recipe.expect(then);
            REQUIRE(Attributed::read(*moved) == expected);
            const AttributeChanges found = changes(Attributes(base), Attributes(*moved));
            REQUIRE(found.vertices.size() + found.edges.size() == count_differing_values(of_base, expected));
            if (random.percent(70)) views.emplace_back(*moved, expected);
        }
        for (const auto& [shown, expected] : views) REQUIRE(Attributed::read(shown) == expected);
        REQUIRE_NOTHROW(read_graph(views.back().first));
    }
}

TEST_CASE("live answers and threads follow a view", "[views][live][threads]") {
    Random random(4);
    Teseo database;
    Attributed model;
    database.transact([&](Transaction& tx) {
        for (int step = 0; step < 100; ++step) model.write(tx, random, 100);
    });
    const ViewOptions options{.vertices = col("rank") != 3, .edges = col("line") != "t0"};
    const View first = view(database.start_transaction(true), options);
    const auto write = [&](size_t) {
        for (size_t step = 0; step < scaled(1000); ++step)
            database.transact([&](Transaction& tx) { model.write(tx, random, 100); });
    };
    run_beside(1, write, 2, [&](size_t) {
        live::Wcc components(first);
        for (int step = 0; step < 5; ++step) {
            const Transaction snapshot = database.start_transaction(true);
            components.advance(first.at(snapshot));
            expect(components.values() == kernels::wcc(view(snapshot, options)), "the components of a view");
        }
    });
    CHECK(Attributed::read(first.at(database.start_transaction(true))) ==
          Attributed::read(view(database.start_transaction(true), options)));
}

TEST_CASE("a view has the names of its graph, and goes by them", "[views][names]") {
    Teseo database;
    const auto link = [](Transaction& tx, const char* one, const char* other) {
        VertexNames names(tx);
        const uint64_t source = names.find_or_add(one);
        const uint64_t destination = names.find_or_add(other);
        tx.put_edge(source, destination, 1);
        return std::pair(source, destination);
    };
    Transaction tx = database.start_transaction();
    const auto [ada, bob] = link(tx, "ada", "bob");
    link(tx, "bob", "cy");
    View pair = subgraph(tx, {ada, bob});
    CHECK(view(tx, {.vertices = col("vertex") > "b"}).num_edges() == 1);
    CHECK(view(tx, {.edges = col("source") == "ada"}).num_edges() == 1);
    tx.commit();
    CHECK(pair.names().name_of(bob) == "bob");

    database.transact([](Transaction& writer) { VertexNames(writer).remove_vertex("bob"); });
    pair = pair.at(database.start_transaction(true));
    CHECK(pair.num_vertices() == 1);
    const uint64_t back = database.transact([&](Transaction& writer) { return link(writer, "ada", "bob").second; });
    pair = pair.at(database.start_transaction(true));
    CHECK(pair.has_edge(ada, back));
    CHECK(pair.names().graph().num_vertices() == 2);
}

TEST_CASE("a view outlives its transaction and its database, and cannot be written", "[views]") {
    std::optional<Graph> kept;
    {
        Teseo database;
        fill(database, {1, 2}, {{1, 2}});
        database.transact([](Transaction& tx) { Attributes(tx).set_edge(1, 2, {{"km", 4}}); });
        Transaction snapshot = database.start_transaction(true);
        kept = Graph(view(snapshot, {.weight = "km"}));
        snapshot.commit();
    }
    CHECK(kept->get_weight(1, 2) == 4);
    CHECK(Attributes(*kept).edge(2, 1).at("km") == AttributeValue(4));
    CHECK(has_text(thrown_by<LogicalError>([&] { kept->insert_vertex(3); }).what(), "a view is read-only"));
    CHECK_THROWS_AS(Attributes(*kept).set_vertex(1, {{"x", 1}}), LogicalError);
}

TEST_CASE("a predicate stays on its thread, also under another view", "[views][threads]") {
    Teseo database({.threads = 4});
    database.transact([](Transaction& tx) {
        std::vector<WeightedEdge> edges(20'000);
        AttributeColumn km({"km", AttributeType::real});
        for (uint64_t at = 0; at < edges.size(); ++at) {
            edges[at] = {at, at + 1, 1};
            km.push_back(2.0);
        }
        Graph graph = tx.create_graph("g", Direction::directed);
        add_edges(graph, std::move(edges), Repeated::first, {km});
    });
    std::atomic<bool> has_strayed{false};
    const Filter any = Filter::where({}, [&, own = std::this_thread::get_id()](const Filter::Row&) {
        if (std::this_thread::get_id() != own) has_strayed = true;
        return true;
    });
    const View inner =
        view(database.start_transaction(true).graph("g"), {.edges = any, .direction = ViewDirection::undirected});
    CHECK(view(inner, {.edges = col("km") > 1}).num_edges() == 20'000);
    CHECK_FALSE(has_strayed);
}

TEST_CASE("a view that was made before any data checks its attributes when the first comes", "[views]") {
    Teseo database;
    const Transaction empty = database.start_transaction(true);
    const View right = view(empty, {.edges = col("km") > 1});
    const View wrong = view(empty, {.edges = col("kn") > 1});
    database.transact([](Transaction& tx) { tx.put_edge(1, 2, 1); });
    const Transaction bare = database.start_transaction(true);
    database.transact([](Transaction& tx) { Attributes(tx).set_edge(1, 2, {{"km", 4}}); });
    const Transaction full = database.start_transaction(true);
    CHECK(right.at(full).num_edges() == 1);
    CHECK(right.at(full).at(bare).num_edges() == 0);
    CHECK_THROWS_AS(wrong.at(full), LogicalError);
}

}  // namespace teseo::test
