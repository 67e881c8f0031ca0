#include "engine/base/value_text.hpp"
#include "support/events.hpp"
#include "support/graph_files.hpp"
#include "teseo.hpp"

namespace teseo::test {
namespace {

/// "1-2:0.5 @time name=value; " for each row.
std::string rows_of_file(std::string_view content, io::ReadOptions options = {}, std::string_view warning = "") {
    CAPTURE(content);
    options.multigraph = true;
    const io::GraphFile file = file_of("g", content, options);
    std::istringstream edges(edges_in(file));
    std::string text;
    for (size_t row = 0; row < file.edges.size(); ++row) {
        std::string edge;
        edges >> edge;
        text.append(edge).append(file.times ? " @" : "").append(file.times ? detail::text_of((*file.times)[row]) : "");
        for (const AttributeColumn& column : file.edge_attributes) {
            if (column[row].index() != 0)
                text.append(" ").append(column.attribute().name).append("=").append(detail::text_of(column[row]));
        }
        text += "; ";
    }
    std::string warnings;
    for (const std::string& one : file.warnings) warnings += one + '\n';
    CAPTURE(warnings);
    CHECK((warning.empty() ? warnings.empty() : has_text(warnings, warning)));
    return text;
}

}  // namespace

TEST_CASE("a table's times are found by their heading or their place", "[io][multigraph]") {
    CHECK(rows_of_file("source,target,weight,timestamp\n1,2,4,5.5\n1,1,2,6\n") ==
          "1-2:4 @1970-01-01T00:00:05.500Z; 1-1:2 @1970-01-01T00:00:06Z; ");
    CHECK(rows_of_file("sent,from,to,kind\n2024-05-01 10:00,a,b,x\n", {}, "those of 'sent'") ==
          "a-b:1 @2024-05-01T10:00:00Z kind=x; ");
    CHECK(rows_of_file("source,target,step,time\n1,2,7,0.5\n", {.time = "step"}, "is kept as 'time_'") ==
          "1-2:1 @7 time_=0.5; ");
    CHECK(rows_of_file("source,target,value\n1,2,7\n", {.time = "value"}) == "1-2:1 @7; ");
    CHECK(rows_of_file("source,target,time\n1,2,7\n", {.columns = {"1", "2"}, .time = false}, "kept as 'time_'") ==
          "1-2:1 time_=7; ");
    CHECK(rows_of_file("1 2 1082040961\n3 4 1082155839\n") == "1-2:1 @1082040961; 3-4:1 @1082155839; ");
    CHECK(rows_of_file("1 2 7\n", {.time = "3"}) == "1-2:1 @7; ");
    CHECK(rows_of_file("1 2 7\n") == "1-2:7; ");
    CHECK(rows_of_file("6,2,4,1289241911\n") == "6-2:4 @1289241911; ");
    CHECK(rows_of_file("% asym positive\n1 2 3 40\n1 2 1 50\n") == "1>2:3 @40; 1>2:1 @50; ");
    CHECK(rows_of_file("% sym dynamic\n1 2 1 40\n1 2 -1 50\n") == "1-2:1 @40; 1-2:-1 @50; ");
    CHECK(rows_of_file("source,target,created,date\n1,2,2024-01-01,2024-01-02\n", {},
                       "if the column 'date' has them") == "1-2:1 @2024-01-01T00:00:00Z date=2024-01-02T00:00:00Z; ");
}

TEST_CASE("a time that cannot be read is refused with its line", "[io][multigraph]") {
    const std::string dates = "source,target,date\n1,2,2024-01-01\n\n# a comment\n1,2,03/04/2024\n1,2,05/06/2024\n";
    check_refusal("g", dates, "g:5: '03/04/2024' may have its day or its month first; say which (--day-first",
                  {.multigraph = true});
    CHECK(has_text(rows_of_file(dates, {.day_first = false}), "@2024-03-04T"));
    CHECK(has_text(rows_of_file(dates + "1,2,25/06/2024\n"), "@2024-04-03T"));
    check_refusal("g", "source,target,time\n1,2,3\n1,2,\n", "g:3: the time is missing", {.multigraph = true});
    check_refusal("g", "source,target,time\n1,2,3\n", "no column 'ts', only", {.multigraph = true, .time = "ts"});
    check_refusal("g", "1 2 3\n", "give the times by position", {.multigraph = true, .time = "ts"});
    check_refusal("g", "1 2 3\n", "both an end and the time", {.multigraph = true, .time = "1"});
    check_refusal("g", "*Vertices 2\n*Arcs\n1 2\n", "no 'ts' for their times", {.multigraph = true, .time = "ts"});
}

TEST_CASE("Pajek's relations and GEXF's spells become rows", "[io][multigraph]") {
    CHECK(rows_of_file("*Vertices 2\n*Arcs :1 \"likes\"\n1 2 1\n*Arcs :2 \"owes to\"\n1 2 5\n1: 2 2 1\n") ==
          "1>2:1 relation=likes; 1>2:5 relation=owes to; 2>2:1 relation=likes; ");
    const auto dynamic = [](const std::string& edges) {
        return R"(<gexf><graph mode="dynamic" defaultedgetype="directed"><attributes class="edge" mode="dynamic">)"
               R"(<attribute id="weight" title="Weight" type="float"/><attribute id="0" title="kind" type="string"/>)"
               "</attributes><edges>" +
               edges + "</edges></graph></gexf>";
    };
    CHECK(rows_of_file(
              dynamic(R"(<edge source="1" target="2" weight="2" label="x"><spells><spell start="1.0" end="2.0"/>)"
                      R"(<spell start="5.0"/></spells></edge><edge source="2" target="1" weight="3" end="4.0"/>)"),
              {}, "1 of 3 edges have no start") == "1>2:2 @1 label=x end=2.0; 1>2:2 @5 label=x; 2>1:3 @1 end=4.0; ");
    CHECK(rows_of_file(dynamic(R"(<edge source="1" target="2"><attvalues><attvalue for="0" value="a"/>)"
                               R"(<attvalue for="weight" value="4" start="2009-03-01" end="2009-03-05"/>)"
                               R"(<attvalue for="weight" value="6" start="2009-03-05"/></attvalues></edge>)")) ==
          "1>2:4 @2009-03-01T00:00:00Z kind=a; 1>2:6 @2009-03-05T00:00:00Z kind=a; ");
    CHECK(rows_of_file(dynamic(R"(<edge source="1" target="1" weight="1" timestamps="&lt;[3, 4]&gt;"/>)")) ==
          "1>1:1 @3; 1>1:1 @4; ");
}

TEST_CASE("a multigraph comes back whole from each format that can hold it", "[io][multigraph]") {
    const std::string name = GENERATE("m.csv", "m.tsv.gz", "m.graphml", "m.gexf", "m.gml", "m.txt");
    CAPTURE(name);
    const Scratch scratch;
    Teseo database;
    Transaction tx = database.start_transaction();
    const Multigraph pay = Multigraph::create(tx, "pay", Direction::directed);
    Random random(8);
    Events model;
    for (int64_t now = 0; model.rows.size() < 200;) model.write(pay, random, now, 30);
    const std::filesystem::path table = name.starts_with("m.g") ? std::filesystem::path() : scratch / "vertices.csv";
    const std::vector<std::string> warnings = io::write(pay, scratch / name, {.vertices = table});
    if (name == "m.txt") {
        CHECK(has_text(warnings.at(0), "left out the attributes 'kind', 'fee'"));
        for (Events::Row& row : model.rows) row.values.clear();
    }
    Multigraph copy = Multigraph::create(tx, "copy", Direction::directed);
    io::load(copy, io::read_any(scratch / name, {.vertices = table, .multigraph = true}));
    CHECK(Events::read(copy) == model);
    CHECK_THROWS_WITH(io::write(pay, scratch / "m.mtx"), Catch::Contains("no parallel edges"));
}

}  // namespace teseo::test
