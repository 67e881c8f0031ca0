// Which column is the weight, how its numbers are read, and that none is dropped or defaulted in silence.
#include "io/columns/file_rules.hpp"
#include "support/graph_files.hpp"

namespace teseo::test {
namespace {

/// Such as "0 1 2", and then the warnings. A heading that ends in '#' has numbers.
std::string choice_among(const std::vector<std::string>& texts, const io::ColumnRequest& request = {}) try {
    std::vector<io::Heading> headings(texts.size());
    std::ranges::transform(texts, headings.begin(), [](const std::string& text) {
        return io::Heading{text.substr(0, text.find('#')), text.ends_with('#')};
    });
    const io::ChosenColumns chosen = io::choose_columns(headings, request, {"ENDS", "WEIGHT"});
    std::string choice = std::to_string(chosen.source) + " " + std::to_string(chosen.target);
    if (chosen.weight) choice += " " + std::to_string(*chosen.weight);
    for (const std::string& warning : chosen.warnings) choice += " " + warning;
    return choice;
} catch (const io::ColumnError& error) {
    return (error.cause() == io::ColumnError::Cause::missing ? "missing: " : "ambiguous: ") + std::string(error.what());
}

std::string graphml_with(const std::string& keys, const std::string& first, const std::string& second) {
    return "<graphml>" + keys + "<graph><edge source='1' target='2'>" + first + "</edge><edge source='2' target='3'>" +
           second + "</edge></graph></graphml>";
}

std::string key_of(const std::string& id, const std::string& name, const std::string& type,
                   const std::string& content = "") {
    return "<key for='edge' id='" + id + "' attr.name='" + name + "' attr.type='" + type + "'>" + content + "</key>";
}

std::string data_of(const std::string& key, const std::string& value) {
    return "<data key='" + key + "'>" + value + "</data>";
}

std::string table_of(const std::vector<std::string>& weights, char delimiter = ',') {
    std::string table = std::string("from") + delimiter + "to" + delimiter + "weight\n";
    for (const std::string& weight : weights)
        table += std::string("a") + delimiter + "b" + delimiter + '"' + weight + "\"\n";
    return table;
}

}  // namespace

TEST_CASE("one rule chooses the columns of any table", "[io]") {
    CHECK(choice_among({"cost#", "dst", "src"}) == "2 1 0");
    CHECK(choice_among({"km#", "from", "to"}) ==
          "1 2 all weights are 1; if the column 'km' has them, name it (WEIGHT)");
    CHECK(choice_among({"from", "to", "km#"}, {.no_weight = true}) == "0 1");
    CHECK(choice_among({"from", "to", "trip_id#", "date#", "__index_level_0__#"}) == "0 1");
    CHECK(has_text(choice_among({"from", "to", "value#", "cost#"}),
                   "3 the weights are those of 'cost'; if the column 'value'"));
    CHECK(choice_among({"a", "A", "n#"}, {"A", "a", size_t{2}}) == "1 0 2");
    CHECK(choice_among({"block#", "to_address", "gas#", "from_address", "value#"}) == "3 1 4");
    CHECK(choice_among({"a", "b"}, {"a", "c"}) == "missing: there is no column 'c', only 'a', 'b'");
    CHECK(choice_among({"from", "to", "Weight#", "weight#"}).starts_with("ambiguous: two columns"));
    CHECK(has_text(choice_among({"size#", "src_ip", "src_port#", "dst_ip", "dst_port#"}), "'src_ip' and 'src_port'"));
}

TEST_CASE("a data frame with a source and a target takes only a column called weight", "[io]") {
    CHECK(choice_among({"Source", "target", "WEIGHT#"}, {.frame = true}) == "0 1 2");
    CHECK(choice_among({"source", "target", "value#"}, {.frame = true}).starts_with("0 1 all weights are 1"));
    CHECK(choice_among({"a", "b", "cost#"}, {.source = "a", .target = "b", .frame = true})
              .starts_with("0 1 all weights"));
    CHECK(choice_among({"src", "dst", "value#"}, {.frame = true}) == "0 1 2");
}

TEST_CASE("a table's weights are not dropped or defaulted in silence", "[io]") {
    check_reading("source,target,weight\na,b,0.02\nb,c,\nc,d,0.03\n", "a-b:0.02 b-c:1 c-d:0.03 ",
                  "g:3: 1 of 3 weights is missing, and taken to be 1");
    check_reading("1 2\n2 3 5\n", "1-2:1 2-3:5 ", "g:1: 1 of 2 weights");
    check_reading("source,target,weight\n1,2,\n", "1-2:1 ", "1 of 1 weights");
    check_reading("1 2 {}\n2 3 {'note': \"it's {'weight': 9\", 'weight': 5}\n", "1-2:1 2-3:5 ", "1 of 2 weights");
    check_reading("1 2 {'tags': [1, 2], 'cost': 3}\n", "1-2:1 ", "if 'cost' has them");
    check_reading("1 2 {'colour': 'red', 'id': 3}\n", "1-2:1 ");
    check_reading("amount,source,target\n5,1,2\n", "1-2:1 ", "the column 'amount'");
    check_reading("source,target,km\n1,2,\n2,3,5\n", "1-2:1 2-3:1 ", "the column 'km'");
    std::string late = "source,target,rating\n";
    for (int row = 0; row < 300; ++row) late += "1,2,\n";
    CHECK(has_text(file_of("g", late + "2,3,5\n").warnings.at(0), "the column 'rating'"));
    check_reading("source,target,\n1,2,5\n", "1-2:1 ", "the column 3");
    check_reading("Source,Target,Type,Id,Label\n1,2,Undirected,0,\n", "1-2:1 ");
    check_reading("block,from_address,to_address,value\n1,0xaa,0xbb,2.5\n", "0xaa-0xbb:2.5 ");
    check_reading("receiver,sender\nash,elm\n", "elm-ash:1 ");
}

TEST_CASE("the marks in numbers are decided once for a column", "[io]") {
    check_reading(table_of({"1,200", "1,200.75", "-2,500"}), "a-b:1200 a-b:1200.75 a-b:-2500 ");
    check_reading(table_of({"1.200", "1.200,75", "0,5"}, ';'), "a-b:1200 a-b:1200.75 a-b:0.5 ");
    check_reading(table_of({"1,001", "1,200,000", "1.500"}), "a-b:1001 a-b:1.2e+06 a-b:1.5 ");
    check_reading(table_of({"1,200", "0,5"}), "a-b:1.2 a-b:0.5 ");
    check_reading(table_of({"1 200,5", "1\u202F200", "1'200", "\u22123"}), "a-b:1200.5 a-b:1200 a-b:1200 a-b:-3 ");
    check_reading("a b 1,200,000.5\nb c 1,200\n", "a-b:1.2e+06 b-c:1200 ");
    check_reading(",a,b\na,0,\"1,200\"\nb,\"1,200.5\",0\n", "a>b:1200 b>a:1200.5 ");
    check_reading(table_of({"1.234", "5"}), "a-b:1.234 a-b:5 ");
    check_reading("192.168.100.200 10.100.100.100\n", "192.168.100.200-10.100.100.100:1 ");

    check_reading(table_of({"1,200", "0.5"}), "a-b:1200 a-b:0.5 ",
                  "g:2: the mark in the weight '1,200' is taken to part");
    check_reading(table_of({"1,200"}, ';'), "a-b:1.2 ", "is taken to be decimal");
    check_reading(table_of({"1.200", "950"}), "a-b:1.2 a-b:950 ", "is taken to be decimal");
    check_refusal("g", table_of({"1,200", "950"}), "g:2: the comma in the weight '1,200' may be");
    check_refusal("g", table_of({"1,200.75", "1.200,75"}), "not clear which is decimal");
    check_refusal("g", table_of({"1,200", "1.200"}), "not clear which is decimal");
    check_refusal("g", table_of({"12,00.5"}), "the weight is '12,00.5'");
}

TEST_CASE("GraphML's weight is one attribute, however it is declared", "[io]") {
    const std::string text = key_of("t", "length", "string");
    check_reading(graphml_with(key_of("a", "weight", "long") + key_of("b", "weight", "double"), data_of("b", "1.5"),
                               data_of("a", "4")),
                  "1-2:1.5 2-3:4 ");
    check_reading(graphml_with(text, data_of("t", "40.5"), data_of("t", "60")), "1-2:40.5 2-3:60 ");
    check_reading(graphml_with(key_of("t", "Edge Weight", "string"), data_of("t", "2.5"), data_of("t", "4")),
                  "1-2:2.5 2-3:4 ");
    check_reading(graphml_with(key_of("w", "weight", "double") + text, data_of("t", "2"), data_of("t", "3")),
                  "1-2:2 2-3:3 ");
    check_reading(graphml_with(key_of("w", "cost", "int", "<default>7</default>"), "", data_of("w", "2")),
                  "1-2:7 2-3:2 ");
    check_reading(graphml_with(key_of("t", "value", "string"), data_of("t", "red"), ""), "1-2:1 2-3:1 ");

    check_reading(graphml_with(text, data_of("t", "2"), ""), "1-2:2 2-3:1 ", "1 of 2 weights");
    check_reading(graphml_with(text, data_of("t", "2"), data_of("t", "3 km")), "1-2:2 2-3:1 ", "'3 km' is no number");
    check_reading(graphml_with(text, data_of("t", "2 km"), ""), "1-2:1 2-3:1 ",
                  "all weights are 1: the attribute 'length'");
    check_refusal("g", graphml_with(key_of("t", "cost", "int"), data_of("t", "2"), data_of("t", "x")),
                  "the weight is 'x'");
    check_reading(graphml_with(key_of("t", "miles", "string"), data_of("t", "2"), ""), "1-2:1 2-3:1 ", "'miles'");
    check_reading(graphml_with(text, data_of("t", "2") + data_of("t", "5"), data_of("t", "3")), "1-2:5 2-3:3 ",
                  "more than one 'length'");
    check_refusal("g", graphml_with(key_of("w", "weight", "boolean"), data_of("w", "true"), ""),
                  "the weight is 'true'");
    check_refusal("g", graphml_with(text, "", ""), "no attribute 'km', only 'length'",
                  {.columns = {"source", "target", "km"}});
}

TEST_CASE("the order of the edges changes no weight in GML or GEXF", "[io]") {
    const std::string one = "edge [ source 1 target 2 value 50 ]";
    const std::string two = "edge [ source 2 target 3 value 60 weight 2 ]";
    check_reading("graph [ " + one + two + " ]", "1-2:1 2-3:2 ", "the attribute 'value'", {.attributes = false});
    check_reading("graph [ " + two + one + " ]", "2-3:2 1-2:1 ", "1 of 2 weights");
    check_reading(R"(graph [ edge [ source 1 target 2 cost "3000000000" key 0 ] ])", "1-2:3e+09 ");

    const auto gexf = [](const std::string& edges, const std::string& meta = "") {
        return "<gexf>" + meta +
               "<graph><attributes class='edge'><attribute id='0' title='distance' "
               "type='double'/></attributes><edges>" +
               edges + "</edges></graph></gexf>";
    };
    const std::string far = "<edge source='1' target='2'><attvalues><attvalue for='0' value='50'/></attvalues></edge>";
    const std::string heavy = "<edge source='2' target='3' weight='2'/>";
    check_reading(gexf(far + heavy), "1-2:1 2-3:2 ", "the attribute 'distance'", {.attributes = false});
    const std::string plain = "<edge source='1' target='2'/>";
    check_reading(gexf(heavy + plain + plain), "2-3:2 1-2:1 1-2:1 ", "2 of 3");
    check_reading(gexf(heavy + plain + plain, "<meta><creator>NetworkX</creator></meta>"), "2-3:2 1-2:1 1-2:1 ",
                  "2 of 3");
    check_reading(gexf(heavy + far), "2-3:2 1-2:1 ", "1 of 2 weights");
    check_reading(gexf(heavy + plain, "<meta><creator>Gephi 0.10</creator></meta>"), "2-3:2 1-2:1 ");
}

TEST_CASE("a weight in an unusual place or form is read, or warned of", "[io]") {
    check_reading("source,target,amount\n1,2,$5.00\n", "1-2:1 ", "the column 'amount'");
    check_reading(graphml_with(key_of("a", "amount", "string"), data_of("a", "$5"), ""), "1-2:1 2-3:1 ", "'amount'");
    check_reading(graphml_with(key_of("w", "weight", "double"), data_of("w", ""), ""), "1-2:1 2-3:1 ", "no values");
    const std::string three = key_of("a", "weight", "int", "<default>3</default>");
    const std::string nine = key_of("b", "weight", "double", "<default>9</default>");
    check_reading(graphml_with(three + nine, "", ""), "1-2:9 2-3:9 ", "two defaults");
    check_reading("<graphml><graph><edge source='1' target='2' weight='2.5'/></graph></graphml>", "1-2:2.5 ");
    check_reading("<gexf><graph><edges><edge source='1' target='2' Weight='2.5'/></edges></graph></gexf>", "1-2:2.5 ");
    check_reading(
        "<gexf><meta><creator>Gephi</creator></meta><graph><attributes class='edge'><attribute id='0' title='weight' "
        "type='double'><default>5</default></attribute></attributes><edges><edge source='1' target='2' weight='2'/>"
        "<edge source='2' target='3'/></edges></graph></gexf>",
        "1-2:2 2-3:5 ");
    check_reading("graph [ edge [ source 1 target 2 weight [ value 2.5 ] ] ]", "1-2:1 ", "is a list");
    check_reading("*Vertices 3\n*Arcs\n1 2 \"2.5\"\n2 3 1,200.75 w 4\n", "1>2:2.5 2>3:1200.75 ");
    check_reading("*Vertices 2\n*Arcs\n1 2 weight 2.5\n", "1>2:1 ", "'weight' is not read");
}

TEST_CASE("the formats of lines warn of weights that they lack or cannot hold", "[io]") {
    check_reading("p edge 3 2\ne 1 2 5\ne 2 3\n", "1-2:5 2-3:1 ", "g:3: 1 of 2 weights");
    check_reading("*Vertices 3\n*Arcs\n1 2 5\n*Arcslist\n2 3\n", "1>2:5 2>3:1 ", "g:5: 1 of 2 weights");
    check_reading("1 2:0.5\n", "1-2:0.5:1 ", "has no weights", {.format = io::Format::adjacency_list});

    const Scratch scratch;
    scratch.write("g.v", "1\n2\n");
    scratch.write("g.e", "1 2 5\n");
    scratch.write("g.properties", "graph.g.edge-properties.names = km\n");
    CHECK(has_text(io::read(scratch / "g.e").warnings.at(0), "the property 'km'"));
}

}  // namespace teseo::test
