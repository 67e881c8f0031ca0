#include <cmath>

#include "engine/base/value_text.hpp"
#include "support/attributed.hpp"
#include "support/graph_files.hpp"
#include "support/graphs.hpp"
#include "teseo/batches.hpp"
#include "teseo/views.hpp"

namespace teseo::test {
namespace {

/// "name:type=a|b| " for each column.
std::string values_in(const std::vector<AttributeColumn>& columns) {
    std::string text;
    for (const AttributeColumn& column : columns) {
        text += column.attribute().name + ':' + " birst"[static_cast<size_t>(column.attribute().type)] + '=';
        for (size_t row = 0; row < column.size(); ++row)
            text += detail::text_of(column[row]) + (row + 1 < column.size() ? "|" : " ");
    }
    return text;
}

/// Those of the vertices, a slash, and those of the edges.
std::string values_of(std::string_view name, std::string_view content, io::ReadOptions options = {}) {
    options.attributes = true;
    const io::GraphFile file = file_of(name, content, options);
    return values_in(file.vertex_attributes) + "/ " + values_in(file.edge_attributes);
}

Graph graph_of(io::GraphFile file, Repeated repeated = Repeated::first) {
    Teseo database;
    Graph graph = database.start_transaction().create_graph("g", file.direction);
    io::load(graph, std::move(file), repeated);
    return graph;
}

size_t count_set(const AttributeColumn& column) {
    size_t count = 0;
    for (size_t row = 0; row < column.size(); ++row) count += column[row].index() != 0 ? 1U : 0U;
    return count;
}

}  // namespace

TEST_CASE("attributes come back from a file with their types", "[io][attributes]") {
    const std::string name = GENERATE("g.csv", "g.tsv", "g.csv.gz", "g.graphml", "g.gexf", "g.gml", "g.net");
    const Direction direction = GENERATE(Direction::undirected, Direction::directed);
    CAPTURE(name);
    Random random(1);
    Teseo database;
    Graph graph = database.start_transaction().create_graph("g", direction);
    Attributed model{direction};
    for (int step = 0; step < 60; ++step) model.write(graph, random, 40);
    std::vector<AttributeValue> odd{"",    " padded ", "=1+1",       "-",     "007",
                                    "1.5", "true",     "2024-01-01", "'true", "NA",
                                    "\\N", "nan",      "a,b;c\td",   "<&>",   "\u00E9\u20AC\U0001F600",
                                    "# x"};
    if (name != "g.net") odd.insert(odd.end(), {"say \"hi\"", "two\nlines"});
    const auto edge = model.edges.begin()->first;
    for (size_t at = 0; at < odd.size(); ++at) {
        const AttributeValues values{{"odd " + std::to_string(at), odd[at]},
                                     {"type", "x"},
                                     {"length", 1e300},
                                     {"label", "L"},
                                     {"id", 4},
                                     {"=big", -HUGE_VAL}};
        Attributes(graph).set_vertex(edge.first, values);
        Attributes(graph).set_edge(edge.first, edge.second, values);
    }
    model = Attributed::read(graph);

    const Scratch scratch;
    const std::filesystem::path table = name.find("sv") != std::string::npos ? scratch / ("v" + name) : "";
    const std::vector<std::string> warnings = io::write(graph, scratch / name, {.vertices = table});
    if (name == "g.net") {
        CHECK(has_text(warnings.at(1), "left out the attributes 'km'"));
        for (auto& [ends, own] : model.edges) own.values.clear();
    }
    CHECK(warnings.size() == (name == "g.net" ? 2 : 0));
    io::GraphFile file = io::read_any(scratch / name, {.attributes = true, .vertices = table});
    CAPTURE(file.warnings);
    CHECK(file.warnings.empty());
    const Attributed back = Attributed::read(graph_of(std::move(file)));
    for (const auto& [attribute, value] : model.vertices.at(edge.first)) {
        CAPTURE(attribute);
        CHECK(detail::text_of(back.vertices.at(edge.first).at(attribute)) == detail::text_of(value));
    }
    CHECK(back.vertices == model.vertices);
    CHECK(back.edges == model.edges);
    CHECK(back.direction == direction);
}

TEST_CASE("a text that begins like a formula stays text in a spreadsheet", "[io][attributes]") {
    Teseo database;
    fill(database, {1, 2}, {{1, 2}});
    Transaction tx = database.start_transaction();
    Attributes(tx).set_edge(1, 2, {{"a", "=cmd()"}, {"b", "\t@x"}, {"c", "plain"}, {"d", -3}, {"+e", 2.0}});
    const Scratch scratch;
    io::write(tx, scratch / "g.csv");
    CHECK(read_file(scratch / "g.csv") ==
          "source,target,weight,\"'+e\",a,b,c,d\n1,2,1,2.0,\"'=cmd()\",\"'\t@x\",\"plain\",-3\n");
}

TEST_CASE("the columns of a table get the narrowest type that loses nothing", "[io][attributes]") {
    CHECK(values_of("g.csv",
                    "source,target,n,x,on,at,zip,land,none,huge\n1,2,3,1,TRUE,2024-01-02,007,NA,,12345678901234567890\n"
                    "2,3,NA,2.5,false,2024-01-02 10:00+01:00,123,\\N,,1\n") ==
          "/ n:i=3| x:r=1.0|2.5 on:b=true|false at:t=2024-01-02T00:00:00Z|2024-01-02T09:00:00Z zip:s=007|123 "
          "land:s=NA| huge:s=12345678901234567890|1 ");
    CHECK(values_of("g.csv", "source;target;weight;x\n1;2;1;1,5\n2;3;1;2\n") == "/ x:r=1.5|2.0 ");
    CHECK(values_of("g.csv", ",source,target,distance,type\n0,1,2,5,friend\n") == "/ distance:i=5 type:s=friend ");
    CHECK(values_of("g.csv", "a,b,km,weight\n1,2,5,6\n", {.columns = {"a", "b", "km"}}) == "/ weight_:i=6 ");
    CHECK(values_of("g.dat", "FR,1,2,x\n", {.columns = {"2", "3"}}) == "/ 1:s=FR 4:s=x ");
    CHECK(values_of("g.txt", "1 2 {'weight': 2, 'line': '7', 'open': True}\n2 3 {}\n") == "/ line:s=7| open:b=true| ");
    CHECK(values_of("g.csv", "source,target,town\n1,2,Troms\xF8\n") == "/ town:s=Troms\u00F8 ");
}

TEST_CASE("one warning names the attributes that are left out", "[io][attributes]") {
    constexpr std::string_view content =
        R"(graph [ node [ id 1 town "Oslo" ] node [ id 2 ] edge [ source 1 target 2 weight 2 line "A" ] ])";
    const io::GraphFile file = file_of("g.gml", content);
    REQUIRE(file.warnings.size() == 1);
    CHECK(has_text(file.warnings[0], "left out the attributes 'line', 'town'; to keep them, say so (--attributes)"));
    CHECK(file_of("g.gml", content, {.attributes = false}).warnings.empty());
    const io::GraphFile some = file_of("g.gml", content, {.attributes = std::vector<std::string>{"town"}});
    CHECK(some.warnings.size() + some.edge_attributes.size() == 0);
    CHECK(values_in(some.vertex_attributes) == "town:s=Oslo| ");
    check_refusal("g.gml", content, "no values of an attribute 'city'; it has 'line', 'town'",
                  {.attributes = std::vector<std::string>{"city"}});

    const Scratch scratch;
    const Graph graph = graph_of(file_of("g.gml", content, {.attributes = true}));
    CHECK(has_text(io::write(graph, scratch / "g.txt").at(0), "'line', 'town', which this format cannot hold"));
    CHECK(has_text(io::write(graph, scratch / "g.csv").at(0),
                   "'town', which this format cannot hold; a table of the vertices"));
}

TEST_CASE("the attributes of XML, GML and Pajek are read as they are declared", "[io][attributes]") {
    CHECK(values_of("g", R"(<graphml><key id="a" for="all" attr.name="n" attr.type="int"><default>7</default></key>
<key id="b" for="edge" attr.name="length" attr.type="string"/><key id="c" for="node" attr.name="on" attr.type="boolean"/>
<key id="d" for="node" attr.name="bad" attr.type="long"/><graph edgedefault="undirected">
<node id="x"><data key="a">1</data><data key="c">1</data><data key="d">1.5</data></node><node id="y"/>
<edge source="x" target="y"><data key="b">2.5</data></edge></graph></graphml>)",
                    {.direction = Direction::directed}) == "n:i=1|7 on:b=true| bad:s=1.5| / n:i=7|7 length:s=2.5|2.5 ");
    CHECK(values_of("g", R"(<gexf xmlns:viz="v"><graph><nodes><node id="1" label="Ash"><viz:position x="1.5" y="2"/>
<viz:color r="255" g="0" b="16"/></node><node id="2"/></nodes><edges><edge source="1" target="2" label="road"/></edges></graph></gexf>)") ==
          "label:s=Ash| x:r=1.5| y:i=2| color:s=#ff0010| / label:s=road ");
    CHECK(values_of("g", R"(graph [ node [ id 1 label "a" Lat 5 zip "12" ] node [ id 2 label "a" Lat 0.5 ] ])") ==
          "label:s=a|a Lat:r=5.0|0.5 zip:s=12| / ");
    CHECK(values_of("g",
                    "*Vertices 2\n1 \"a\" 0.1 0.2 box ic Red\n2 \"b\"\n*Arcs\n1 2 3 l \"to b\"\n*Partition "
                    "party\n*Vertices 2\n4\n5\n") ==
          "x:r=0.1| y:r=0.2| shape:s=box| ic:s=Red| party:i=4|5 / l:s=to b ");
}

