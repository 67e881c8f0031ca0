// What is written, as other programs read it. Debian has them in metis, graphviz, python3-scipy, python3-igraph
// and python3-networkx.
#include <algorithm>
#include <limits>

#include "support/catch.hpp"
#include "support/graph_files.hpp"
#include "teseo.hpp"
#include "teseo/read_any.hpp"

namespace teseo::test {
namespace {

/// What the script prints, with any errors.
std::string python(const Scratch& scratch, const std::string& script) {
    scratch.write("script.py", script);
    return shell(scratch, "/usr/bin/python3 script.py 2>&1").out;
}

Graph graph_with(const std::vector<WeightedEdge>& edges, Direction direction = Direction::undirected) {
    Graph graph = Teseo().start_transaction().create_graph("g", direction);
    graph.insert_edges(edges);
    return graph;
}

bool warns_of(const std::vector<std::string>& warnings, std::string_view part) {
    return std::ranges::any_of(warnings, [&](const std::string& warning) { return has_text(warning, part); });
}

}  // namespace

TEST_CASE("every format has whole weights in full", "[io]") {
    const Scratch scratch;
    const double largest = std::numeric_limits<double>::max();
    const Graph graph = graph_with({{1, 2, 1e5}, {2, 3, 1e22}, {3, 4, -largest}});
    for (const char* name : {"g.txt", "g.csv", "g.tsv", "g.e", "g.mtx", "g.graph", "g.gr", "g.dot"}) {
        io::write(graph, scratch / name);
        const std::string text = read_file(scratch / name);
        CAPTURE(text);
        CHECK_FALSE(has_text(text, "e+"));
        CHECK(has_text(text, "10000000000000000000000"));
        if (name != std::string_view("g.dot")) CHECK(io::read(scratch / name).edges.back().weight == -largest);
    }
}

TEST_CASE("a format that wants integers warns of other numbers", "[io]") {
    const Scratch scratch;
    const auto warns = [&](const char* name, double weight) {
        return warns_of(io::write(graph_with({{1, 2, 7}, {2, 3, weight}}), scratch / name), "whole weights");
    };
    for (const double weight : {0.5, 1e19, std::numeric_limits<double>::quiet_NaN()}) {
        CHECK((warns("g.graph", weight) && warns("g.gr", weight) && !warns("g.mtx", weight)));
    }
    for (const double weight : {0.0, -1.0, 2147483648.0}) CHECK((warns("g.graph", weight) && !warns("g.gr", weight)));
    CHECK_FALSE(warns("g.graph", 2147483647));
    CHECK(warns_of(io::write(graph_with({}), scratch / "g.graph"), "without edges"));
    CHECK(warns_of(io::write(graph_with({{1, uint64_t{1} << 63U, 1}}), scratch / "g.e"), "below 2^63"));
}

TEST_CASE("a Graphalytics data set lists the algorithms that can run on it, with their parameters", "[io]") {
    const Scratch scratch;
    const auto properties_of = [&](const std::vector<WeightedEdge>& edges) {
        io::write(graph_with(edges), scratch / "g.properties");
        return read_file(scratch / "g.properties");
    };
    CHECK(properties_of({{5, 7, 0.5}})
              .ends_with("graph.g.algorithms = bfs, cdlp, lcc, pr, sssp, wcc\n"
                         "graph.g.bfs.source-vertex = 5\n"
                         "graph.g.cdlp.max-iterations = 10\n"
                         "graph.g.pr.damping-factor = 0.85\n"
                         "graph.g.pr.num-iterations = 20\n"
                         "graph.g.sssp.weight-property = weight\n"
                         "graph.g.sssp.source-vertex = 5\n"));
    CHECK(io::read(scratch / "g.properties").parameters.sssp_source == 5);
    CHECK(has_text(properties_of({{5, 7, 1}}), "algorithms = bfs, cdlp, lcc, pr, wcc\n"));
    CHECK(has_text(properties_of({{5, 7, -1}}), "algorithms = bfs, cdlp, lcc, pr, wcc\n"));
    CHECK(has_text(properties_of({}), "algorithms = cdlp, lcc, pr, wcc\n"));
}

TEST_CASE("METIS reads the weights that were written", "[io]") {
    if (!has_program("metis", "command -v gpmetis")) return;
    const Scratch scratch;
    CHECK(io::write(graph_with({{1, 2, 3e6}, {2, 3, 1e5}, {3, 4, 3e6}}), scratch / "g.graph").empty());
    CHECK(has_text(shell(scratch, "graphchk g.graph").out, "The format of the graph is correct"));
    CHECK(has_text(shell(scratch, "gpmetis -ptype=rb g.graph 2").out, "Edgecut: 100000,"));
}

TEST_CASE("Graphviz draws every name as it is, and shortens only the label of a very long one", "[io]") {
    if (!has_program("graphviz", "command -v dot")) return;
    std::string accents = "x";
    while (accents.size() < 30'000) accents += "\xC3\xA9";
    const std::string wide(65'535, 'W');
    const std::vector<std::string> names{"%a",       "%3",       "&#37;a", "\\N", R"(say "b\")", std::string(9000, '&'),
                                         wide + "1", wide + "2", accents};
    std::vector<WeightedEdge> edges;
    for (uint64_t id = 1; id < names.size(); ++id) edges.push_back({0, id, 1e5});
    const Scratch scratch;
    io::write(graph_with(edges, GENERATE(Direction::undirected, Direction::directed)), scratch / "g.dot",
              {.names = names});
    const Finished drawn = shell(scratch, "iconv -f UTF-8 -t UTF-8 g.dot | dot -Tsvg");
    CHECK(drawn.status == 0);
    CHECK(drawn.err.empty());
    for (const char* label : {">%a</text>", ">%3</text>", ">\\N</text>", ">say &quot;b\\&quot;</text>", "WW...</text>",
                              "\xC3\xA9...</text>", ">100000</text>"}) {
        CAPTURE(label);
        CHECK(has_text(drawn.out, label));
    }
    CHECK(shell(scratch, "gvpr 'BEG_G { print($.n_nodes, \" \", $.n_edges) }' g.dot").out == "9 8\n");
}

TEST_CASE("SciPy reads the matrices that were written", "[io]") {
    if (!has_module("scipy")) return;
    const Scratch scratch;
    io::write(graph_with({{1, 2, 1e5}, {2, 3, 1e-7}}), scratch / "symmetric.mtx");
    io::write(graph_with({{1, 2, 1}, {3, 2, 1}}, Direction::directed), scratch / "pattern.mtx.gz");
    CHECK(python(scratch, R"(import scipy.io
for name in "symmetric.mtx", "pattern.mtx.gz": print(scipy.io.mmread(name).toarray().tolist()))") ==
          "[[0.0, 100000.0, 0.0], [100000.0, 0.0, 1e-07], [0.0, 1e-07, 0.0]]\n"
          "[[0.0, 1.0, 0.0], [0.0, 0.0, 0.0], [0.0, 1.0, 0.0]]\n");
}

TEST_CASE("igraph reads the edges that were written", "[io]") {
    if (!has_module("igraph")) return;
    const Scratch scratch;
    const Graph graph = graph_with({{1, 2, 1e5}, {3, 2, 7}}, Direction::directed);
    for (const char* name : {"g.e", "g.txt", "g.csv", "g.tsv", "g.gr"}) io::write(graph, scratch / name);
    // igraph knows no comments in an edge list, and of DIMACS the flow problem, which has the same lines for arcs.
    shell(scratch, R"(grep -v '^#' g.txt >bare.txt; sed 's/^p sp\(.*\)/p max\1\nn 1 s\nn 2 t/' g.gr >flow.gr)");
    const std::string edges = "[(1, 2, 100000.0), (3, 2, 7.0)]\n";
    CHECK(python(scratch, R"(import csv, igraph
def show(graph, ids, weights):
    print([(int(ids[a]), int(ids[b]), float(weight)) for (a, b), weight in zip(graph.get_edgelist(), weights)])
for name in "g.e", "bare.txt":
    graph = igraph.Graph.Read_Ncol(name)
    show(graph, graph.vs["name"], graph.es["weight"])
for name, dialect in ("g.csv", "excel"), ("g.tsv", "excel-tab"):
    graph = igraph.Graph.DictList(None, csv.DictReader(open(name), dialect=dialect), directed=True)
    show(graph, graph.vs["name"], graph.es["weight"])
graph = igraph.Graph.Read_DIMACS("flow.gr", directed=True)
show(graph, [1, 2, 3], graph.es["capacity"]))") == edges + edges + edges + edges + edges);
}

TEST_CASE("igraph and NetworkX read a kernel's values from the graph that 'run' writes", "[io]") {
    if (!has_module("igraph") || !has_module("networkx")) return;
    const Scratch scratch;
    scratch.write("g.csv", "from,to,weight\nash,\"<e \"\"m>\",0.5\noak,ash,2\n");
    for (const std::string output : {"sssp.graphml", "sssp.gexf", "wcc.graphml", "wcc.gexf"}) {
        const std::string kernel = output.substr(0, output.find('.'));
        const std::string command = "teseo run " + kernel + " g.csv --directed --source ash -o ";
        REQUIRE(shell(scratch, command + output).status == 0);
    }
    const std::string distances =
        "{'<e \"m>': 0.5, 'ash': 0.0} [('ash', '<e \"m>', 0.5), ('oak', 'ash', 2.0)] <e \"m>\n";
    CHECK(python(scratch, R"(import igraph, networkx as nx
for read, kind in (nx.read_graphml, "graphml"), (nx.read_gexf, "gexf"):
    graph = read("sssp." + kind)
    print(nx.get_node_attributes(graph, "sssp"), list(graph.edges(data="weight")), read("wcc." + kind).nodes["oak"]["wcc"])
graph = igraph.Graph.Read_GraphML("sssp.graphml")
print(graph.is_directed(), graph.vs["id"], graph.vs["sssp"], graph.get_edgelist(), graph.es["weight"]))") ==
          distances + distances + "True ['<e \"m>', 'ash', 'oak'] [0.5, 0.0, nan] [(1, 0), (2, 1)] [0.5, 2.0]\n");
}

TEST_CASE("what igraph and NetworkX write is read", "[io]") {
    if (!has_module("igraph") || !has_module("networkx")) return;
    const Scratch scratch;
    CHECK(python(scratch, R"(import igraph, networkx as nx
graph = nx.DiGraph([("a b", "c", {"weight": 0.5}), ("c", "d", {"weight": 2.0})])
for kind in "graphml", "gexf", "gml", "pajek": getattr(nx, "write_" + kind)(graph, "nx." + kind)
graph = igraph.Graph.TupleList([("a b", "c", 0.5), ("c", "d", 2)], directed=True, weights=True)
graph.write_graphml("ig.graphml")
graph.write_gml("ig.gml"))")
              .empty());
    for (const char* name : {"nx.graphml", "nx.gexf", "nx.gml", "nx.pajek", "ig.graphml", "ig.gml"}) {
        CAPTURE(name);
        const io::GraphFile file = io::read_any(scratch / name, {.attributes = true});
        CHECK(edges_in(file) == "a b>c:0.5 c>d:2 ");
        CHECK(file.warnings.empty());
    }
}

}  // namespace teseo::test
