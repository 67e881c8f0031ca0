#include "support/catch.hpp"
#include "support/files.hpp"

namespace teseo::test {

TEST_CASE("the command tags a database, reads and compares its versions, and restores one", "[cli][tags]") {
    const Workplace scratch;
    scratch.write("g.csv", "source,target,weight,kind\nada,bob,1,x\nbob,c y,2,\n");
    scratch.write("updates", "- \"c y\"\n- ada bob\n+ ada bob 3\n+ bob di 4\n");
    scratch.write("pay.csv", "source,target,time\n1,2,5\n");
    CHECK(scratch
              .says("teseo load db g.csv --attributes -q && teseo tag db monday && teseo apply db updates -q && "
                    "teseo tag db tuesday && teseo load db pay.csv --multigraph --graph pay -q")
              .empty());
    CHECK(scratch.says("teseo tag db | cut -f1") == "monday\ntuesday\n");
    CHECK(scratch.says("teseo run wcc db --tag monday -q") == "ada ada\nbob ada\n\"c y\" ada\n");
    CHECK(scratch.says("teseo diff db monday tuesday") ==
          "- bob \"c y\"\n- \"c y\"\n+ di\n- ada bob\n+ ada bob 3\n+ bob di 4\n# ada bob kind: \"x\" -> none\n");
    CHECK(scratch.says("teseo diff db tuesday") == "# 'pay'\n# created: a multigraph\n+ 1\n+ 2\n+ 1 2 1 5\n");
    CHECK(scratch.says(
              "teseo load copy db --tag monday --attributes -q && teseo diff db monday --graph '' | teseo apply copy "
              "- -q && "
              "teseo run sssp copy --source ada -q") == scratch.says("teseo run sssp db --source ada -q"));

    CHECK(scratch.says("teseo restore db monday --graph '' -q && teseo diff db monday --graph ''").empty());
    CHECK(has_text(scratch.says("teseo check db"), "a multigraph, with 2 vertices and 1 row\n2 tags\n"));
    CHECK(scratch.says("teseo restore db monday -q && teseo diff db monday").empty());
    CHECK(scratch.says("teseo tag db monday --remove && teseo stats db --tag monday -q") ==
          "teseo: there is no tag 'monday', only 'tuesday'\n");
    CHECK(has_text(scratch.says("teseo tag db tuesday"), "already"));
    CHECK(has_text(scratch.says("teseo stats g.csv --tag tuesday"), "--tag is for a database"));
    CHECK(has_text(scratch.says("teseo watch wcc db --tag tuesday"), "never changes"));
    CHECK(has_text(scratch.says("teseo diff db tuesday --graph roads"), "neither version has 'roads'"));
}

TEST_CASE("versions are compared by their names, also if a restore has made those anew", "[cli][tags]") {
    const Scratch scratch;
    const Finished finished = shell(
        scratch,
        "echo 1 2 | teseo load db - --graph other -q && teseo tag db empty && echo + a b | teseo apply db - -q && "
        "teseo tag db first && teseo restore db empty -q && echo + b c | teseo apply db - -q && teseo diff db first && "
        "teseo restore db first -q && teseo diff db first");
    CHECK(finished.out + finished.err == "- a b\n- a\n+ c\n+ b c 1\n");
}

}  // namespace teseo::test