TEST_CASE("a table of vertices is matched with the graph", "[io][attributes]") {
    const Scratch scratch;
    const auto edges = scratch.write("g.csv", "source,target\nOSL,CPH\nCPH,ARN\n");
    const auto read = [&](std::string_view table) {
        return io::read_any(edges, {.vertices = scratch.write("v.csv", table)});
    };
    const io::GraphFile file = read("land,code,n\nNO,OSL,1\nFI,BBB,\nSE,\\N,3\nDK,CPH,4\n");
    CHECK(edges_in(file) == "OSL-CPH:1 CPH-ARN:1 ");
    CHECK(file.names == std::vector<std::string>{"ARN", "BBB", "CPH", "OSL"});
    CHECK(file.vertices == Ids{3, 1, 2});
    CHECK(values_in(file.vertex_attributes) == "land:s=NO|FI|DK n:i=1||4 ");
    CHECK(has_text(file.warnings.at(0), "from column 'code'"));
    CHECK(has_text(file.warnings.at(1), "v.csv:4: skipped a row that names no vertex"));
    CHECK(values_in(read("OSL,NO\nCPH,DK\n").vertex_attributes) == "2:s=NO|DK ");
    for (const std::string title : {"Report,,,\n,,,\n", "Details,,Values,\n"})
        CHECK(values_in(read(title + "code,a,b,c\nOSL,1,2,3\n").vertex_attributes) == "a:i=1 b:i=2 c:i=3 ");
    CHECK(has_text(read("code,n\nOSL,1\nTotal,1\n").warnings.at(0), "the row 'Total' is read as a vertex"));
    CHECK(has_text(thrown_by<io::FileError>([&] { read("a,b\nx,y\n"); }).what(), "no column names a vertex"));
    CHECK(has_text(thrown_by<io::FileError>([&] { read("vertex,b\nOSL,y,z\n"); }).what(),
                   "v.csv:2: the row has 3 fields"));
}

