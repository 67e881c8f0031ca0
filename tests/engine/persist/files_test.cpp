// What opening makes of a directory.
#include "support/files.hpp"
#include "engine/base/crc32c.hpp"
#include "support/catch.hpp"
#include "support/errors.hpp"
#include "support/graphs.hpp"
#include "support/simulated_disk.hpp"
#include "support/workload.hpp"

namespace teseo::test {
namespace {

/// A checkpoint and a log, closed cleanly.
FileSet small_database() {
    SimulatedDisk disk;
    {
        Teseo database = disk.open();
        fill(database, {1, 2, 3}, {{1, 2}});
        database.checkpoint();
        fill(database, {4}, {{3, 4}});
        fill(database, {5}, {{4, 5}});
    }
    return disk.cached();
}

std::string refusal_of(const FileSet& files) {
    SimulatedDisk disk(files);
    const std::string message = thrown_by<StorageError>([&] { disk.open(); }).what();
    CHECK(disk.cached() == files);
    return message;
}

uint64_t vertices_in(const FileSet& files) {
    return SimulatedDisk(files).open().start_transaction(true).num_vertices();
}

constexpr size_t seal_bytes = 16;

}  // namespace

TEST_CASE("the checksum is CRC-32C", "[persist]") {
    CHECK(detail::crc32c("123456789") == 0xE3069283U);
    CHECK(detail::crc32c_portable("6789", detail::crc32c_portable("12345", 0)) == 0xE3069283U);
    CHECK(detail::crc32c(std::string(32, '\xFF')) == 0x62A8AB43U);
}

TEST_CASE("damage to any byte is refused with the file and an offset", "[persist]") {
    const FileSet sound = small_database();
    REQUIRE(sound.size() == 2);
    for (const auto& [name, bytes] : sound) {
        for (size_t at = 0; at < bytes.size(); ++at) {
            CAPTURE(name, at);
            FileSet files = sound;
            files[name][at] ^= 0x10;
            if (name == "log-1" && at >= bytes.size() - seal_bytes) {
                CHECK(vertices_in(files) == 5);
                CHECK(SimulatedDisk(files).open().statistics().torn_bytes == seal_bytes);
            } else {
                const std::string message = refusal_of(files);
                CHECK((message.starts_with("disk/" + name) && has_text(message, "at offset")));
            }
        }
    }
}

TEST_CASE("a log may end anywhere, but a checkpoint may not", "[persist]") {
    FileSet files = small_database();
    for (FileSet cut = files; !cut["checkpoint-1"].empty();) {
        cut["checkpoint-1"].pop_back();
        CHECK(has_text(refusal_of(cut), "checkpoint-1: damaged at offset"));
    }
    Ids counts;
    for (std::string& log = files["log-1"]; log.size() >= 32; log.pop_back()) counts.push_back(vertices_in(files));
    counts.erase(std::ranges::unique(counts).begin(), counts.end());
    CHECK(counts == Ids{5, 4, 3});
}

TEST_CASE("a missing file, a newer format and something else are refused", "[persist]") {
    for (const std::string name : {"log-1", "checkpoint-1"}) {
        FileSet files = small_database();
        files.erase(name);
        CHECK(has_text(refusal_of(files), name + ": the file is missing"));
    }
    FileSet files = small_database();
    files["log-1"][8] = 3;
    CHECK(has_text(refusal_of(files), "is 3, which is newer"));
    CHECK(has_text(refusal_of({{"notes.txt", "mine"}}), "something other than a teseo database"));
}

TEST_CASE("a directory has one writer at a time, and is made only on request", "[persist]") {
    const Scratch scratch;
    const Options options{scratch / "a/b"};
    CHECK_THROWS_AS(Teseo({.path = options.path, .create = false}), StorageError);
    CHECK_THROWS_AS(Teseo({.path = scratch.path(), .create = false}), StorageError);
    CHECK(is_empty(scratch.path()));
    std::optional<Teseo> database(std::in_place, options);
    CHECK(has_text(thrown_by<StorageError>([&] { Teseo{options}; }).what(), "locked"));
    CHECK(has_text(shell(scratch, "echo + 1 | teseo apply a/b -").err, "locked"));

    Transaction late = database->start_transaction();
    late.insert_vertex(1);
    database.reset();
    CHECK(has_text(thrown_by<StorageError>([&] { late.commit(); }).what(), "closed"));
    CHECK(Teseo(options).start_transaction(true).num_vertices() == 0);
}

}  // namespace teseo::test
