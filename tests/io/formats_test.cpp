// The formats that are no edge lists, and those that are only named.
#include "support/graph_files.hpp"

namespace teseo::test {

using namespace std::string_literals;

namespace {

std::string graphml(const std::string& content) { return "<graphml><graph>" + content + "</graph></graphml>"; }

std::string repeated(std::string_view text, size_t times) {
    std::string all;
    while (times-- > 0) all += text;
    return all;
}

}  // namespace

TEST_CASE("GraphML is read with its weights, directions and nested graphs", "[io]") {
    check_reading(R"(<?xml version="1.0" encoding="windows-1251"?>
<g:graphml xmlns:g="x"><g:key id="d0" for="edge" attr.name="Weight" attr.type="double"><default>2</default></g:key>
<g:key id="d1" for="node" attr.name="weight" attr.type="int"/><g:graph edgedefault="directed">
<g:edge source="a &amp; b" target=")"
                  "\xC0"
                  R"("><g:data key="d0"> 0.5
</g:data></g:edge><g:node id="a &amp; b"><g:data key="d1"><node id="x"/></g:data>
<g:graph><g:node id=")"
                  "\xC0"
                  R"("/><g:edge source=")"
                  "\xC0"
                  R"(" target="a &amp; b"/></g:graph></g:node></g:graph></g:graphml>)",
                  "a & b>\xD0\x90:0.5 \xD0\x90>a & b:2 ");
    check_reading(graphml(R"(<edge source="7" target="10"/>)"), "7-10:1 ");
    CHECK(file_of("g", graphml(R"(<node id="07"/><node id="7"/>)")).names == std::vector{"07"s, "7"s});
    check_reading(graphml(R"(<edge source="1" target="2"/><edge source="2" target="3" directed="true"/>)"),
                  "1>2:1 2>3:1 2>1:1 ", "directed and undirected");
    check_reading(graphml(R"(<node id="1"/><edge source="1" target="2"/>)"), "1-2:1 ", "not among the nodes");
    const std::string miles = R"(<graphml><key id="m" attr.name="miles" attr.type="int"/><graph>
<edge source="1" target="2"><data key="m">9</data></edge></graph></graphml>)";
    check_reading(miles, "1-2:1 ", "the attribute 'miles'");
    check_reading(miles, "1-2:9 ", "", {.columns = {"source", "target", "miles"}});
    check_refusal("g", graphml("\n<edge source='a'/>"), "g:2: the target is missing");
    check_refusal("g", graphml("<hyperedge/>"), "hyperedges");
    check_refusal("g", graphml("</graph><graph>"), "more than one graph");
    check_refusal("g", "<graphml><graph><node id='a'/>", "cut short");
    CHECK_THROWS_AS(io::read(Scratch().write("g", graphml(""))), io::FileError);
}

TEST_CASE("GEXF is read with either kind of weight", "[io]") {
    check_reading(
        R"(<gexf><meta><graph/></meta><graph defaultedgetype="directed"><nodes><node id="a"><nodes><node id="b"/>
</nodes></node></nodes><edges><edge source="a" target="b" weight="2.5"/><edge source="b" target="a"/></edges></graph></gexf>)",
        "a>b:2.5 b>a:1 ", "1 of 2 weights");
    check_reading(R"(<gexf><graph><attributes class="edge"><attribute id="0" title="weight" type="float"/></attributes>
<edges><edge source="1" target="2"><attvalues><attvalue for="0" value="3"/></attvalues></edge></edges></graph></gexf>)",
                  "1-2:3 ");
    check_reading("<gexf><graph mode='dynamic'><node id='a'/></graph></gexf>", "", "changes over time");
}

TEST_CASE("XML loads nothing external, and its entities, depth and sizes are bounded", "[io]") {
    const Scratch scratch;
    const std::string secret = scratch.write("secret", "<node id='x'/>");
    check_refusal("g", "<!DOCTYPE graphml [<!ENTITY e SYSTEM '" + secret + "'>]>" + graphml("&e;"), "is external");
    check_reading("<!DOCTYPE graphml SYSTEM '" + secret + "'>" + graphml("<node id='a'/>"), "", "DTD is not loaded");
    check_reading("<!DOCTYPE graphml [<!ENTITY e 'elm'>]>" + graphml("<edge source='&e;' target='a'/>"), "elm-a:1 ");
    std::string laughs = "<!DOCTYPE graphml [<!ENTITY e0 'ha'>";
    for (int i = 1; i < 12; ++i)
        laughs += "<!ENTITY e" + std::to_string(i) + " '" + repeated("&e" + std::to_string(i - 1) + ";", 10) + "'>";
    check_refusal("g", laughs + "]>" + graphml("<node id='&e11;'/>"), "entities expand");
    check_refusal("g", graphml(repeated("<a>", 300)), "256 deep");
    check_refusal("g", graphml("<!--" + std::string(size_t{17} << 20U, 'x')), "longer than 16 MiB");
}

