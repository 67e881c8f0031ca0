#include <algorithm>
#include <bit>
#include <cfloat>
#include <cmath>

#include "data/windows/exact_sum.hpp"
#include "support/attributed.hpp"
#include "support/catch.hpp"
#include "support/events.hpp"
#include "support/threads.hpp"
#include "teseo.hpp"
#include "teseo/changes.hpp"
#include "teseo/kernels.hpp"
#include "teseo/live.hpp"

namespace teseo::test {
namespace {

/// What a window is made with, in a form that the model can read too.
struct WindowRecipe {
    ViewOptions options() const {
        ViewOptions options{.weight = !counts, .direction = direction, .repeated = repeated};
        if (tests_vertices) options.vertices = col("rank").is_null() || col("rank") < 3;
        if (tests_rows) options.edges = col("kind") != "cash";
        if (by_fee) {
            options.edges = options.edges && !col("fee").is_null();
            options.weight = "fee";
        }
        return options;
    }

    Attributed window_of(const Events& model, Direction own, int64_t start, int64_t end) const {
        const auto passes = [&](uint64_t id) {
            const AttributeValues& values = model.vertices.at(id);
            return !tests_vertices || values.empty() || std::get<int64_t>(values.at("rank")) < 3;
        };
        Attributed window{direction == ViewDirection::undirected ? Direction::undirected : own};
        for (Events::Row row : model.rows) {
            if (row.time < start || row.time >= end || row.source == row.destination) continue;
            if (!passes(row.source) || !passes(row.destination) || (by_fee && !row.values.contains("fee"))) continue;
            if (tests_rows && (!row.values.contains("kind") || row.values["kind"] == AttributeValue("cash"))) continue;
            if (counts) row.weight = 1;
            if (by_fee) row.weight = std::get<double>(row.values["fee"]);
            if (direction == ViewDirection::reversed) std::swap(row.source, row.destination);
            for (const char* name : {"kind", "fee"}) row.values.try_emplace(name);  // no earlier row's value stays
            window.add_row(window.key_of(row.source, row.destination), {row.weight, row.values}, repeated);
            for (const uint64_t id : {row.source, row.destination}) window.vertices[id] = model.vertices.at(id);
        }
        return window;
    }

