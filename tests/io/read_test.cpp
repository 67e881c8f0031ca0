#include <sstream>

#include "support/catch.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "teseo/io.hpp"

namespace teseo::test {

using namespace std::string_literals;

namespace {

std::string edges_of(std::string_view name, std::string_view content) {
    std::ostringstream text;
    for (const auto& [source, destination, weight] : io::read(Scratch().write(name, content)).edges) {
        text << source << '-' << destination << ':' << weight << ' ';
    }
    return text.str();
}

std::string refusal(std::string_view name, std::string_view content) {
    return thrown_by<io::FileError>([&] { edges_of(name, content); }).what();
}

}  // namespace

TEST_CASE("an edge list is the same however it was saved", "[io]") {
    const std::string content = GENERATE("1 2\n2 30 0.5\n"s, "1\t2\r\n2\t30\t.5"s, "1 2\r2 30 5e-1\r"s,
                                         "\xEF\xBB\xBF# title\n\n 1.0  +2 % why\n2 3e1 0.5 \n\x1A"s,
                                         "\xFF\xFE"
                                         "1\0 \0002\0\n\0002\0 \0003\0000\0 \0.\0005\0"s);
    CHECK(edges_of("g.txt", content) == "1-2:1 2-30:0.5 ");
}

TEST_CASE("METIS gives each edge once, and keeps vertices without edges", "[io]") {
    CHECK(edges_of("g.graph", "% a path\n4 2\n3\n\n4 1\n3") == "1-3:1 3-4:1 ");
    CHECK(edges_of("G.GRAPH", "2 1 011 2\n7 7 2 0.5\n8 8 1 0.5\n") == "1-2:0.5 ");
    CHECK(io::read(Scratch().write("g.graph", "3 1\n2\n1\n")).vertices == std::vector<uint64_t>{1, 2, 3});
}

TEST_CASE("a malformed file is refused with its line and the cause", "[io]") {
    CHECK(has_text(refusal("g.txt", "1 2\n3\n"), "g.txt:2: the destination is missing"));
    CHECK(has_text(refusal("g.txt", "1 2.5\n"), "g.txt:1: the destination is '2.5'"));
    CHECK(has_text(refusal("g.txt", "1 1.23457E+11\n"), "g.txt:1: the destination"));
    CHECK(has_text(refusal("g.txt", "1 2 heavy\n"), "g.txt:1: the weight is 'heavy'"));
    CHECK(has_text(refusal("g.txt", "1 2\n3 4\0\n"s), "g.txt:2: a zero byte"));
    CHECK(has_text(refusal("g.graph", "9999999999 1\n2\n1\n"), "cut short"));
    CHECK(has_text(refusal("g.graph", "2 1\n3\n1\n"), "g.graph:2: neighbour 3 is not a vertex"));
    CHECK(has_text(refusal("g.graph", "3 2\n2 3\n1\n\n"), "g.graph:2: vertex 1 lists 3, which does not list it"));
    CHECK(has_text(refusal("g.graph", "2 1 1\n2 5\n1 6\n"), "g.graph:3: the edge to vertex 1 has another weight"));
    CHECK(has_text(refusal("g.graph", "2 2\n2\n1\n"), "g.graph:1: the header declares 2 edges"));
}

}  // namespace teseo::test
