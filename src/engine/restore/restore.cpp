#include "engine/restore/restore.hpp"

#include <mutex>
#include <utility>

#include "engine/restore/digest.hpp"
#include "engine/restore/replay.hpp"

namespace teseo::detail {
namespace {

struct DisownEngine {
    void operator()(Engine* engine) const noexcept { engine->disown(); }
};
using OwnedEngine = std::unique_ptr<Engine, DisownEngine>;

/// Replays the logs as they grow. If it has missed a part of them, it reads all files into a second engine, and takes
/// in the difference.
class FileFollower final : public Follower {
public:
    FileFollower(Engine& engine, std::unique_ptr<Folder> folder)
        : engine_(engine), folder_(std::move(folder)), torn_bytes_(read_into(engine).torn_bytes) {}

    bool refresh() override {
        const std::scoped_lock lock(mutex_);
        std::optional<bool> has_news = std::exchange(is_in_step_, false) ? read_on() : std::nullopt;
        if (!has_news) has_news = read_anew();
        is_in_step_ = true;
        return *has_news;
    }

    uint64_t torn_bytes() const noexcept override { return torn_bytes_; }

private:
    Recovered read_into(Engine& engine) {
        numbering_ = {};
        Replay replay(engine, numbering_);
        const Recovered found = tail_.read_all(replay);
        replay.settle();
        return found;
    }

    /// Nothing if the logs do not follow on.
    std::optional<bool> read_on() try {
        Digest digest(engine_, numbering_);
        if (!tail_.read_on(digest)) return std::nullopt;
        Intake intake(engine_);
        if (digest.has_writes()) intake.count_as_commit();
        Replay replay(intake, numbering_);
        std::move(digest).pass_to(replay);
        return intake.commit();
    } catch (const Exception&) {
        return std::nullopt;  // if that is damage, reading anew finds it too
    }

    bool read_anew() {
        const OwnedEngine model(new Engine({.threads = static_cast<unsigned>(engine_.threads())}));
        read_into(*model);
        Intake intake(engine_);
        reconcile(intake, *model, numbering_);
        return intake.commit();
    }

    Engine& engine_;
    const std::unique_ptr<Folder> folder_;
    std::mutex mutex_;  // guards the next three
    LogTail tail_{*folder_};
    Numbering numbering_;
    bool is_in_step_ = true;  // those two describe what the engine holds
    const uint64_t torn_bytes_;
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
