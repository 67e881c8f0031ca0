#include "engine/restore/restore.hpp"

#include <mutex>
#include <utility>

#include "engine/restore/catching_up.hpp"
#include "engine/restore/reconciliation.hpp"

namespace teseo::detail {
namespace {

struct DisownEngine {
    void operator()(Engine* engine) const noexcept { engine->disown(); }
};
using OwnedEngine = std::unique_ptr<Engine, DisownEngine>;

/// Replays the logs as they grow. If it has missed a part of them, it reads all files again, and takes in the
/// difference. The curtain stays drawn until a refresh has gone through.
class FileFollower final : public Follower {
public:
    FileFollower(Engine& engine, std::unique_ptr<Folder> folder)
        : engine_(engine), folder_(std::move(folder)), torn_bytes_(read_first().torn_bytes) {}

    bool refresh() override {
        const std::scoped_lock lock(mutex_);
        const Tags::Shared before = engine_.tags().list();
        const auto tags = std::make_shared<TagList>(*before);
        if (!std::exchange(is_in_step_, false) || !read_on(*tags)) read_anew(*before, *tags);
        is_in_step_ = true;
        engine_.tags().set(tags);
        engine_.curtain().lift();
        const bool has_news =
            std::exchange(shown_, engine_.timeline().now()) != engine_.timeline().now() || *tags != *before;
        if (has_news) engine_.maintenance().wake();
        return has_news;
    }

    uint64_t torn_bytes() const noexcept override { return torn_bytes_; }

private:
    Recovered read_first() {
        Replay replay(engine_, numbering_);
        const Recovered found = tail_.read_all(replay);
        replay.settle();
        return found;
    }

    /// False if the logs do not follow on.
    bool read_on(TagList& tags) try {
        CatchingUp sink(engine_, numbering_, tags);
        if (!tail_.read_on(sink)) return false;
        sink.commit();
        return true;
    } catch (const Exception&) {
        return false;  // if that is damage, reading anew finds it too
    }

    void read_anew(const TagList& known, TagList& tags) {
        numbering_ = {};
        tags.clear();
        Reconciliation sink(engine_, numbering_, known, tags);
        tail_.read_all(sink);
        sink.commit();
    }

    Engine& engine_;
    const std::unique_ptr<Folder> folder_;
    std::mutex mutex_;  // guards the next three
    LogTail tail_{*folder_};
    Numbering numbering_;
    bool is_in_step_ = true;  // those two describe what the engine holds
    const uint64_t torn_bytes_;
    Timestamp shown_ = engine_.timeline().now();  // after the last refresh; under the mutex too
};

}  // namespace

Engine& restore(std::unique_ptr<Folder> folder, const Options& options) {
    OwnedEngine engine(new Engine(options));
    if (options.read_only) {
        engine->follow(std::make_unique<FileFollower>(*engine, std::move(folder)));
    } else {
        Numbering numbering;
        Replay replay(*engine, numbering);
        Recovered recovered = recover(*folder, options.create, replay);
        recovered.dropped_bytes = replay.settle();
        engine->keep_in(std::move(folder), recovered, options.sync);
    }
    return *engine.release();
}

Engine& open_engine(const Options& options) {
    if (!options.path.empty())
        return restore(
            options.read_only ? open_folder_to_read(options.path) : open_folder(options.path, options.create), options);
    if (options.read_only) throw LogicalError("a read-only database needs a path");
    return *new Engine(options);
}

}  // namespace teseo::detail
