#include "engine/memstore/vertices/vertex_table.hpp"

#include <csignal>
#include <map>
#include <set>

#include "support/catch.hpp"
#include "support/child.hpp"
#include "support/random.hpp"
#include "support/threads.hpp"

namespace teseo::test {

using namespace detail;

TEST_CASE("the vertex table maps ids to distinct slots, and reuses those of removed vertices", "[memstore]") {
    Random random(5);
    Arenas arenas;
    Heap heap(arenas);
    const EpochGuard guard;
    VertexTable table(Slots::Hints::yes, heap);
    std::map<uint64_t, Slot> model;
    constexpr uint64_t live = 2000;
    for (uint64_t generation = 0; generation < 10; ++generation) {
        while (model.size() < live) {
            const uint64_t id = random.below(1U << 20U) << 40U;  // equal low bits must not matter
            if (model.contains(id)) continue;
            model[id] = table.note_versioned(id, heap);
            table.note_clean(id, true);
        }
        std::erase_if(model, [&](const auto& entry) {
            if (random.percent(50)) return false;
            REQUIRE(table.note_versioned(entry.first, heap) == entry.second);
            table.note_clean(entry.first, false);
            REQUIRE(table.find(entry.first) == nullptr);
            return true;
        });
        CHECK(table.vacancies() == live - model.size());
        table.expire_vacancies();
        CHECK(table.free_expired(std::vector<bool>(live, true), heap) == live - model.size());
        table.expire_vacancies();
        CHECK(table.free_expired(std::vector<bool>(live), heap) == 0);
        CHECK(table.vacancies() == 0);
        for (const auto& [id, slot] : model) {
            const Vertex* vertex = table.find(id);
            REQUIRE((vertex != nullptr && vertex->slot() == slot && vertex->is_settled()));
            REQUIRE(table.slots().id_of(slot) == id);
        }
    }
    CHECK(table.slots().bound() == live);
    CHECK(table.find(max_word) == nullptr);
}

#ifndef NDEBUG
TEST_CASE("a debug build stops a look-up outside an epoch, and a pointer that has outlived its own", "[memstore]") {
    if (!can_fork) return;
    Arenas arenas;
    Heap heap(arenas);
    VertexTable table(Slots::Hints::no, heap);
    const Vertex* const kept = [&] {
        const EpochGuard guard;
        table.note_versioned(7, heap);
        return table.find(7);
    }();
    const auto is_stopped = [](auto use) {
        const int status = status_of_child([&] {
            std::signal(SIGABRT, SIG_DFL);
            close(STDERR_FILENO);
            use();
        });
        return WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT;
    };
    CHECK(is_stopped([&] { table.find(7); }));
    CHECK(is_stopped([&] { kept->slot(); }));
    CHECK(!is_stopped([&] {
        const EpochGuard guard;
        table.find(7)->slot();
    }));
}
#endif

TEST_CASE("a vertex stays findable while other threads split its bucket", "[memstore]") {
    constexpr size_t threads = 4;
    const size_t count = scaled(30'000);
    Arenas arenas;
    std::array<Heap, threads> heaps{Heap(arenas), Heap(arenas), Heap(arenas), Heap(arenas)};
    VertexTable table(Slots::Hints::yes, heaps[0]);
    run_threads(threads, [&](size_t index) {
        Random random(index);
        for (uint64_t i = 0; i < count; ++i, heaps[index].reclaim()) {
            const EpochGuard guard;
            table.note_versioned(i * threads + index, heaps[index]);
            const uint64_t earlier = random.below(i + 1) * threads + index;
            const Vertex* vertex = table.find(earlier);
            expect(vertex != nullptr && table.slots().id_of(vertex->slot()) == earlier, "an added vertex is found");
        }
    });
    std::set<Slot> slots;
    const EpochGuard guard;
    for (uint64_t id = 0; id < threads * count; ++id) slots.insert(table.find(id)->slot());
    CHECK(slots.size() == threads * count);
    CHECK(table.slots().bound() <= slots.size() + threads * Slots::most_reserved);
}

}  // namespace teseo::test
