#include "engine/memstore/tree/tree.hpp"

#include <bit>
#include <map>
#include <numeric>

#include "engine/memstore/tree/layouts.hpp"
#include "engine/memstore/tree/tree_care.hpp"
#include "engine/memstore/tree/tree_inspection.hpp"
#include "engine/mvcc/timeline.hpp"
#include "support/catch.hpp"
#include "support/random.hpp"

namespace teseo::test {

using namespace detail;

namespace {

constexpr uint64_t seconds = 300;

/// A tree of edges and its model, with no maintenance but what the test asks for. Slots are in no order.
class TreeAndModel {
public:
    explicit TreeAndModel(Random& random) {
        std::vector<uint64_t> ids(seconds);
        std::iota(ids.begin(), ids.end(), 0);
        random.shuffle(ids);
        const EpochGuard guard;
        for (const uint64_t id : ids) slot_of_[id] = slots_.allocate(id, worker_.heap());
    }
    TreeAndModel(const TreeAndModel&) = delete;
    TreeAndModel& operator=(const TreeAndModel&) = delete;
    ~TreeAndModel() { worker_.catch_up(); }

    void set(Key key, RowState state) {
        WriteList& list = worker_.start_write_list();
        {
            const EpochGuard guard;
            Writer writer{{timeline_.now(), list.stamp()}, list, worker_};
            const auto target = tree_.aim(key, slot_of_[key.second], hint_);
            hint_ = target.place.hint;  // mostly a wrong one for the next key, which must not matter
            const bool present = model.contains(key);
            const auto put = [&](bool expected) {
                const auto payload = [&] { return state.value_or(0); };
                return tree_.put(writer, target, expected ? Expect::present : Expect::absent, payload).outcome;
            };
            REQUIRE(put(!present) == Outcome::unexpected);
            REQUIRE((state ? put(present) : tree_.erase(writer, target, [] {}).outcome) == Outcome::written);
            REQUIRE(tree_.read(target, writer.viewpoint).state == state);
        }
        worker_.commit(list, nullptr);
        if (list.needed_visit() != Revisit::none) {  // the list would see to this, if the write had been entered there
            const EpochGuard guard;
            Pruning pruning(worker_.horizon(), worker_.heap());
            tree_.prune(key, tree_.directory().find(key, hint_), pruning);
        }
        static_cast<void>(worker_.finish_committed(list));
        if (model.size() % 8 == 0) worker_.catch_up();  // in between, the marks pile up
        if (state) {
            model[key] = *state;
        } else {
            model.erase(key);
        }
    }

    void compare(KeyRange range) {
        std::vector<std::pair<const Key, uint64_t>> rows;
        const EpochGuard guard;
        Payloads payloads;
        for (ScanPosition position{range}; !position.done;) {
            tree_.scan_segment(position, {timeline_.now()}, &payloads, [&](const auto& reader, const KeyRange& rest) {
                reader.for_each(rest, [&](uint64_t first, Interval piece) {
                    for (size_t i = 0; i < piece.size(); ++i) {
                        rows.emplace_back(Key{first, slots_.id_of(reader.codes(piece)[i])}, payloads[piece.begin + i]);
                    }
                });
            });
        }
        REQUIRE(std::equal(rows.begin(), rows.end(), model.lower_bound(range.low), model.upper_bound(range.high)));
        REQUIRE(tree_.count(range, Hint::none, {timeline_.now()}) == rows.size());
    }

    void settle() {
        worker_.catch_up();
        worker_.refresh_horizon();
        while (TreeCare<EdgeLayout>::tend(tree_, {worker_, Timestamp::origin, false, false}).again) {
        }
    }

    Statistics check() {
        compare(KeyRange::all());
        TreeInspection<EdgeLayout>::check(tree_, {timeline_.now()}, [](uint64_t, Slot, uint64_t) {});
        Statistics statistics;
        TreeInspection<EdgeLayout>::measure(tree_, statistics);
        return statistics;
    }

    std::map<Key, uint64_t> model;

private:
    Arenas arenas_;
    Timeline timeline_{arenas_};
    Worker& worker_ = timeline_.worker();
    Slots slots_{Slots::Hints::no};
    std::array<Slot, seconds> slot_of_{};
    Tree<EdgeLayout> tree_{{&slots_}, arenas_, worker_.heap()};
    Hint hint_ = Hint::none;
};

}  // namespace

TEST_CASE("a tree behaves as an ordered map while segments and leaves split, convert and merge", "[memstore]") {
    const uint64_t wide_percent = GENERATE(100U, 1U);
    Random random(wide_percent);
    const uint64_t firsts = GENERATE(400U, 100'000U) / (geometry::tiny ? 10 : 1);  // long runs, or short ones
    const size_t size = geometry::tiny ? 3000 : 60'000;
    TreeAndModel tree(random);
    const auto random_key = [&] { return Key{random.below(firsts), random.below(seconds)}; };
    const auto step = [&](uint64_t remove_percent) {
        const Key key = random_key();
        if (const auto found = tree.model.lower_bound(key);
            found != tree.model.end() && random.percent(remove_percent)) {
            tree.set(found->first, std::nullopt);
        } else {
            tree.set(key, random.percent(wide_percent) ? random.bits() : std::bit_cast<uint64_t>(1.0));
        }
        if (random.percent(2))
            tree.compare({key, std::max(key, Key{key.first + random.below(3), random.below(seconds)})});
    };

    while (tree.model.size() < size) step(20);
    const Statistics grown = tree.check();
    CHECK(grown.leaves > 1);
    CHECK(grown.dense_segments > 0);

    tree.settle();
    const Statistics settled = tree.check();
    CHECK(settled.dense_segments == 0);
    CHECK(settled.versions == 0);

    while (tree.model.size() > size / 10) step(90);
    tree.check();
    tree.settle();
    CHECK(tree.check().segments < settled.segments / 3);

    while (!tree.model.empty()) tree.set(tree.model.begin()->first, std::nullopt);
    tree.settle();
    const Statistics empty = tree.check();
    CHECK(empty.leaves == 1);
    CHECK(empty.segments == 1);
}

}  // namespace teseo::test
