#include "support/catch.hpp"
#include "support/files.hpp"

namespace teseo::test {
namespace {

std::string output_of(const std::string& program) {
    const Finished finished = shell(Scratch(), program);
    CAPTURE(finished.err);
    CHECK(finished.status == 0);
    return finished.out;
}

}  // namespace

TEST_CASE("the examples print what they promise", "[examples]") {
    CHECK(output_of("friends") == "1 knows 2 with weight 0.5\n1 knows 3 with weight 2\n");
    CHECK(output_of("parallel_scan").starts_with("100 starts 2 paths of two edges\n200 starts 5 paths"));
    CHECK(output_of("geometry") ==
          "drawn: 0 invalid, 0 cycled, 0 failing with them\nwith a null vector: 1 invalid, 0 cycled, 1 failing with "
          "them\n"
          "refused a cycle of 2 nodes\ninsisting on it: 0 invalid, 2 cycled, 0 failing with them\n"
          "after undo: 0 invalid, 0 cycled, 0 failing with them\n");
    CHECK(output_of("triples") == "Io orbits Jupiter\nEuropa orbits Jupiter\n/Io/Jupiter/the Sun\n");
    CHECK(output_of("replicas") == "home, apart: 1>2=5 1>3=7\noffice, apart:\nhome: 1>3=7\noffice: 1>3=7\n");
    CHECK(output_of("sliding_window")
              .ends_with("minute 50, groups: 1\nminute 85, groups: 2, 4 is with 4, 5 is with 4\n"
                         "minute 115, groups: 1, 4 is with 1, 5 is with 1\n"));
    CHECK(output_of("undo") ==
          "edited: the total is 9250\nrestarted: the total is 9250\nundone: the total is 1150\n"
          "undone: the total is 900\nredone: the total is 1150\n");
    CHECK(output_of("transfers") == "meanwhile: 800\nafterwards: 800\n");
}

TEST_CASE("the README's program runs", "[examples]") { CHECK(output_of("readme") == "2 0.5\n3 2\n"); }

TEST_CASE("the guide's program prints what the guide says", "[examples]") {
    const auto block = [](const std::string& language) {
        return "sed -n '/^```" + language + "/,/^```$/{/^```/!p;}' '" TESEO_SOURCE_DIR "/docs/using/guide.md'";
    };
    const std::string printed = output_of(block("csv") + " >friends.csv && guide");
    CHECK(printed.starts_with("groups: "));
    CHECK(printed == output_of(block("text")));
}

// The linker would take a member for such a symbol, and then miss its zlib or OpenMP: see scripts/write-archive.
TEST_CASE("the archive defines no symbol that libstdc++ exports", "[linking]") {
    const std::string shared = output_of(R"sh(
        names() { nm --portability --extern-only --defined-only "$@" | sed 's/[@ ].*//' | sort -u; }
        names --dynamic "$(ldd "$(command -v teseo)" | awk '/libstdc\+\+/ { print $3 }')" >theirs &&
        names ')sh" TESEO_BUILD_DIR R"sh(/libteseo.a' >ours &&
        test -s theirs && test -s ours && comm -12 theirs ours | c++filt)sh");
    CAPTURE(shared);
    CHECK(shared.empty());
}

TEST_CASE("a few rounds of the stress program find nothing", "[stress]") {
    CHECK(output_of("stress 5").starts_with("verified "));
}

}  // namespace teseo::test
