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
    CHECK(shell(scratch, "teseo run pr g.txt --damping 2").status == 2);
}

TEST_CASE("real graphs load with their known counts", "[cli]") {
    const auto data = public_data("real");
    if (!data) return;
    const auto loaded = [&](const char* name) {
        return shell(Scratch(), "teseo run bfs --top 1 '" + (*data / name).string() + "'").err;
    };
    CHECK(has_text(loaded("power.graph"), " 4941 vertices and 6594 edges"));
    CHECK(has_text(loaded("lesmis.graph"), " 77 vertices and 254 edges"));
}

TEST_CASE("the demo reports rates and the top vertices", "[cli]") {
    const Finished demo = shell(Scratch(), "teseo demo --scale 8 --seconds 0.2");
    CHECK(demo.status == 0);
    CHECK(has_text(demo.out, "commits/s"));
    CHECK(has_text(demo.out, "The top vertices"));
}

}  // namespace teseo::test