    Repeated repeated;
    ViewDirection direction;
    bool tests_vertices;
    bool tests_rows;
    bool counts;
    bool by_fee;
};

size_t differing_values(const Attributed& one, const Attributed& other) {
    size_t count = 0;
    for (const auto& [ends, edge] : one.edges) {
        const auto found = other.edges.find(ends);
        for (const auto& [name, value] : edge.values)
            count += found == other.edges.end() || !found->second.values.contains(name) ||
                             found->second.values.at(name) != value
                         ? 1U
                         : 0U;
    }
    return count;
}

double sum_of(const std::vector<double>& terms) {
    detail::ExactSum sum;
    for (const double term : terms) sum.add(term);
    return sum.value();
}

}  // namespace

TEST_CASE("a window that has moved is as the model says, under each rule", "[windows]") {
    const Repeated rule = GENERATE(Repeated::sum, Repeated::first, Repeated::last, Repeated::min, Repeated::max);
    Random random(10 + static_cast<uint64_t>(rule));
    for (size_t run = 0; run < 1 + scaled(7); ++run) {
        const WindowRecipe recipe{rule,
                                  static_cast<ViewDirection>(random.below(3)),
                                  random.percent(40),
                                  random.percent(40),
                                  random.percent(20),
                                  random.percent(20)};
        const Direction direction = random.percent(70) ? Direction::directed : Direction::undirected;
        Teseo database;
        Events model;
        int64_t now = 0;
        database.transact([&](Transaction& tx) {
            Multigraph pay = Multigraph::create(tx, "pay", direction);
            model.add({{1, 2, 1, 0, {{"kind", "card"}, {"fee", 1.0}}}});
            pay.add_edges(edge_rows_of(model.rows));
            pay.set_vertex(1, model.vertices[1] = {{"rank", 1}});
        });
        std::vector<std::pair<Transaction, Events>> history{{database.start_transaction(true), model}};
        std::vector<View> views{Multigraph::open(history[0].first, "pay").view({}, recipe.options())};
        live::Wcc components(views[0]);
        Attributed last = Attributed::read(views[0]);
        for (size_t step = 0; step < 40; ++step) {
            Transaction tx = database.start_transaction();
            for (uint64_t writes = random.below(4); writes-- > 0;)
                model.write(Multigraph::open(tx, "pay"), random, now, 60);
            const int64_t start = now - 100 - static_cast<int64_t>(random.below(random.percent(20) ? 400 : 10));
            if (random.percent(15))
                REQUIRE(Attributed::read(views.back().at(tx, {start, now})) ==
                        recipe.window_of(model, direction, start, now));
            tx.commit();
            history.emplace_back(database.start_transaction(true), model);
            const auto& [snapshot, then] = random.percent(15) ? random.pick(history) : history.back();
            const View moved = random.pick(views).at(snapshot, {start, start + 110});
            const Attributed shown = Attributed::read(moved);
            REQUIRE(shown == recipe.window_of(then, direction, start, start + 110));

            const AttributeChanges values = changes(Attributes(views.back()), Attributes(moved));
            const auto has_value = [](const AttributeChanges::OfEdge& change) { return change.after.index() != 0; };
            REQUIRE(std::cmp_equal(std::ranges::count_if(values.edges, has_value), differing_values(shown, last)));
            components.advance(moved);
            REQUIRE(components.values() == kernels::wcc(moved));
            views.push_back(moved);
            last = shown;
        }
    }
}

TEST_CASE("a weight that has left a window leaves no trace in its sum", "[windows]") {
    const double huge = GENERATE(1e18, DBL_MAX, HUGE_VAL, NAN, 5e-324);
    Teseo database;
    database.transact([&](Transaction& tx) {
        Multigraph pay = Multigraph::create(tx, "pay", Direction::directed);
        for (int64_t time = 0; const double weight : {huge, huge, 0.1, 0.2, 0.3, -0.0})
            pay.add_edge(1, 2, weight, time++);
    });
    const Transaction snapshot = database.start_transaction(true);
    const Multigraph pay = Multigraph::open(snapshot, "pay");
    View window = pay.view();
    for (const int64_t start : {1, 2, 3, 4, 5, 0, 4, 2}) {
        window = window.at(snapshot, {.start = start});
        CHECK(std::bit_cast<uint64_t>(window.get_weight(1, 2)) ==
              std::bit_cast<uint64_t>(pay.view({.start = start}).get_weight(1, 2)));
    }
    CHECK(window.get_weight(1, 2) == 0.6);
}

TEST_CASE("an exact sum is rounded once", "[windows]") {
    CHECK(sum_of({0.1, 0.2, 0.3}) == 0.6);
    CHECK(sum_of({DBL_MAX, DBL_MAX, -DBL_MAX}) == DBL_MAX);
    CHECK(sum_of({-DBL_MAX, -DBL_MAX}) == -HUGE_VAL);
    CHECK(sum_of({0x1p53, 1}) == 0x1p53);
    CHECK(sum_of({0x1p53, 1, 5e-324}) == 0x1p53 + 2);
    CHECK(sum_of({-0x1p53, -1, -1e-200}) == -0x1p53 - 2);
    CHECK(sum_of({1e300, 5e-324, -1e300}) == 5e-324);
    CHECK(std::isnan(sum_of({HUGE_VAL, -HUGE_VAL})));

    Random random(6);
    for (size_t run = 0; run < 2000; ++run) {
        const uint64_t spread = random.percent(50) ? 40 : 2000;
        const auto any = [&] {
            return std::ldexp(static_cast<double>(static_cast<int64_t>(random.bits()) >> 11U),
                              static_cast<int>(random.below(spread)) - static_cast<int>(spread / 2) - 70);
        };
        std::vector<double> terms(2 + random.below(8));
        std::ranges::generate(terms, any);
        detail::ExactSum sum;
        for (const double term : terms) sum.add(term);
        random.shuffle(terms);
        REQUIRE(sum.value() == sum_of(terms));
        for (; terms.size() > 2; terms.pop_back()) sum.take_out(terms.back());
        REQUIRE(sum.value() == terms[0] + terms[1]);
    }
}

TEST_CASE("a move that fails leaves a window that can go on", "[windows]") {
    Teseo database;
    database.transact([](Transaction& tx) {
        Multigraph pay = Multigraph::create(tx, "pay", Direction::directed);
        VertexNames names = pay.names();
        for (const char* name : {"ada", "bob", "cy", "di"}) names.find_or_add(name);
        for (int64_t time = 0; const uint64_t target : {3U, 1U, 2U, 1U}) {
            pay.add_edge(0, target, static_cast<double>(time), time);
            ++time;
        }
    });
    const Transaction snapshot = database.start_transaction(true);
    const View first = Multigraph::open(snapshot, "pay").view({0, 2}, {.repeated = Repeated::error});
    CHECK_THROWS_WITH(first.at(snapshot, {1, 4}), Catch::Contains("from 'ada' to 'bob' has several rows"));
    const View later = first.at(snapshot, {2, 4});
    CHECK(later.get_weight(0, 1) == 3);
    CHECK(changes(first, later).removed_vertices == std::vector<uint64_t>{3});
    CHECK(later.at(snapshot, {3, 4}).num_vertices() == 2);

    const View heavy = view(later, {.edges = col("weight") > 2.5});
    CHECK(heavy.num_edges() == 1);
    CHECK(heavy.at(snapshot, {0, 3}).num_edges() == 0);
    CHECK(heavy.at(snapshot).period()->start == AttributeValue(2));
    CHECK_THROWS_WITH(view(snapshot).at(snapshot, {0, 1}), Catch::Contains("only the view of a multigraph"));
}

TEST_CASE("threads move one window at once, beside a writer", "[windows][threads]") {
    Teseo database;
    database.transact([](Transaction& tx) { Multigraph::create(tx, "pay", Direction::directed); });
    const View first = Multigraph::open(database.start_transaction(true), "pay").view({}, {.repeated = Repeated::max});
    std::atomic<int64_t> clock{0};
    const auto write = [&](size_t) {
        Random random(7);
        Events model;
        for (int64_t now = 0; now < static_cast<int64_t>(scaled(10000)); clock = now)
            database.transact([&](Transaction& tx) { model.write(Multigraph::open(tx, "pay"), random, now, 50); });
    };
    run_beside(1, write, 2, [&](size_t reader) {
        const Transaction snapshot = database.start_transaction(true);
        const Period period{.start = clock - static_cast<int64_t>(100 + 20 * reader)};
        expect(Attributed::read(first.at(snapshot, period)) ==
                   Attributed::read(Multigraph::open(snapshot, "pay").view(period, {.repeated = Repeated::max})),
               "it is as a new one");
    });
    CHECK(first.num_edges() == 0);
}

}  // namespace teseo::test