TEST_CASE("GML is read with its labels and weights", "[io]") {
    check_reading(R"(Creator "me" graph [ comment "a ] on
two lines" edge [ source 1 target 2 value 0.5 graphics [ source 9 ] ]
# a remark
node [ id 1 label "R&amp;D &#233;" ] node [id 2 label "b"] directed 1 ])",
                  "R&D \xC3\xA9>b:0.5 ", "'graphics', whose values have parts");
    check_reading("graph\n[\nnode [ id 1 label \"a\" ] node [ id 2 label \"a\" ] edge [ source 1 target 2 ]\n]",
                  "1-2:1 ", "'a' is the label of two");
    CHECK(file_of("g", R"(graph [ node [ id 1 label "M&uuml;ller &yuml;&thetasym;&euro;&no;" ] ])").names.at(0) ==
          "M\u00FCller \u00FF\u03D1\u20AC&no;");
    check_refusal("g", "graph [ node [ id 1 ]", "cut short");
    check_refusal("g", "graph [\nedge [ source 1 ] ]", "g:2: an edge lacks");
    check_refusal("g", "graph [ " + repeated("a [ ", 300), "256 deep");
}

TEST_CASE("Pajek is read in all its sections", "[io]") {
    check_reading("% x\n*Network n\n*Vertices 2\n1 \"a b\" 0.1 0.2\n2 c\n*Arcs\n*Edges\n1 2 0.5 c Blue\n2 1 c Red\n",
                  "a b-c:0.5 c-a b:1 ", "1 of 2 weights");
    check_reading("*vertices 3\n*arcslist\n1 2 3\n*Partition p\n*Vertices 3\n1\n1\n2\n", "1>2:1 1>3:1 ");
    check_reading("*Vertices 2\n*Matrix\n0 4\n0 0\n", "1>2:4 ");
    check_reading("*Vertices 3 1\n*Matrix\n0 4\n", "1-3:4 ");
    CHECK(file_of("g", "*Vertices 3\n*Edges\n1 2\n").vertices.size() == 3);
    check_refusal("g", "*Vertices 2\n*Edges\n1 3\n", "g:3: the target 3 is not among");
    check_refusal("g", "*Vertices 2\n*Matrix\n0 4\n", "cut short");
    check_refusal("g", "*Vertices 999999999\n*Edges\n", "the header declares 999999999");
}

TEST_CASE("Pajek's projects and relations are read", "[io]") {
    check_reading("*Network club\n*Description \"who: whom\"\n*Vertices 2\n*Edges\n1 2\n", "1-2:1 ");
    check_reading("*Partition side\n*Vertices 2\n1\n2\n\n*Network n\n*Vertices 2\n*Edges\n1 2\n", "1-2:1 ");
    check_reading("*Vector size\n*Vertices 2\n0.5\n2\n*Vertices 2\n*Edges\n1 2\n", "1-2:1 ");
    check_reading("*Vertices 2\n*Arcs :1 \"likes\"\n1 2\n*Arcs :2 \"helps\"\n", "1>2:1 ");
    check_reading("*Vertices 3\n*Arcs :1 \"likes\"\n1 2\n*Arcs:2\n2 3\n", "1>2:1 2>3:1 ", "2 relations are merged");
    check_reading("*Vertices 3\n*Arcs :1 a\n*Arcs :2 b\n*Arcs\n1: 1 2 4\n2: 2 3 5\n", "1>2:4 2>3:5 ", "2 relations");
}

TEST_CASE("an attribute of the nodes is given as their labels", "[io]") {
    const auto labels = [](std::string_view content, const std::string& attribute) {
        return file_of("g", content, {.label = attribute}).labels;
    };
    const std::string gexf =
        R"(<gexf><graph><attributes class="node"><attribute id="0" title="kind"/></attributes><nodes>
<node id="7" label="Ash"><attvalues><attvalue for="0" value="tree"/></attvalues></node><node id="3"/></nodes></graph></gexf>)";
    CHECK(labels(gexf, "label") == std::vector{"Ash"s, ""s});
    CHECK(labels(gexf, "kind") == std::vector{"tree"s, ""s});
    CHECK(labels(gexf, "").empty());
    CHECK(labels("<graphml><key id='d' for='node' attr.name='Label'/><graph><node id='a'><data "
                 "key='d'>Ash\ntree</data></node></graph></graphml>",
                 "label") == std::vector{"Ash tree"s});
    CHECK(labels(R"(graph [ node [ label "a" id 1 ] node [ id 2 label "a" ] ])", "label") == std::vector{"a"s, "a"s});
    CHECK(labels("*Vertices 2\n2 elm\n*Edges\n", "label") == std::vector{"elm"s, ""s});
}