TEST_CASE("an attribute that is not read as it may have been meant gets a warning", "[io][attributes]") {
    constexpr std::string_view edges = "1-2:1 2-3:1 3-4:1 ";
    const auto table = [](const char* a, const char* b, const char* c) {
        return std::string("source;target;weight;x\n1;2;1;") + a + "\n2;3;1;" + b + "\n3;4;1;" + c + '\n';
    };
    check_reading(table("1", "2,5", "about 3"), edges, "'x' is kept as text, since 'about 3' is no plain number");
    check_reading(table("25/12/2023", "26/12/2023", ""), edges, "'25/12/2023' is no time in ISO 8601");
    check_reading(table("1", "1.024", "3"), edges, "the point in '1.024'");
    check_reading(table("007", "1", "2"), edges);
    check_reading(
        R"(<graphml><key id="k" for="graph" attr.name="crs"/><graph><data key="k">x</data></graph></graphml>)", "",
        "graph as a whole: 'crs'");
    std::string wide = "source,target,weight";
    for (int column = 0; column <= 1024; ++column) wide += ",f" + std::to_string(column);
    wide += "\n1,2,1";
    for (int column = 0; column <= 1024; ++column) wide += ",x";
    check_reading(wide + '\n', "1-2:1 ", "so these are left out: 'f1024'");
}

TEST_CASE("an attribute does not keep a written file from being read", "[io][attributes]") {
    const std::string name = GENERATE("g.csv", "g.gml", "g.gexf", "g.graphml");
    Teseo database;
    Transaction tx = database.start_transaction();
    tx.put_edge(1, 2, 2);
    Attributes(tx).set_edge(1, 2, {{"Weight", 7}, {"Source", "a\x01"}});
    const Scratch scratch;
    CHECK(has_text(io::write(tx, scratch / name).at(1), "'Weight' is kept as 'Weight_'"));
    const io::GraphFile file = io::read_any(scratch / name, {.attributes = true});
    CHECK(edges_in(file) == "1-2:2 ");
    CHECK(has_text(values_in(file.edge_attributes), "Weight_:i=7"));
}

TEST_CASE("a file's digits go into an attribute of texts", "[io][attributes]") {
    Graph graph = graph_of(file_of("a.csv", "source,target,flight\n1,2,SK1\n", {.attributes = true}));
    io::load(graph, file_of("b.csv", "source,target,flight\n2,3,123\n", {.attributes = true}));
    CHECK(values_in(Attributes(graph).edge_columns()) == "flight:s=SK1|123 ");
}

