#include "engine/base/latch.hpp"

#include <future>
#include <mutex>

#include "engine/base/event_count.hpp"
#include "engine/base/racy.hpp"
#include "support/catch.hpp"
#include "support/threads.hpp"

namespace teseo::test {

using detail::Latch;

TEST_CASE("a write invalidates the reads that it overlaps", "[base]") {
    Latch latch;
    const Latch::Version before = *latch.begin_read();
    CHECK(latch.validate(before));
    latch.lock();
    CHECK_FALSE(latch.validate(before));
    CHECK_FALSE(latch.try_lock());
    latch.unlock();
    CHECK_FALSE(latch.validate(before));
    CHECK_FALSE(latch.upgrade(before));

    REQUIRE(latch.upgrade(*latch.begin_read()));
    latch.unlock_obsolete();
    CHECK_FALSE(latch.begin_read());
    CHECK_FALSE(latch.lock_if_current());
    CHECK_FALSE(latch.read([] {}));
}

TEST_CASE("a latch excludes writers, wakes those that parked, and shows readers no half write", "[base]") {
    constexpr size_t writers = 8;
    const size_t rounds = scaled(20'000);
    Latch latch;
    detail::Racy<size_t> first{0};
    detail::Racy<size_t> second{0};
    const auto write = [&](size_t) {
        for (size_t round = 0; round < rounds; ++round) {
            const std::scoped_lock lock(latch);
            first.store(first.load() + 1);
            if (round % 500 == 0) std::this_thread::sleep_for(std::chrono::microseconds(200));
            second.store(second.load() + 1);
        }
    };
    run_beside(writers, write, 2, [&](size_t) {
        bool equal = false;
        expect(latch.read([&] { equal = first.load() == second.load(); }) && equal, "a validated read is whole");
    });
    CHECK(second.load() == writers * rounds);
}

TEST_CASE("a waiter does not sleep through a notification, although another has begun to wait since", "[base]") {
    using namespace std::chrono_literals;
    detail::EventCount events;
    const auto first = events.prepare();
    events.notify();
    const auto second = events.prepare();
    REQUIRE(first != second);
    events.wait(first, 24h);

    auto sleeper = std::async(std::launch::async, [&] { events.wait(second, 24h); });
    events.notify();
    CHECK(sleeper.wait_for(60s) == std::future_status::ready);
}

}  // namespace teseo::test
