#include "support/catch.hpp"
#include "support/files.hpp"
#include "teseo.hpp"

namespace teseo::test {

TEST_CASE("watch prints what each step changes", "[cli][watch]") {
    const Scratch scratch;
    scratch.write("g.txt", "1 2\n2 3\n");
    scratch.write("u.txt", "+ 1 3 0.5\n+ 3 4\n# a comment\n- 1 3\n- 2\n+ 9\n");
    const auto watch = [&](const std::string& options) {
        const Finished finished = shell(scratch, "teseo watch " + options + " --updates u.txt -q");
        CHECK((finished.status == 0 && finished.err.empty()));
        return finished.out;
    };
    const std::string far = " 9223372036854775807\n";
    CHECK(watch("bfs g.txt --batch 2") == "1 3 1\n1 4 2\n2 3" + far + "2 4" + far + "3 9" + far);
    CHECK(watch("wcc g.txt") == "1 3 3\n1 4 3\n1 9 9\n");
    CHECK(watch("wcc g.txt --batch 4 --top 1") == "1 3 2\n2 3 2\n");
    CHECK(watch("sssp g.txt --batch 1 --source 3").starts_with("1 1 5.000000000000000e-01\n2 4 1.0"));
    CHECK(watch("lcc g.txt --batch 1 --top 1").starts_with("1 1 1.000000000000000e+00\n"));
    CHECK(watch("pr g.txt --batch 1").starts_with("1 1 3.33"));
    CHECK(shell(scratch, "teseo load db g.txt -q && teseo watch wcc db --updates - <u.txt && teseo run wcc db").out ==
          "1 3 3\n1 4 3\n1 9 9\n1 1\n2 1\n3 1\n");
}

TEST_CASE("watch prints the components that merge and split, by labels that may have gone", "[cli][watch]") {
    const Scratch scratch;
    scratch.write("g.csv", "from,to\n\"a b\",bob\ncy,di\neve,fay\n");
    scratch.write("u.txt", "+ bob cy\n- \"a b\"\n+ di eve\n+ x y\n- cy di\n");
    CHECK(shell(scratch, "teseo watch wcc g.csv --updates u.txt --batch 2 --merges -q").out ==
          "1 merge \"a b\" cy\n2 merge bob eve\n3 split bob di\n");
    CHECK(has_text(shell(scratch, "teseo watch bfs g.csv --updates u.txt --merges").err, "--merges has no effect"));
}

TEST_CASE("watch gives PageRank weights and restarts, as run does", "[cli][watch]") {
    const Scratch scratch;
    scratch.write("g.txt", "1 2 1\n2 3 1\n");
    scratch.write("after.txt", "1 2 1\n2 3 1\n3 4 50\n");
    const std::string options = " --weighted --restart 1 --restart 4 --top 2 -q | cut -d ' ' -f ";
    const Finished watched =
        shell(scratch, "echo '+ 3 4 50' | teseo watch pr g.txt --updates -" + options + "2- | cut -c -5");
    CHECK(watched.out == shell(scratch, "teseo run pr after.txt" + options + "1- | cut -c -5").out);
    CHECK(watched.out.starts_with("4 "));
    CHECK(has_text(watched.err, "the restart '4' is not a vertex of the graph, so no walk restarts there until"));
}

TEST_CASE("watch takes names, and a source that is yet to come", "[cli][watch]") {
    const Scratch scratch;
    scratch.write("g.csv", "from,to\nada,bob\n");
    const Finished finished =
        shell(scratch, R"(echo '+ "c d" bob' | teseo watch bfs g.csv --updates - --source 'c d')");
    CHECK(finished.out == "1 ada 2\n1 bob 1\n1 c d 0\n");
    CHECK(has_text(finished.err, "until it is added"));
}

TEST_CASE("watch ends a step when its input pauses", "[cli][watch]") {
    const Scratch scratch;
    scratch.write("g.txt", "1 2\n");
    // The second update is sent only once the answer to the first has come.
    const Finished finished = shell(scratch, R"(mkfifo back
        { echo '+ 2 3'; read -r line <back; echo "$line" >first; echo '+ 3 4'; } |
            teseo watch bfs g.txt --updates - | { read -r line; echo "$line" >back; cat; }
        cat first)");
    CHECK(finished.out == "2 4 3\n1 3 2\n");
}

TEST_CASE("watch follows the writer of a database, and the other commands read beside both", "[cli][watch]") {
    const Scratch scratch;
    scratch.write("g.csv", "from,to\nada,bob\n");
    // Its timing on standard error tells that it has begun.
    const Finished finished = shell(scratch, R"(teseo load db g.csv -q; mkfifo out err
        teseo watch bfs db --source ada >out 2>err & exec 3<out 4<err; read -r line <&4
        echo + bob eve | teseo apply db - -q; read -r line <&3; echo "$line"
        echo 1 2 | teseo load db - --graph other -q
        echo + eve ada | teseo apply db - -q; read -r line <&3; echo "$line"
        kill -9 $!)");
    CHECK(finished.out == "1 eve 2\n2 eve 1\n");

    const Teseo writer({.path = scratch / "db"});
    CHECK(
        shell(scratch,
              "teseo run wcc db && teseo stats db && teseo convert db x.csv && teseo check db && teseo backup db copy")
            .status == 0);
    CHECK(has_text(shell(scratch, "echo + x | teseo apply db -").err, "locked"));
}

TEST_CASE("watch takes a name that went and came back for the same vertex", "[cli][watch]") {
    const Scratch scratch;
    scratch.write("g.csv", "from,to\nada,bob\nbob,eve\n");
    scratch.write("u.txt", "- ada\n+ ada bob\n- ada\n+ kim\n+ eve joe\n+ ada joe\n");
    CHECK(shell(scratch, "teseo watch bfs g.csv --updates u.txt --batch 2 --top 1").out ==
          "1 ada 0\n2 bob 9223372036854775807\n3 ada 0\n");
    CHECK(shell(scratch, "head -2 u.txt | teseo watch wcc g.csv --updates -").out.empty());

    const Finished followed = shell(scratch, R"(teseo load db g.csv -q; mkfifo out err
        teseo watch bfs db --source ada >out 2>err & exec 3<out 4<err; read -r line <&4
        printf -- '- ada\n- eve\n' | teseo apply db - -q; read -r line <&3; echo "$line"
        echo + ada bob | teseo apply db - -q; read -r line <&3; echo "$line"; read -r line <&3; echo "$line"
        kill -9 $!; teseo convert db - -q | tail -1; teseo backup db copy -q; cat copy/* | grep -c -a eve)");
    CHECK(followed.out == "1 bob 9223372036854775807\n2 bob 1\n2 ada 0\nbob ada\n0\n");
}

TEST_CASE("the commands read a database most of whose names have gone", "[cli][watch]") {
    const Scratch scratch;
    scratch.write("g.csv", "from,to\na,b\nb,c\nc,d\nd,e\ne,f\nf,g\n");
    const Finished finished =
        shell(scratch, R"(teseo load db g.csv -q; printf -- '- %s\n' a b c d e | teseo apply db - -q
        teseo run bfs db --source g -q; teseo load copy db -q; teseo convert copy - -q | tail -3
        teseo run forest db -o forest.graphml -q; teseo convert forest.graphml - -q | tail -1)");
    CHECK(finished.out == "f 1\ng 0\n# Nodes: 2 Edges: 1\n# Ids: names\nf g\nf g\n");
}

TEST_CASE("watch stops at a bad update, after the steps before it", "[cli][watch]") {
    const Scratch scratch;
    scratch.write("g.txt", "1 2\n");
    const auto watch = [&](const std::string& updates) {
        scratch.write("u.txt", updates);
        return shell(scratch, "teseo watch sssp g.txt --updates u.txt --batch 1");
    };
    const Finished missing = watch("+ 2 3\n- 1 3\n");
    CHECK((missing.status == 1 && missing.out == "1 3 2.000000000000000e+00\n"));
    CHECK(has_text(missing.err, "u.txt:2: the edge from"));
    CHECK(has_text(watch("+ 2 3 1,200\n- 1 3\n").err, "u.txt:1: the comma in the weight '1,200' is taken"));
    CHECK(has_text(watch("+ 2 3 -1\n").err, "is negative"));
    CHECK(shell(scratch, "teseo watch bfs - --updates - <g.txt").status == 1);
    CHECK(shell(scratch, "teseo watch bfs g.txt --updates u.txt >>u.txt").status == 1);
    CHECK(shell(scratch, "teseo watch cdlp g.txt --updates u.txt").status == 2);
    CHECK(shell(scratch, "teseo watch bfs g.txt").status == 2);
}

}  // namespace teseo::test
