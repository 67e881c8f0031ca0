#include <optional>
#include <string>

#include "benchmarks.hpp"
#include "teseo/changes.hpp"

namespace teseo::bench {
namespace {

constexpr size_t tag_count = 100;
constexpr size_t updates = 1000;

/// A database on disk whose edges are a window over the workload's.
class Lifetime {
public:
    Lifetime(const Workload& workload, std::filesystem::path path, unsigned threads)
        : workload_(workload), options_{.path = std::move(path), .sync = Sync::periodic, .threads = threads} {
        reopen();
        slide(workload.edges.size() * 3 / 4, 0);
        database().checkpoint();
    }

    Teseo& database() { return database_.value(); }
    const Options& options() const noexcept { return options_; }

    double reopen(Sync sync = Sync::periodic) {
        database_.reset();
        options_.sync = sync;
        return seconds([&] { database_.emplace(options_); });
    }

    void slide(size_t added = updates / 2, size_t removed = updates / 2) {
        std::vector<WeightedEdge> edges(added);
        for (WeightedEdge& edge : edges) edge = edge_at(newest_++);
        std::vector<std::pair<uint64_t, uint64_t>> ends(removed);
        for (auto& [source, destination] : ends) {
            const WeightedEdge edge = edge_at(oldest_++);
            source = edge.source;
            destination = edge.destination;
        }
        database().transact([&](Transaction& tx) {
            require(tx.insert_edges(edges) + tx.remove_edges(ends) == added + removed, "the edges of a batch");
        });
    }

    double file_bytes() const {
        uintmax_t bytes = 0;
        for (const auto& file : std::filesystem::directory_iterator(options_.path)) bytes += file.file_size();
        return static_cast<double>(bytes);
    }
    double memory() {
        rest();
        return static_cast<double>(database().statistics().memory_bytes);
    }

private:
    WeightedEdge edge_at(size_t index) const {
        const Edge edge = workload_.edges[index % workload_.edges.size()];
        return {workload_.ids[edge.a], workload_.ids[edge.b], edge.weight()};
    }

    const Workload& workload_;
    Options options_;
    std::optional<Teseo> database_;
    size_t oldest_ = 0;
    size_t newest_ = 0;
};

template <class Work>
double median_seconds(size_t runs, Work work) {
    std::vector<double> times(runs);
    for (size_t run = 0; run < runs; ++run) times[run] = seconds([&] { work(run); });
    return median(times);
}

void add_tags(Lifetime& tagged) {
    for (size_t tag = 0; tag < tag_count; ++tag) {
        tagged.database().tag(std::to_string(tag));
        tagged.slide();
    }
    tagged.database().checkpoint();
}

void report_reading(Lifetime& tagged, unsigned scale) {
    Teseo& database = tagged.database();
    const std::string at = ", scale " + std::to_string(scale);
    const auto open = [&](size_t tag) { return database.tagged(std::to_string(tag)); };
    report("opening a tag" + at, 1e6 * median_seconds(tag_count, [&](size_t tag) { open(tag).num_edges(); }), "us");
    const auto compare = [&](size_t tag) {
        require(changes(open(tag), open(tag + 1)).added_edges.size() == updates / 2, "the changes between tags");
    };
    report("comparing two neighbours" + at, 1e6 * median_seconds(tag_count - 1, compare), "us");
}

void report_costs(Lifetime& tagged, Lifetime& plain) {
    report("100 tags: files", tagged.file_bytes() / plain.file_bytes(), "x none");
    report("100 tags: memory", tagged.memory() / plain.memory(), "x none");
    std::vector<double> ratios(5);
    for (double& ratio : ratios) ratio = tagged.reopen() / plain.reopen();
    report("100 tags: opening", median(ratios), "x none");
    report("100 tags: memory after opening", tagged.memory() / plain.memory(), "x none");
    report("100 tags: a checkpoint",
           time_ratio([&] { tagged.database().checkpoint(); }, [&] { plain.database().checkpoint(); }, 3), "x none");
    const auto write = [](Lifetime& lifetime, size_t commits, size_t size) {
        return [&lifetime, commits, size] {
            for (size_t commit = 0; commit < commits; ++commit) lifetime.slide(size / 2, size / 2);
        };
    };
    report("100 tags: batches of 1,000", time_ratio(write(plain, 200, updates), write(tagged, 200, updates)),
           "x the rate");
    report("100 tags: commits of two edges", time_ratio(write(plain, 30'000, 2), write(tagged, 30'000, 2)),
           "x the rate");
}

void report_reader(Lifetime& lifetime, const char* title, bool tags) {
    std::vector<double> ratios(3);
    for (size_t run = 0; run < ratios.size(); ++run) {
        lifetime.database().checkpoint();
        std::optional<Teseo> reader;
        Options options = lifetime.options();
        options.read_only = true;
        const double opening = seconds([&] { reader.emplace(options); });
        for (size_t missed = 0; missed < 2; ++missed) {
            lifetime.slide();
            lifetime.database().checkpoint();
            if (tags) lifetime.database().tag("missed " + std::to_string(2 * run + missed));
        }
        ratios[run] = seconds([&] { require(reader->refresh(), "that there is something new"); }) / opening;
    }
    report(title, median(ratios), "x opening");
}

}  // namespace

void tags(const Settings& settings) {
    const TemporaryDirectory directory;
    {
        const Workload small(settings.scaled_by(-4));
        Lifetime tagged(small, directory.path / "small", settings.threads);
        add_tags(tagged);
        tagged.reopen();
        report_reading(tagged, settings.scale - 4);
    }
    const Workload workload(settings);
    Lifetime plain(workload, directory.path / "plain", settings.threads);
    for (size_t step = 0; step < tag_count; ++step) plain.slide();
    plain.database().checkpoint();
    Lifetime tagged(workload, directory.path / "tagged", settings.threads);
    add_tags(tagged);
    report_costs(tagged, plain);
    report_reading(tagged, settings.scale);
    report_reader(plain, "a reader that has missed two checkpoints", false);
    report_reader(tagged, "the same with tags", true);

    tagged.reopen(Sync::every_commit);
    Teseo& database = tagged.database();
    size_t given = 0;
    report("tagging the newest version",
           time_ratio([&] { database.tag("new " + std::to_string(given++)); }, [&] { tagged.slide(1, 1); }, 51),
           "x a commit");
    report("restoring the oldest tag",
           seconds([&] { database.transact([&](Transaction& tx) { tx.restore(database.tagged("0")); }); }), "s");
    for (const Teseo::Tag& tag : database.tags()) database.untag(tag.name);
    database.checkpoint();
    report("without the tags again: files", tagged.file_bytes() / plain.file_bytes(), "x none");
    report("without the tags again: memory", tagged.memory() / plain.memory(), "x none");
}

}  // namespace teseo::bench
