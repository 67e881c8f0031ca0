#include "support/graph_files.hpp"

namespace teseo::test {

using namespace std::string_literals;

TEST_CASE("an edge list or a table is the same however it was saved", "[io]") {
    for (const std::string& content :
         {"1 2\n2 30 0.5\n"s,
          "1\t2\r\n2\t30\t.5"s,
          "1 2\r2 30 5e-1\r"s,
          "\xEF\xBB\xBF# title\n\n 1.0  +2 % why, oh why\n2 3e1 0.5 \n\x1A"s,
          "\xFF\xFE"
          "1\0 \0002\0\n\0002\0 \0003\0000\0 \0.\0005\0"s,
          "1 2 {}\n2 30 {'colour': 'red', 'weight': np.float64(0.5)}\n"s,
          "% sym posweighted\n% 2 3 3\n1 2\t1 99\n2 30\t0.5 99\n"s,
          "My graph\n1 2\n2 30 0,5\n"s,
          "# weight target source\n1 2 1\n0.5 30 2\n"s,
          "1,2\n2,30,0.5"s,
          "1|2|1\n2|30|0.5"s,
          "sep=;\n1,0;2,0;1\n2;30;0,5\n"s,
          "Edges from 2024,,\n,,\nSource,Target,Weight\n1,2,\n,,\n2,30,0.5\n,,\n"s,
          ",WEIGHT (kg),note,to_id,from_id\n0,1,\"a, \"\"b\"\"\nc\",2,1\n1,\"0,5\",,30,2\n"s,
          "\"src\";\"dst\";\"cost\"\n\"1\";\"2\";\"1\"\nsrc;dst;cost\n2;30;0,5\n"s,
          "start\tend\tsource\ttarget\tweight\n7\t8\t1\t2\t\n7\t8\t2\t30\t0.5\n"s,
          "# source to target\n1 2 1\n2 30 0.5\n"s,
          "From id  To id  Weight\n1 2 1\n2 30 0.5\n"s,
          ",u,v,w\n0,1,2,1\n1,2,30,0.5\n"s,
          "source,target,a,weight,b\n1,2,{a},1,{b}\nSource,Target,a,Weight,b\n#7,8\n2,30,{a},0.5,{b}\n"s,
          "1 2 {}\n2 30 {'meta': {'weight': 9}, 'weight': 0.5}\n"s,
          "user,item,rating\n1,2,1\n2,30,0.5\n"s}) {
        CAPTURE(content);
        CHECK(edges_of("g.txt", content) == "1-2:1 2-30:0.5 ");
    }
}

TEST_CASE("ids may be names", "[io]") {
    CHECK(edges_of("g.txt", "b a\na 007 2\n") == "b-a:1 a-007:2 ");
    CHECK(edges_of("g.txt", "node1 node2\nnode2 node3\n") == "node1-node2:1 node2-node3:1 ");
    CHECK(edges_of("g.csv", "from;to\nDoe, J;New York\n") == "Doe, J-New York:1 ");
    CHECK(edges_of("g.txt", "1 2\n2 x\n", {.names = true}) == "1-2:1 2-x:1 ");
    CHECK(edges_of("g.csv", "who,n,whom\na,3,b\n", {.columns = {"Who", "whom", "n"}}) == "a-b:3 ");
    CHECK(edges_of("g.txt", "\xC0 b\n", {.encoding = "CP1251"}) == "\xD0\x90-b:1 ");

    const io::GraphFile file = io::read(Scratch().write("g.csv", "source,target\nZo\xEB,Al\nAl,Zo\xC3\xAB\n"));
    CHECK(file.names == std::vector{"Al"s, "Zo\xC3\xAB"s});
    CHECK(has_text(file.warnings.at(0), "g.csv:2: the names are not UTF-8"));
}

TEST_CASE("what may not have been meant is warned of", "[io]") {
    const auto warning = [](std::string_view content) {
        return io::read(Scratch().write("g", content)).warnings.at(0);
    };
    CHECK(has_text(warning("source,target,score\n1,2,5\n"), "g:1: all weights are 1"));
    CHECK(has_text(warning("7 8\n8 007\n"), "g:2: leading zeros"));
    CHECK(has_text(warning("alice bob\n#rust carol\n"), "g:2: skipped"));
}

TEST_CASE("a stated direction holds unless it is overridden", "[io]") {
    CHECK(edges_of("g", "# Directed graph (each pair once)\n2 1\n") == "2>1:1 ");
    CHECK(edges_of("g", "My graph\n# Directed graph\n2 1\n") == "2>1:1 ");
    CHECK(edges_of("g", "# Directed by Fellini\n2 1\n") == "2-1:1 ");
    CHECK(edges_of("g", "% asym unweighted\n2 1\n", {.direction = Direction::undirected}) == "2-1:1 ");
    CHECK(edges_of("g", "Source,Target,Type\n2,1,Directed\n") == "2>1:1 ");
    CHECK(edges_of("g", "c roads\np sp 2 1\na 2 1 7\n") == "2>1:7 ");
    const std::string symmetric = "%%MatrixMarket matrix coordinate integer symmetric\n2 2 1\n2 1 3\n";
    CHECK(edges_of("g.txt", symmetric) == "2-1:3 ");
    CHECK(edges_of("g.txt", symmetric, {.direction = Direction::directed}) == "2>1:3 1>2:3 ");
}

TEST_CASE("METIS gives each edge once, and keeps vertices without edges", "[io]") {
    CHECK(edges_of("g.graph", "% a path\n4 2\n3\n\n4 1\n3") == "1-3:1 3-4:1 ");
    CHECK(edges_of("G.GRAPH", "2 1 011 2\n7 7 2 0.5\n8 8 1 0.5\n") == "1-2:0.5 ");
    CHECK(io::read(Scratch().write("g.graph", "3 1\n2\n1\n")).vertices == std::vector<uint64_t>{1, 2, 3});
}

TEST_CASE("a malformed or ambiguous edge list is refused with its line and the cause", "[io]") {
    check_refusal("g.txt", "1 2\n3\n", "g.txt:2: the destination is missing");
    check_refusal("g.txt", "1 2.5\n", "g.txt:1: the destination is '2.5'");
    check_refusal("g.txt", "-1 2\n", "g.txt:1: the source is '-1'");
    check_refusal("g.txt", "1 18446744073709551615\n", "g.txt:1: the destination");
    check_refusal("g.txt", "1 1.23457E+11\n", "g.txt:1: the destination");
    check_refusal("g.txt", "1 2\n3 4x\n", "g.txt:2: the destination is '4x', but the ids before it are numbers");
    check_refusal("g.txt", "1 2 heavy\n", "g.txt:1: the weight is 'heavy'");
    check_refusal("g.txt", "1 2 3 4\n", "g.txt:1: the row has 4 fields");
    check_refusal("g.txt", "1 2 {'weight': 3\n", "g.txt:1:");
    check_refusal("g.txt", "1 2\n3 4\0\n"s, "g.txt:2: a zero byte");
    check_refusal("g.txt", "1 2 1,234\n", "g.txt:1: the comma in the weight");
    check_refusal("g.txt", "# Nodes: 3 Edges: 2\n1 2\n", "g.txt:1: the header declares 2 edges");
    check_refusal("g.csv", "1;2;1.234\n2;3;0,5\n", "g.csv:2: the weights have a point on line 1");
    check_refusal("g.csv", "source,target,weight\n1,2,0,5\n", "g.csv:2: the row has 4 fields");
    check_refusal("g.csv", "source,target\n\"a,b\nc,d\n", "g.csv:2: a quote opens here");
    check_refusal("g.csv", "source,target\na,b\n#c,d\n", "g.csv:3: this may be a comment or an edge");
    check_refusal("g.csv", "source,target,Source\n1,2,3\n", "g.csv:1: two columns");
    check_refusal("g.csv", "target,weight\nbob,2\n", "g.csv:1: this looks like a header");
    check_refusal("g.csv", "from,to\nZ\xEB B\xC3\xA4r,Al\n", "g.csv:2: a name is partly UTF-8");
    check_refusal("g.csv", "from,to\n\"a\nb\",c\n", "the source is a name with a line break");
    check_refusal("g.csv", "colour,from,to\nred,1,2\n#ff0000,2,3\n", "g.csv:3: this may be a comment or an edge");
    check_refusal("g.txt", "1\t2\t5\n2\t\t8\n", "g.txt:2: a field between two tabs is empty");
    check_refusal("g.csv", "999;1.000\n", "g.csv:1: the point in '1.000'");
    check_refusal("g.csv", "999,\"1,000\"\n", "g.csv:1: the mark in '1,000' may part thousands");
    check_refusal("g.txt", "1 -> 2\n", "g.txt:1: an edge is its two ends");
    check_refusal("g.csv", "a,\xA0", "g.csv:1: the destination is missing");
    check_refusal("g.csv", "source,target\nada,\nbob,eve\n", "g.csv:2: the destination is missing");
    check_refusal("g.csv", "a,b,c,d\n1,2,3,4\n", "g.csv:1: the header does not say");
    check_refusal("g.csv", "from,to,type\n1,2,directed\n2,3,undirected\n", "g.csv:3: the file has both");
    check_refusal("g.txt", std::string(70'000, 'a') + " b\n", "g.txt:1: the source is a name of more than");
}

TEST_CASE("a file that belies its header is refused", "[io]") {
    check_refusal("g.graph", "999999999 1\n2\n1\n", "cut short");
    check_refusal("g.graph", "2 1\n3\n1\n", "g.graph:2: neighbour 3 is not a vertex");
    check_refusal("g.graph", "3 2\n2 3\n1\n\n", "g.graph:2: vertex 1 lists 3, which does not list it");
    check_refusal("g.graph", "2 1 1\n2 5\n1 6\n", "g.graph:3: the edge to vertex 1 has another weight");
    check_refusal("g.graph", "2 2\n2\n1\n", "g.graph:1: the header declares 2 edges");
    check_refusal("g.gr", "p sp 99999999999 1\n", "g.gr:1: the header declares 99999999999 vertices");
    check_refusal("g.gr", "p sp 999999999 1\na 1 2 3\n", "g.gr:1: the header declares 999999999 vertices");
    check_refusal("g.gr", "p sp 2 1\na 1 2 3\na 2 1 3\n", "g.gr:3: the header declares only 1");
    const std::string banner = "%%MatrixMarket matrix coordinate real general\n";
    check_refusal("g.mtx", banner + "2 2 999999999999\n1 2 3\n", "cut short");
    check_refusal("g.mtx", banner + "2 3 0\n", "g.mtx:2: the matrix is not square");
    check_refusal("g.mtx", banner + "2 2 1\n0 1 1\n", "g.mtx:3: row 0 is not a vertex");
    check_refusal("g.mtx", banner + "2 2 1\n1 2\n", "g.mtx:3: the value is missing");
}

TEST_CASE("a Graphalytics data set is found from any of its files, and checked", "[io]") {
    const Scratch scratch;
    scratch.write("g.v", "5\n1\n9\n");
    scratch.write("g.e", "1 5 x 0.5\n");
    const std::string properties =
        "graph.g.directed = true\ngraph.g.edge-properties.names = tag, weight\ngraph.g.sssp.source-vertex = 5\n";
    scratch.write("g.properties", properties);
    const io::GraphFile file = io::read(scratch / GENERATE("g.v", "g.e", "g.properties"));
    CHECK(file.direction == Direction::directed);
    CHECK(file.vertices == std::vector<uint64_t>{1, 5, 9});
    CHECK(file.edges.at(0).weight == 0.5);
    CHECK(file.parameters.sssp_source == 5);

    const auto refusal = [&] {
        return std::string(thrown_by<io::FileError>([&] { io::read(scratch / "g.e"); }).what());
    };
    scratch.write("g.properties", properties + "graph.g.meta.edges = 2\n");
    CHECK(has_text(refusal(), "g.properties:4: meta.edges"));
    scratch.write("g.e", "1 6 x 0.5\n");
    CHECK(has_text(refusal(), "g.e:1: the destination 6 is not in the vertex file"));
}

}  // namespace teseo::test