TEST_CASE("adjacency lists and matrices are told from edge lists", "[io]") {
    CHECK(edges_of("g.adjlist", "1 2 3\n2 3\n4\n") == "1-2:1 1-3:1 2-3:1 ");
    CHECK(file_of("g.adjlist", "1 2 3\n2 3\n4\n").vertices.size() == 4);
    check_reading("# directed\na: b, \"c d\"\n", "a>b:1 a>c d:1 ", "", {.format = io::Format::adjacency_list});
    check_reading("1 2 3 4 5\n2 3 4 5\n3 4\n", "1-2:1 1-3:1 1-4:1 1-5:1 2-3:1 2-4:1 2-5:1 3-4:1 ", "adjacency list");
    check_reading(",a,b,c\na,0,2,\nb,2,0,1\nc,,1,0\n", "a-b:2 b-c:1 ");
    check_reading("\"a\" \"b\"\n\"b\" 3 0\n\"a\" 0 0\n", "b>a:3 ");
    check_reading("a,b,c\n0,1,1\n1,0,0\n1,0,0\n", "a-b:1 a-c:1 ", "adjacency matrix");
    check_reading("0 1 0 0\n0 0 0 0\n0 0 0 7\n0 0 0 0\n", "0>1:1 2>3:7 ", "numbered from 0");
    check_reading(",a,b,\na,0,2,\nb,2,0,\n", "a-b:2 ");
    check_refusal("g", ",ash,elm\noak,1,2\nelm,2,0\n", "--format matrix");
    check_refusal("g", ",a,b\na,0,2\nb,n/a,0\n", "g:3: this looks like an adjacency matrix, but 'n/a'");
    check_refusal("g.adjlist", "a\xC2\xA0z\n", "no-break space");
    check_reading("0 1 1\n1 2 1\n2 0 1\n", "0-1:1 1-2:1 2-0:1 ");
    check_reading(",x,y,z\na,0,0,5\n", "row:a-column:z:5 ", "",
                  {.format = io::Format::adjacency_matrix, .bipartite = true});
    check_refusal("g", ",x,y\na,0,5\n", "--bipartite", {.format = io::Format::adjacency_matrix});
}

TEST_CASE("the dialects of DIMACS, Matrix Market and METIS are read", "[io]") {
    check_reading("c x\np edge 3 2\nn 1 5\ne 1 2\ne 2 3\n", "1-2:1 2-3:1 ");
    check_reading("p col 2 1\ne 1 2\ne 2 1\n", "1-2:1 2-1:1 ");
    check_refusal("g", "p edge 4 3\ne 1 2\n", "cut short");
    check_reading("%MatrixMarket matrix coordinate pattern symmetric \n5 5 1\n2 1\n", "2-1:1 ");
    check_reading("%%MatrixMarket matrix coordinate pattern symmetric\n%4 4 1\n2 1\n", "2-1:1 ", "commented out");
    CHECK(edges_of("g.graph", "2 1 10 0\n5 2\n5 1\n") == "1-2:1 ");
}

TEST_CASE("what is not read is named", "[io]") {
    check_refusal("g", "{\n \"rows\": []\n}\n", "this JSON has no lists of 'nodes'");
    check_refusal("g", "[[1, 2], [2, 3]]", "this JSON has no lists of 'nodes'");
    for (const char* printed : {"{'nodes': []}", "[('a', 'b')]", "[{'source': 1}]", "{1: [2, 3]}", "{\n nodes: []}"})
        check_refusal("g", printed, "looks like JSON, but is not");
    check_refusal("g", "PAR1\x15\0\x15\0PAR1"s, "this is Parquet");
    check_refusal("g", "\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1\0\0"s, "spreadsheet");
    check_refusal("g", "PK\3\4" + std::string(26, '\0') + "[Content_Types].xml", "spreadsheet");
    check_refusal("g", "DL n=5\nformat = edgelist1\ndata:\n1 2\n", "UCINET DL");
    check_refusal("g.csv", "\n<!DOCTYPE html>\n<html>\n", "HTML page", {.format = io::Format::csv});
    check_refusal("g.csv", "version https://git-lfs.example/spec/v1\noid sha256:00\nsize 1\n", "git lfs pull");
    check_refusal("g", "<?xml version='1.0'?><Error/>", "the root 'Error'");
    check_reading("PAR1 PAR2\n", "PAR1-PAR2:1 ");
    check_reading("# Undirected graph\n# Nodes: 2 Edges: 1\n# Ids: names\ngraph [\n", "graph-[:1 ");
    check_reading("dl n\n", "dl-n:1 ");
    check_reading("[1] [2]\n", "[1]-[2]:1 ");
}

}  // namespace teseo::test
