// The forms of recompute(), edits in one's own transaction, keys and reasons.
#include <numeric>
#include <sstream>
#include <variant>

#include "support/catch.hpp"
#include "teseo/dag.hpp"

namespace teseo::test {
namespace {

template <class Item>
int number_in(const Item& item) {
    if constexpr (std::is_pointer_v<Item>) {
        return item->value;
    } else {
        return item.value;
    }
}

template <class List>
int sum_of(const List& list) {
    return std::accumulate(list.begin(), list.end(), 0,
                           [](int sum, const auto& item) { return sum + number_in(item); });
}

int recomputations = 0;

struct Usual {
    int value = 0;
    int bias = 0;
    Usual recompute(std::span<const Usual* const> list) const { return ++recomputations, Usual{sum_of(list) + bias}; }
};
struct LooseSpan {
    int value = 0;
    static LooseSpan recompute(std::span<const LooseSpan*> list) { return {sum_of(list)}; }
};
struct LooseVector {
    int value = 0;
    static LooseVector recompute(const std::vector<LooseVector*>& list) { return {sum_of(list)}; }
};
struct ByValues {
    int value = 0;
    static ByValues recompute(std::span<const ByValues> list) { return {sum_of(list)}; }
};
struct InPlace {
    int value = 0;
    void recompute(std::span<const InPlace* const> list) { value = sum_of(list); }
};
struct Unrelated {
    int value = 0;
    template <class Number>
    void recompute(const std::vector<Number>& numbers) {
        value = static_cast<int>(numbers.front() * 2);
    }
};

struct Fussy {
    int value = 0;
    bool inspect_invariant() const { return value < 0 ? throw std::range_error("below zero") : value != 0; }
};

}  // namespace

TEMPLATE_TEST_CASE("recompute() may take its ancestors in any usual form, also in a variant", "[dag]", Usual, LooseSpan,
                   LooseVector, ByValues, InPlace) {
    Teseo database;
    const auto [one, input] = Dag<TestType>::open(database, "plain").insert({5});
    const auto [two, sum] = one.insert({}, {input});
    CHECK(two.replace(input, {6}).value(sum).value == 6);

    using Either = std::variant<TestType, Unrelated>;
    const auto [three, cell] = Dag<Either>::open(database, "variant").insert(TestType{5});
    const auto [four, total] = three.insert(TestType{}, {cell});
    CHECK(std::get<TestType>(four.replace(cell, TestType{7}).value(total)).value == 7);
    CHECK_THROWS_WITH(four.replace(cell, Unrelated{}), Catch::Contains("takes only values of its own type"));
}

TEST_CASE("many edits in one's own transaction recompute once, or leave nothing", "[dag]") {
    Teseo database;
    Transaction tx = database.start_transaction();
    Dag<Usual>::Editor editor(tx, "sums");
    const NodeId total = editor.insert({});
    recomputations = 0;
    editor.edit([&](Dag<Usual>::Editor& many) {
        for (int input = 1; input <= 100; ++input) many.add_ancestor(total, many.insert({input}));
    });
    CHECK((recomputations == 1 && editor.value(total).value == 5050));
    const NodeId first = editor.ancestors(total).front();
    CHECK_THROWS_WITH(editor.edit([&](auto& many) { many.replace(first, {0}), editor.replace(first, {9}); }),
                      Catch::Contains("other than the editor that it gives"));
    CHECK(editor.value(first).value == 1);
    editor.remove_ancestor(total, first);
    CHECK(editor.value(total).value == 5049);
    CHECK_THROWS_WITH(editor.remove_ancestor(total, first), Catch::Contains("is no ancestor of"));
    CHECK_THROWS_WITH(editor.add_ancestor(total, editor.ancestors(total).back()), Catch::Contains("already"));
    CHECK_THROWS_AS(editor.add_ancestor(editor.ancestors(total).back(), total), CycleError);
    const NodeId constant = editor.insert({}, {}, Updatability::non_updatable);
    CHECK_THROWS_WITH(editor.add_ancestor(constant, first), Catch::Contains("cannot have ancestors"));
    CHECK(editor.ancestors(constant).empty());
}

TEST_CASE("a node has a key of its own, and a reason to be invalid", "[dag]") {
    Teseo database;
    const auto [one, first] = Dag<Fussy>::open(database, "d").insert({1});
    const auto [two, second] = one.insert({1}, {first});
    const Dag<Fussy> keyed = two.set_key(first, "a");
    CHECK((keyed.find("a") == first && !two.find("a") && keyed.changed_nodes(two) == std::vector{first}));
    CHECK_THROWS_WITH(keyed.set_key(second, "a"), Catch::Contains("has the key 'a' already"));
    CHECK(keyed.erase(first).set_key(second, "a").find("a") == second);
    CHECK(two.why_invalid(first).empty());
    CHECK(two.replace(first, {0}).why_invalid(first) == "inspect_invariant() returns false");
    const Dag<Fussy> broken = two.replace(first, {-1});
    CHECK(broken.why_invalid(first) == "below zero");
    CHECK(broken.changed_states(two) == std::vector{first, second});
    std::ostringstream out;
    out << NodeId{7} << ' ' << broken.state(second);
    CHECK(out.str() == "7 ancestor_fail");
}

}  // namespace teseo::test
