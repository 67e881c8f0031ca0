#include "support/catch.hpp"
#include "support/files.hpp"

namespace teseo::test {
namespace {

struct Flights : Workplace {
    Flights() {
        write("routes.csv",
              "source,target,airline,km,minutes\nOSL,CPH,FR,500,60\nOSL,CPH,SK,500,70\nCPH,ARN,SK,520,75\nOSL,ARN,FR,"
              "400,55\n");
        write("ports.csv", "code,country,town\nOSL,NO,Oslo\nCPH,DK,Copenhagen\nARN,SE,\n");
    }
};

}  // namespace

TEST_CASE("the rows of a file are chosen before its repeated edges become one", "[cli][attributes]") {
    const Flights flights;
    const std::string convert = "teseo convert routes.csv - --to csv -q --no-attributes --weight minutes ";
    CHECK(flights.says(convert + "--where 'airline != FR'") ==
          "source,target,weight\n\"ARN\",\"CPH\",75\n\"CPH\",\"OSL\",70\n");
    CHECK(has_text(flights.says(convert + "--repeated max"), "\"CPH\",\"OSL\",70\n"));
    CHECK(has_text(flights.says(convert + "--repeated sum --where 'km >= 500' --where 'km < 510'"),
                   "weight\n\"CPH\",\"OSL\",130\n"));
    CHECK(flights.says(convert + "--repeated min --vertices ports.csv --where-vertex 'country != SE'")
              .starts_with("source,target,weight\n\"CPH\",\"OSL\",60\n"));
    CHECK(has_text(flights.says(convert + "--repeated error"), "(from 'CPH' to 'OSL')"));
    CHECK(has_text(flights.says(convert + "--where 'carrier == FR'"),
                   "no attribute 'carrier'; they have 'airline', 'km', 'minutes'"));
    CHECK(shell(flights, convert + "--where 'km <'").status == 2);
    CHECK(
        flights.says(
            "teseo run bfs routes.csv --source OSL -q --weight km --repeated min --vertices ports.csv --label town") ==
        "ARN 1\nCopenhagen 1\nOslo 0\n");
}

TEST_CASE("a database keeps attributes if it is asked to, and is read through a view", "[cli][attributes]") {
    const Flights flights;
    CHECK(has_text(flights.says("teseo load bare routes.csv -q"),
                   "left out the attributes 'airline', 'km', 'minutes'; to keep them, say so (--attributes)"));
    CHECK(flights.says("teseo load db routes.csv -q --attributes --weight km --repeated last --vertices ports.csv")
              .empty());
    CHECK(flights.says("teseo run sssp db --source OSL -q --where 'airline == SK' --weight minutes --label town") ==
          "ARN 1.450000000000000e+02\nCopenhagen 7.000000000000000e+01\nOslo 0.000000000000000e+00\n");
    CHECK(has_text(flights.says("teseo stats db --json -q --where-vertex 'town is null'"), "\"vertices\": 1,"));
    CHECK(flights.says("cp -r db busy; teseo watch wcc busy -q --top 1 --where 'minutes < 60' >out & "
                       "for i in $(seq 600); do [ -s out ] && break; echo + new$i OSL | teseo apply busy - -q; "
                       "sleep 0.05; done; kill $!; head -1 out") == "1 ARN 2\n");
    CHECK(has_text(flights.says("teseo load copy db -q"), "left out the attributes 'country', 'town', 'airline'"));

    CHECK(flights.says("teseo convert db out.csv --write-vertices nodes.csv -q --where-vertex 'country in (NO, DK)'")
              .empty());
    CHECK(read_file(flights / "out.csv") ==
          "source,target,weight,airline,km,minutes\n\"CPH\",\"OSL\",500,\"SK\",500,70\n");
    CHECK(read_file(flights / "nodes.csv") ==
          "vertex,country,town\n\"CPH\",\"DK\",\"Copenhagen\"\n\"OSL\",\"NO\",\"Oslo\"\n");
    CHECK(flights.says("teseo run wcc db -o out.graphml -q && teseo run bfs out.graphml -q --label country --where "
                       "'airline == FR'") == "SE 0\nDK 9223372036854775807\nNO 1\n");
    CHECK(shell(flights, "teseo convert routes.csv out.csv --vertices ports.csv --write-vertices ports.csv").status ==
          1);
}

}  // namespace teseo::test
