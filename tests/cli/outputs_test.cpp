// What the command must never write over, and what it must never leave behind.
#include "support/catch.hpp"
#include "support/files.hpp"

namespace teseo::test {
namespace {

/// Two databases, inputs of every kind, and links to them, in the directory "here".
constexpr const char* belongings = R"(set -e
    mkdir here; cd here
    echo 1 2 >g.txt; teseo load db g.txt; teseo replica create other --id 1; mkdir db/inner
    echo 1 >set.v; echo 2 >>set.v; echo 1 2 >set.e; echo graph.set.directed = false >set.properties
    cp set.v bare.v; cp set.e bare.e; cp set.v vertices; cp set.e edges
    printf 'graph.x.vertex-file = vertices\ngraph.x.edge-file = edges\n' >described
    cp described apart.properties; cp set.e apart.e
    ln -s g.txt soft; ln g.txt hard; ln -s db door; ln -s db/inner deep; ln -s other/new dangling
    ln -s dangling chain; ln other/log-* hard-log; ln -s other/log-9 trap.v; ln -s g.txt onto.e; ln -s twin.e twin.v
    mkdir damaged; echo nonsense >damaged/log-0)";

constexpr const char* fingerprint = "cd here; find . -printf '%p %y %i\\n' -type f -exec cksum {} ';' | sort";

void check_refused(std::initializer_list<const char*> commands, const char* cause) {
    const Scratch scratch;
    REQUIRE(shell(scratch, belongings).status == 0);
    const std::string before = shell(scratch, fingerprint).out;
    for (const std::string command : commands) {
        const Finished refused = shell(scratch, "cd here; " + command);
        CAPTURE(command, refused.err);
        CHECK(refused.status == 1);
        CHECK(has_text(refused.err, cause));
        CHECK(refused.err.starts_with("teseo: "));  // no timing of any work comes before it
        REQUIRE(shell(scratch, fingerprint).out == before);
    }
}

}  // namespace

TEST_CASE("an output that is an input is refused, by whatever name", "[cli]") {
    check_refused({"teseo convert g.txt g.txt", "teseo run pr g.txt -o ./db/../g.txt", "teseo convert g.txt soft",
                   "teseo convert soft hard", "teseo run wcc - -o g.txt <g.txt", "teseo convert /dev/stdin hard <g.txt",
                   "teseo convert g.txt /dev/fd/3 3>>g.txt", "teseo convert /dev/fd/3 g.txt 3<g.txt",
                   "teseo convert g.txt - >>g.txt", "teseo stats g.txt >>hard", "teseo load g.txt g.txt",
                   "teseo load door db --graph g", "teseo backup db door/"},
                  "it is also an input");
}

TEST_CASE("each file of a Graphalytics data set counts, as an input and as an output", "[cli]") {
    check_refused({"teseo run pr set.properties -o set.e", "teseo run pr set.e -o set.properties",
                   "teseo run pr set.e -o set.v", "teseo run pr bare.v -o bare.e", "teseo run pr bare.e -o bare.v",
                   "teseo convert described edges", "teseo run pr apart.e -o vertices",
                   "cat described | teseo convert - vertices", "teseo convert bare.e bare.properties",
                   "teseo convert set.e set --to graphalytics", "teseo convert g.txt onto.properties"},
                  "it is also an input");
    check_refused({"teseo convert g.txt twin.properties"}, "it is also the output");
}

TEST_CASE("an output in the directory of any database is refused, by whatever name", "[cli]") {
    check_refused({"teseo run pr db -o db/log-0",
                   "teseo run pr g.txt -o other/log-1",
                   "teseo convert db other/new.txt",
                   "teseo convert g.txt door/g.txt",
                   "teseo convert g.txt deep/../g.txt",
                   "teseo convert g.txt deep/g",
                   "teseo convert g.txt dangling",
                   "teseo convert g.txt chain",
                   "teseo convert g.txt trap.properties",
                   "cd db; teseo convert ../g.txt g.txt",
                   "teseo convert g.txt /dev/fd/3/g.txt 3<db",
                   "teseo convert g.txt /dev/fd/3 3>>other/log-1",
                   "teseo check db >>other/log-1",
                   "teseo generate kron --scale 2 -o db/log-7",
                   "teseo replica export other -o other/log-1",
                   "teseo replica export other -o db/changes",
                   "teseo backup db db/copy",
                   "teseo backup db other/a/b",
                   "teseo backup db dangling",
                   "teseo load db/log-2 g.txt",
                   "teseo replica create door/r --id 2",
                   "teseo convert damaged damaged/log-0"},
                  "it lies in the database");
    check_refused({"teseo convert g.txt hard-log", "teseo run pr g.txt >>hard-log"}, "a link to a file of a database");
    check_refused({"teseo convert g.txt missing/../door/g.txt", "teseo backup db other/missing/../../copy"},
                  "No such file");
    check_refused({"teseo backup db other"}, "it holds a database already");
}

