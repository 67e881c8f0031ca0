#include <array>
#include <sstream>

#include "support/catch.hpp"
#include "support/files.hpp"

namespace teseo::test {

TEST_CASE("run prints results to standard output and timings to standard error", "[cli]") {
    const Scratch scratch;
    scratch.write("g.txt", "10 20\n20 30\n20 10\n40 50\n");
    const Finished bfs = shell(scratch, "teseo run bfs g.txt --source 30");
    CHECK(bfs.status == 0);
    CHECK(bfs.out == "10 2\n20 1\n30 0\n40 9223372036854775807\n50 9223372036854775807\n");
    CHECK(has_text(bfs.err, "5 vertices and 3 edges"));
    CHECK(has_text(bfs.err, "skipped 1"));
    CHECK(shell(scratch, "gzip <g.txt | teseo run pr - --top 1 --iterations 1 --damping 0.5").out ==
          "20 3.000000000000000e-01\n");
}

TEST_CASE("the exit status tells bad data from bad usage", "[cli]") {
    const Scratch scratch;
    scratch.write("g.txt", "1 2\n");
    CHECK(shell(scratch, "teseo --help").status == 0);
    CHECK(shell(scratch, "teseo run pr missing.txt").status == 1);
    CHECK(shell(scratch, "teseo run bfs g.txt --source 3").status == 1);
    CHECK(shell(scratch, "teseo run pr g.txt >/dev/full").status == 1);
    CHECK(shell(scratch, "teseo").status == 2);
    CHECK(shell(scratch, "teseo run nothing g.txt").status == 2);
    for (const std::string options :
         {"--damping 2", "--damping nan", "--top 0", "--iterations -1", "--directed --undirected", "--columns a"}) {
        CHECK(shell(scratch, "teseo run pr g.txt " + options).status == 2);
    }
    for (const std::string subcommand :
         {"run", "watch", "stats", "convert", "generate", "load", "apply", "check", "backup", "replica", "demo"}) {
        CHECK(has_text(shell(scratch, "teseo " + subcommand + " --help").out, "Examples:\n  teseo " + subcommand));
    }
}

TEST_CASE("results print the names, and one warning counts what was skipped", "[cli]") {
    const Scratch scratch;
    scratch.write("g.csv", "from,to,weight\nbob,alice,2\nalice,bob,3\neve,eve,1\nalice,carol,0.5\n");
    const Finished sssp = shell(scratch, "teseo run sssp g.csv --source bob --quiet");
    CHECK(sssp.out ==
          "alice 2.000000000000000e+00\nbob 0.000000000000000e+00\ncarol 2.500000000000000e+00\neve Infinity\n");
    CHECK(sssp.err ==
          "teseo: warning: skipped 1 self-loop and 1 repeated edge; their weights differed, and the first was kept "
          "(--multigraph keeps every row)\n");
    CHECK(shell(scratch, "teseo run wcc g.csv").out == "alice alice\nbob alice\ncarol alice\neve eve\n");
    CHECK(shell(scratch, "teseo run wcc g.csv --top 5").out == "alice 3\neve 1\n");
    CHECK(shell(scratch, "teseo convert g.csv - --to dot --directed").out.starts_with("digraph {\n  \"eve\";\n"));
    CHECK(has_text(shell(scratch, "teseo stats g.csv").out, "2-3           1 ####################\n"));
}

TEST_CASE("run tells of a file's labels, and prints them if it is asked to", "[cli]") {
    const Scratch scratch;
    scratch.write("g.gexf",
                  R"(<gexf><graph><nodes><node id="10" label="Ash"/><node id="9" label="Elm"/><node id="2"/></nodes>
<edges><edge source="10" target="9"/><edge source="9" target="2"/></edges></graph></gexf>)");
    const Finished by_id = shell(scratch, "teseo run betweenness g.gexf --top 1");
    CHECK(by_id.out.starts_with("9 "));
    CHECK(has_text(by_id.err, "--label label"));
    const Finished by_label = shell(scratch, "teseo run bfs g.gexf --source 10 --label label -q");
    CHECK(by_label.out + by_label.err == "2 2\nElm 1\nAsh 0\n");
    CHECK(has_text(shell(scratch, "teseo run pr g.gexf --label town").err, "has the attribute 'town'"));
    CHECK(shell(scratch, "teseo convert g.gexf h.gexf -q --no-attributes && teseo run pr h.gexf -q").err.empty());
}

TEST_CASE("text does not pass for a picture in silence", "[cli]") {
    const Scratch scratch;
    scratch.write("g.txt", "1 2\n");
    CHECK(has_text(shell(scratch, "teseo convert g.txt g.PNG").err, "g.PNG: written as an edge list"));
    CHECK(has_text(shell(scratch, "teseo run pr g.txt -o ranks.xlsx").err, "ranks.xlsx: written as lines"));
}

TEST_CASE("the further kernels have their options and their tops", "[cli]") {
    const Scratch scratch;
    scratch.write("g.csv", "from,to,weight\na,b,1\nb,c,1\nc,a,5\nc,d e,0.5\n");
    const auto run = [&](const std::string& arguments) { return shell(scratch, "teseo run " + arguments).out; };
    CHECK(run("scc g.csv --directed --top 1") == "a 3\n");
    CHECK(run("core g.csv") == "a 2\nb 2\nc 2\nd e 1\n");
    CHECK(run("triangles g.csv") == "1\n");
    CHECK(run("forest g.csv") == "a b 1\nb c 1\nc \"d e\" 0.5\n");
    CHECK(run("forest g.csv --top 1") == "c \"d e\" 0.5\n");
    CHECK(run("forest g.csv -o f.gexf && teseo run triangles f.gexf") == "0\n");
    CHECK(run("betweenness g.csv --top 1") == "c 2.000000000000000e+00\n");
    CHECK(run("betweenness g.csv --samples 9") == run("betweenness g.csv"));
    CHECK(run("betweenness --source a --source c g.csv --weighted --top 1") == "b 1.500000000000000e+00\n");
    CHECK(run("pr g.csv --restart 'd e' --damping 0 --top 1") == "d e 1.000000000000000e+00\n");
    CHECK(run("leiden g.csv --resolution 0 --top 2") == "a 4\n");
    CHECK(has_text(shell(scratch, "teseo run leiden g.csv --resolution 0").err, "modularity 1.0"));
    CHECK(has_text(shell(scratch, "echo x y -1 | teseo run leiden -").err, "from 'x' to 'y'"));
    CHECK(shell(scratch, "teseo run bfs g.csv --source a --source b").status == 2);
    CHECK(shell(scratch, "teseo run pr g.csv --weighted --iterations 3").status == 2);
}

TEST_CASE("a generated graph depends on its seed alone, and converts", "[cli]") {
    const Scratch scratch;
    const Finished same = shell(scratch,
                                "teseo generate kron --scale 6 -o a.txt && teseo generate kron --scale 6 --seed 1 -o "
                                "b.csv.gz && teseo convert b.csv.gz b.txt --threads 1 && cmp a.txt b.txt");
    CHECK(same.status == 0);
    CHECK(shell(scratch, "teseo generate kron --scale 6 --seed 2 -o - | cmp a.txt").status == 1);
}

TEST_CASE("a failure or a signal leaves no output file, and a closed pipe no message", "[cli]") {
    const Scratch scratch;
    CHECK(shell(scratch, "echo 1 2 -3 | teseo run sssp - -o out").status == 1);
    CHECK(shell(scratch, "mkfifo in; teseo run pr in -o out & exec 3>in; kill $!; wait $!; rm in").status == 0);
    CHECK(is_empty(scratch.path()));
    const Finished piped = shell(scratch, "trap '' PIPE; teseo generate uniform --scale 10 -q -o - | head -n 1");
    CHECK(piped.out == "# Undirected graph\n");
    CHECK(piped.err.empty());
}

TEST_CASE("an empty graph is no error", "[cli]") {
    for (const std::string kernel :
         {"bfs", "pr", "wcc", "cdlp", "lcc", "sssp", "scc", "core", "forest", "betweenness", "leiden"}) {
        const Finished run = shell(Scratch(), "teseo run " + kernel + " -q -");
        CHECK(run.status == 0);
        CHECK(run.out + run.err == "teseo: warning: standard input: it is empty\n");
    }
    CHECK(has_text(shell(Scratch(), "teseo stats - --json").out, R"({"vertices": 0, "edges": 0, "directed": false,)"));
}

TEST_CASE("the demo reports live answers beside their cost anew, and the top vertices", "[cli]") {
    const Finished demo = shell(Scratch(), "teseo demo --scale 8 --seconds 0.3");
    CHECK(demo.status == 0);
    CHECK(has_text(demo.out, "The top vertices"));
    std::istringstream row(demo.out.substr(demo.out.rfind("anew") + 4));
    std::array<double, 8> cells{};
    for (double& cell : cells) row >> cell;
    const auto [seconds, commits, components, top, wcc_live, wcc_anew, rank_live, rank_anew] = cells;
    CHECK((row && commits >= 1 && components >= 1 && top < 256));
    // The advances of a row fit in the time that it covers, but for the rounding of what is printed.
    CHECK(commits * (wcc_live + rank_live - 0.001) <= 1000 * seconds + 1);
}

}  // namespace teseo::test
