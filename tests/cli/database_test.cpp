#include "support/catch.hpp"
#include "support/files.hpp"

namespace teseo::test {

TEST_CASE("a database is loaded, updated, copied and analysed, with its names", "[cli]") {
    const Scratch scratch;
    scratch.write("a.csv", "from,to\nbob,carol\n");
    scratch.write("b.csv", "from,to,weight\ncarol,alice,2\n");
    scratch.write("updates", "# today\n+ alice \"New York\" 0.5\n+ eve\n- bob carol\n- bob\n");
    const Finished made = shell(
        scratch,
        "teseo load db a.csv --graph g --directed && teseo load db b.csv --graph g --directed && teseo apply db "
        "updates --graph g && "
        "echo 1 2 | teseo load db - && echo + 2 3 | teseo apply db - && teseo backup db copy && teseo check copy");
    CHECK(made.out ==
          "ok\nthe default graph: 3 vertices and 2 edges\n'g': 4 vertices and 2 edges\n'g.names': a table\n");
    CHECK(shell(scratch, "teseo run bfs copy --graph g --source carol --top 3").out ==
          "carol 0\nalice 1\nNew York 2\n");
    CHECK(shell(scratch, "teseo run bfs copy --graph g --undirected --source 'New York' --top 2").out ==
          "New York 0\nalice 1\n");
    CHECK(has_text(shell(scratch, "teseo load third db --graph g").err, "for 4 vertices and 2 edges in all"));
    CHECK(shell(scratch, "echo 1 2 | teseo load db - --graph .names && teseo stats db").status == 0);
    CHECK(has_text(shell(scratch, "echo torn >>copy/log-1; teseo check copy").err, "the last 5 bytes of the log"));
    CHECK(shell(scratch, "teseo load other db && teseo convert other -").out.ends_with("\n1 2\n2 3\n"));
}

TEST_CASE("a load or an update that fails leaves the database as it was", "[cli]") {
    const Scratch scratch;
    REQUIRE(shell(scratch, "echo 1 2 | teseo load db - && cp -r db before").status == 0);
    for (const auto& [command, cause] : std::vector<std::pair<std::string, std::string>>{
             {R"(printf '+ 3 4\n- 1 3\n' | teseo apply db -)", "input:2: the edge from '1' to '3' does not exist"},
             {R"(printf '+ 3\n+ 2 1\n' | teseo apply db -)", "input:2: the edge from '2' to '1' is there already"},
             {"echo 3 4 | teseo apply db -", "input:1: an update starts with + or -"},
             {"echo + a b | teseo apply db -", "input:1: the vertex is 'a'"},
             {"echo + 1 | teseo apply db - --graph nothing", "'nothing' does not exist"},
             {"echo a b | teseo load db -", "the input has names"},
             {"echo 3 4 | teseo load db - --directed", "the input is directed"},
             {"teseo generate kron --scale 8 -q -o - | (ulimit -f 2; teseo load db -)", "File too large"},
             {"teseo generate kron --scale 8 -q -o - | (ulimit -f 2; teseo load new -)", "File too large"},
             {"teseo load new missing.txt", "missing.txt"},
             {"echo + 1 | teseo apply new -", "new: cannot open it"},
             {"teseo check new", "new: cannot open it"},
             {"teseo stats new", "new: cannot open it"},
             {"teseo backup new newer", "new: cannot open it"},
             {"teseo stats .", "something other than a teseo database"}}) {
        CAPTURE(command);
        const Finished failed = shell(scratch, command);
        CAPTURE(failed.err);
        CHECK(failed.status == 1);
        CHECK(has_text(failed.err, cause));
        CHECK(shell(scratch, "diff -r db before && ls").out == "before\ndb\n");
    }
}

TEST_CASE("a backup that a signal ends is whole, or can be made again", "[cli]") {
    const Scratch scratch;
    REQUIRE(shell(scratch, "teseo generate uniform --scale 11 -q -o - | teseo load db - -q").status == 0);
    const Finished ended = shell(scratch, R"(
        teseo backup db copy --quiet &
        until [ -e copy/log-1 ] || ! kill -0 $!; do :; done
        kill $!; wait $!
        teseo check copy || teseo backup db copy)");
    CHECK(ended.status == 0);
}

TEST_CASE("replicas meet through directories and through files", "[cli]") {
    const Scratch scratch;
    const Finished met = shell(scratch, R"(set -e
        teseo replica create a --id 1; teseo replica create b --id 2
        printf '+ 1 2 0.5\n+ 2 3\n' | teseo apply a - --time 10
        cursor=$(teseo replica export a -o first); teseo replica merge b first
        echo - 3 | teseo apply b -; echo + 2 4 | teseo apply a -
        teseo replica export a --since $cursor -o - | teseo replica merge b -; teseo replica merge a b
        teseo replica purge a --before 9000000000000000
        teseo convert a a.txt; teseo convert b - | cmp a.txt; cat a.txt)");
    CAPTURE(met.err);
    CHECK(met.out == "# Directed graph\n# Nodes: 3 Edges: 2\n1 2 0.5\n2 4 1\n");
    CHECK(has_text(met.err, "forgot 2 "));
    const Finished asked = shell(scratch, R"(set -e
        teseo replica create d --id 4; teseo replica summary a -o a.sum; echo + 4 5 | teseo apply a -
        teseo replica export a --for a.sum -o latest >/dev/null; teseo replica merge d latest || true
        teseo replica summary d -o - | teseo replica export a --for - -o - | teseo replica merge d -; teseo convert d -)");
    CHECK(has_text(asked.err, "have not been merged here"));
    CHECK(asked.out == "# Directed graph\n# Nodes: 4 Edges: 3\n1 2 0.5\n2 4 1\n4 5 1\n");
    CHECK(has_text(shell(scratch, "teseo replica export a --for a.sum -o a.sum").err, "a.sum"));
    CHECK(has_text(shell(scratch, "echo 1 2 | teseo load a -").err, "holds a replica"));
    CHECK(has_text(shell(scratch, "head -c 20 first | teseo replica merge b -").err, "damaged or cut short"));
    CHECK(has_text(shell(scratch, "teseo replica create c --id 3 --bias remove && teseo replica merge c a").err,
                   "differ in bias"));
}

}  // namespace teseo::test
