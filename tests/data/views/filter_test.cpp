#include "teseo/filter.hpp"

#include <cmath>

#include "engine/base/value_text.hpp"
#include "support/catch.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/graphs.hpp"
#include "teseo/attributes.hpp"
#include "teseo/views.hpp"

namespace teseo::test {
namespace {

class Filtered {
public:
    Filtered() {
        fill(database_, {1, 2, 3, UINT64_MAX - 1}, {{1, 2}, {2, 3}});
        database_.transact([](Transaction& tx) {
            Attributes attributes(tx);
            attributes.set_vertex(1, {{"n", (int64_t{1} << 53) + 1},
                                      {"x", 0.5},
                                      {"city", "New York"},
                                      {"zip", "10"},
                                      {"at", Time()},
                                      {"on", true}});
            attributes.set_vertex(2, {{"n", -3},
                                      {"x", NAN},
                                      {"city", "O'Hare"},
                                      {"zip", "9.5"},
                                      {"at", Time(std::chrono::hours(48))},
                                      {"on", false}});
            attributes.set_edge(1, 2, {{"cost", "2.5"}, {"at", Time()}});
        });
    }

    Ids operator()(const Filter& filter) {
        Ids ids;
        view(snapshot(), {filter}).for_each_vertex([&](uint64_t id) { ids.push_back(std::min<uint64_t>(id, 4)); });
        return ids;
    }
    Ids operator()(const char* text) { return (*this)(Filter::parse(text)); }

    template <class Given>
    std::string error_of(const Given& filter) {
        return thrown_by<LogicalError>([&] { (*this)(filter); }).what();
    }
    Transaction snapshot() { return database_.start_transaction(true); }

private:
    Teseo database_;
};

}  // namespace

TEST_CASE("filters compare exactly, and treat missing values as SQL does", "[views][filter]") {
    Filtered kept;
    CHECK(kept(col("n") > 0x1p53) == Ids{1});
    CHECK(kept(col("n") <= -2.5) == Ids{2});
    CHECK(kept(col("x") != 0.5) == Ids{2});
    CHECK(kept(col("x").isin({NAN, 0.5, 7})) == Ids{1});
    CHECK(kept(!(col("n") > 0)) == Ids{2});
    CHECK(kept(!col("city").isin({})) == Ids{1, 2});
    CHECK(kept(col("n") > 0 || col("n").is_null()) == Ids{1, 3, 4});
    CHECK(kept(!(col("n") > 0 && col("vertex") < 3)) == Ids{2, 3, 4});
    CHECK(kept(col("vertex") > 2) == Ids{3, 4});
    CHECK(kept(col("zip") < 10) == Ids{2});
    CHECK(kept(col("zip") < "9") == Ids{1});
    CHECK(kept(col("at") > "1970-01-02") == Ids{2});
    CHECK(kept(!Filter()).empty());
    CHECK(kept(col("vertex") == 3 && col("city") > 1).empty());
}

TEST_CASE("a filter is read from a text", "[views][filter]") {
    Filtered kept;
    CHECK(kept("n<0") == Ids{2});
    CHECK(kept("city == 'New York' OR city = 'O''Hare'") == Ids{1, 2});
    CHECK(kept("\"city\" not in (\"O'Hare\", Oslo)") == Ids{1});
    CHECK(kept("zip > 9.6 && on == TRUE") == Ids{1});
    CHECK(kept("zip == 10") == Ids{1});
    CHECK(kept("not (n is not null or vertex = 18446744073709551614)") == Ids{3});
    CHECK(kept("at >= 1970-01-02T23:00-01:00") == Ids{2});
}

TEST_CASE("a bad filter or weight gets an error that names the cause", "[views][filter]") {
    Filtered kept;
    CHECK(has_text(kept.error_of(col("town") == "Oslo"), "no attribute 'town'; they have 'at', 'city'"));
    CHECK(
        has_text(kept.error_of(col("n") == "3"), "'n' holds an integer, and the filter compares it with the text '3'"));
    CHECK(has_text(kept.error_of(col("on") == 1), "'on' holds a bool"));
    CHECK(has_text(kept.error_of(col("city") > 1), "the 'city' of vertex 1 is the text 'New York'"));
    CHECK(has_text(kept.error_of("at < soon"), "'soon'"));
    CHECK(has_text(kept.error_of("city == New York"), "in quotes) before \"York\""));
    CHECK(has_text(kept.error_of("city == 'New"), "a closing quote"));
    CHECK(has_text(kept.error_of("(n > 1"), "a ')' at its end"));
    CHECK(has_text(kept.error_of("n"), "one of =="));
    CHECK(has_text(kept.error_of(std::string(100'000, '(').c_str()), "at most 100 deep"));
    CHECK_THROWS_AS(col("n") == AttributeValue(), LogicalError);

    Filter chain = col("n") == 0;
    for (int64_t more = 1; more < 300; ++more) chain = chain || col("n") == -more;
    CHECK(kept(chain) == Ids{2});
    CHECK_THROWS_AS(
        [&] {
            for (int depth = 0; depth < 100; ++depth) chain = !chain;
        }(),
        LogicalError);

    const Transaction snapshot = kept.snapshot();
    CHECK(view(snapshot, {.edges = col("source") == 1, .weight = "cost"}).get_weight(1, 2) == 2.5);
    CHECK(has_text(thrown_by<EdgeError>([&] { view(snapshot, {.weight = "cost"}); }).what(),
                   "edge 2 -> 3 has no 'cost'"));
    CHECK(has_text(thrown_by<LogicalError>([&] { view(snapshot, {.weight = "at"}); }).what(), "'at' holds times"));
    CHECK_THROWS_AS(subgraph(snapshot, {1, 9}), VertexError);
}

TEST_CASE("a filter does not compare with null", "[views][filter]") {
    CHECK(has_text(thrown_by<LogicalError>([] { Filter::parse("a = NULL"); }).what(), "'is null'"));
}

TEST_CASE("values are read as they are written", "[views][filter]") {
    using std::chrono::nanoseconds;
    const AttributeValue value =
        GENERATE(as<AttributeValue>(), true, INT64_MIN, 3.0, 1e300, -0.1, Time(), Time(nanoseconds(-1)),
                 Time(nanoseconds(INT64_MIN)), Time(nanoseconds(INT64_MAX)), Time(nanoseconds(1'500'000'000)));
    CHECK(detail::parse_value(detail::text_of(value), static_cast<AttributeType>(value.index())) == value);
    CHECK(detail::text_of(*detail::parse_value("2024-02-29 01:30:00.25+0100", AttributeType::time)) ==
          "2024-02-29T00:30:00.250Z");
    for (const char* wrong :
         {"2023-02-29", "2024-1-1", "2024-01-01T24:00", "2024-01-01T10", "2263-01-01", "2024-01-01x"})
        CHECK(!detail::parse_value(wrong, AttributeType::time));
}

}  // namespace teseo::test