TEST_CASE("outputs that harm nothing are written", "[cli]") {
    const Scratch scratch;
    const Finished written = shell(scratch, R"(set -e
        echo 1 2 >g.txt; echo text >log-1; : >teseo.lock; teseo load db g.txt
        teseo run wcc db -o db.txt; teseo run wcc db -o db.txt; teseo run wcc - -o /dev/null </dev/null
        cp g.txt db/g.txt; teseo load db db/g.txt
        ln -s made link; teseo run wcc g.txt -o link; test -L link; cmp made db.txt
        echo first >notes; teseo run wcc g.txt -o /dev/fd/3 3>>notes; cat notes)");
    CAPTURE(written.err);
    CHECK(written.out == "first\n1 1\n2 1\n");
}

TEST_CASE("no file takes the place of a closed standard stream", "[cli]") {
    const Scratch scratch;
    scratch.write("g.txt", "1 2\n2 1\n");
    for (const std::string closed : {"2>&-", ">&- 2>&-", "<&- 2>&-", "<&- >&- 2>&-"}) {
        CAPTURE(closed);
        CHECK(shell(scratch, "teseo run wcc g.txt -o out " + closed + " && cat out").out == "1 1\n2 1\n");
        CHECK(shell(scratch, "teseo run wcc g.txt " + closed).out == (has_text(closed, ">&- ") ? "" : "1 1\n2 1\n"));
        CHECK(shell(scratch, "teseo load db g.txt " + closed + " && teseo check db").err.empty());
    }
    check_refused({"teseo run pr - -o g.txt <&-", "teseo run pr /dev/stdin -o g.txt <&-", "teseo stats db >&-",
                   "teseo run pr /dev/fd/3 -o g.txt 3<&-", "teseo convert db /dev/fd/3 3>&-",
                   "teseo replica export other -o changes >&-"},
                  "it is closed");
}

TEST_CASE("a first load that is stopped leaves a whole database or none", "[cli]") {
    const std::string signal = GENERATE("INT", "TERM", "KILL");
    const bool has_directory = GENERATE(false, true);
    CAPTURE(signal, has_directory);
    const Scratch scratch;
    REQUIRE(shell(scratch, "seq 60000 | paste - - >g.txt").status == 0);
    if (has_directory) create_directory(scratch / "db");
    // The signal comes as soon as anything is on disk. A shell starts a background job with SIGINT ignored.
    shell(scratch, R"(env --default-signal=INT teseo load db g.txt -q 2>errors &
        until [ -e db/log-* ] || [ -e .teseo-* ] || [ -e db/.teseo-* ] || [ -s errors ]; do :; done
        kill -)" + signal +
                       " $!; wait");
    const std::string whole = "ok\nthe default graph: 60000 vertices and 30000 edges\n";
    if (const Finished left = shell(scratch, "teseo check db"); left.status == 0) {
        CHECK(left.out == whole);
    } else {
        CHECK(exists(scratch / "db") == has_directory);
    }
    if (signal != "KILL") CHECK(shell(scratch, "find . -name '.teseo-*'").out.empty());
    CHECK(shell(scratch, "teseo load db g.txt && teseo check db").out == whole);
}

TEST_CASE("a first load or a first replica that fails leaves nothing", "[cli]") {
    const Scratch scratch;
    REQUIRE(shell(scratch, "mkdir empty; seq 2000 | paste - - >g.txt").status == 0);
    for (const std::string database : {"new", "empty"}) {
        for (const std::string& command :
             {"ulimit -f 0; teseo load " + database + " g.txt", "ulimit -f 2; teseo load " + database + " g.txt",
              "ulimit -f 0; teseo replica create " + database + " --id 1",
              "teseo replica create " + database + " --id 1 --graph $(seq -s x 2000)"}) {
            CAPTURE(command);
            CHECK(shell(scratch, "ulimit -f 2; " + command).status == 1);
            REQUIRE(shell(scratch, "find . -mindepth 1 | sort").out == "./empty\n./g.txt\n");
        }
    }
}

TEST_CASE("a first load keeps the directory that it is given, and makes missing ones", "[cli]") {
    const Scratch scratch;
    const Finished loaded = shell(scratch, R"(set -e
        echo 1 2 >g.txt; teseo load a/b/db/ g.txt; teseo convert a/b/db - | tail -n 1
        mkdir -m 700 own; cd own; : >teseo.lock; teseo load . ../g.txt; teseo convert . - | tail -n 1; stat -c %a .)");
    CAPTURE(loaded.err);
    CHECK(loaded.out == "1 2\n1 2\n700\n");
    CHECK(has_text(shell(scratch, "mkdir held; flock held teseo load held g.txt").err, "another program is using"));
    CHECK(is_empty(scratch / "held"));
}

}  // namespace teseo::test