TEST_CASE("node-link JSON and Cytoscape's are read", "[io][attributes]") {
    constexpr std::string_view by_networkx =
        R"({"directed": true, "graph": {}, "nodes": [{"id": "a", "n": 1, "at": [1, 2]}, {"id": "b", "n": null}],
        "edges": [{"source": "a", "target": "b", "weight": 0.5, "zip": "12", "on": true}]})";
    check_reading(by_networkx, "a>b:0.5 ");
    CHECK(values_of("g", by_networkx) == "at:s=[1,2]| n:i=1| / on:b=true zip:s=12 ");
    check_reading(R"({"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0, "value": 3}]})",
                  "1-0:3 ");
    check_reading(R"({"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 1, "target": 0}]})", "b-a:1 ");
    constexpr std::string_view by_cytoscape =
        R"({"elements": {"nodes": [{"data": {"id": "1", "kind": "x"}, "position": {"x": 0.5}}, {"data": {"id": "2"}}],
        "edges": [{"data": {"source": 1, "target": "2", "weight": 2}}]}})";
    check_reading(by_cytoscape, "1-2:2 ");
    CHECK(values_of("g", by_cytoscape) == "kind:s=x| x:r=0.5| / ");
    check_reading(R"([{"group": "edges", "data": {"source": "a", "target": "b"}}])", "a-b:1 ");
    check_refusal("g", R"({"nodes": [], "links": [{"source": 1}]})", "the target of edge 0 is missing");
    check_refusal("g", "{\"nodes\": [\n{\"id\": NaN}]}", "line 2");
    check_refusal("g", R"({"nodes": )" + std::string(100'000, '['), "not one valid document");
    CHECK_THROWS_AS(io::read(Scratch().write("g", by_networkx)), io::FileError);
}

TEST_CASE("DOT is read by Graphviz", "[io][attributes]") {
    if (!has_program("graphviz", "command -v dot")) return;
    constexpr std::string_view content =
        "/* roads */ digraph G {\n node [shape=box]; a [n=3];\n a -> {b \"c d\"} [weight=2, line=A];\n}\n";
    check_reading(content, "a>b:2 a>c d:2 ", "", {.format = io::Format::dot});
    CHECK(values_of("g.dot", content) == "n:i=3|| shape:s=box|box|box / line:s=A|A ");
    check_refusal("g.dot", "graph {\n a -- b;\n a -> ;\n}", "line 3");
    check_refusal("g.dot", "graph { a -- b; } graph { c; }", "more than one graph");
    check_refusal("g.dot", "graph { a -- \"b", "not valid DOT");
    check_reading("graph { 1 -- 2; }", "1-2:1 ");
    check_reading("/* by igraph */\ngraph {\n graph [\n title=t\n ];\n 1 -- 2;\n}\n", "1-2:1 ");

    Teseo database;
    Transaction tx = database.start_transaction();
    tx.put_edge(0, 1, 0.25);
    const Scratch scratch;
    const std::vector<std::string> names{"%a&b", R"(c\"d\)"};
    io::write(tx, scratch / "g.dot", {.names = names});
    CHECK(edges_in(io::read_any(scratch / "g.dot")) == names[0] + '-' + names[1] + ":0.25 ");
}

TEST_CASE("the public graphs keep their attributes", "[io][attributes]") {
    const std::optional<std::filesystem::path> folder = public_data("attributed");
    if (!folder) return;
    const auto read = [&](const char* name) { return io::read_any(*folder / name, {.attributes = true}); };
    const auto count = [](const std::vector<AttributeColumn>& columns, const std::string& name) {
        return count_set(
            *std::ranges::find(columns, name, [](const AttributeColumn& column) { return column.attribute().name; }));
    };
    const io::GraphFile streets = read("osmnx-streets.graphml");
    CHECK(count(streets.edge_attributes, "name") == 152);
    CHECK(count(streets.edge_attributes, "maxspeed") == 80);
    CHECK(view(graph_of(streets), {.edges = col("length") > 100, .weight = "length"}).num_edges() != 0);
    CHECK(count_set(Attributes(graph_of(read("Cogentco.gml"))).vertex_column("Latitude")) == 186);
    CHECK(count(read("celegans.gexf").vertex_attributes, "label") == 306);
    CHECK(count(read("bitcoin-otc.csv.gz").edge_attributes, "timestamp") == 35'592);

    const Scratch scratch;
    const std::string routes =
        "teseo stats " + (*folder / "routes.dat.gz").string() + " --columns 3,5 --directed --json ";
    CHECK(has_text(shell(scratch, routes).out, "37594"));
    CHECK(has_text(shell(scratch, routes + "--where '1 != FR'").out, "35563"));
    CHECK(shell(scratch,
                routes + "--vertices " + (*folder / "airports.dat.gz").string() + " --where-vertex '4 == Norway'")
              .status == 0);
}

}  // namespace teseo::test
