#include "engine/restore/restore.hpp"

#include <mutex>
#include <utility>

#include "engine/restore/digest.hpp"
#include "engine/restore/reconcile.hpp"

namespace teseo::detail {
namespace {

struct DisownEngine {
    void operator()(Engine* engine) const noexcept { engine->disown(); }
};
using OwnedEngine = std::unique_ptr<Engine, DisownEngine>;

/// Takes in the records of logs, as one commit up to each tag.
class CatchingUp final : public RecordSink {
public:
    CatchingUp(Engine& engine, Numbering& numbering, TagList& tags) noexcept
        : engine_(engine), numbering_(numbering), tags_(tags) {}

    void apply(const Record& record) override {
        if (record.kind != RecordKind::tag && record.kind != RecordKind::untag) {
            (digest_ ? *digest_ : digest_.emplace(engine_, numbering_)).apply(record);
            return;
        }
        if (record.kind == RecordKind::tag && record.label.part.empty()) commit();
        apply_to_tags(record, tags_, engine_);
    }
    void finish() override {}

    void commit() {
        if (!digest_) return;
        Intake intake(engine_);
        if (digest_->has_writes()) intake.count_as_commit();
        Replay replay(intake, numbering_);
        std::move(*digest_).pass_to(replay);
        digest_.reset();
        engine_.curtain().draw(engine_.timeline().worker());
        intake.commit();
    }

private:
    Engine& engine_;
    Numbering& numbering_;
    TagList& tags_;
    std::optional<Digest> digest_;
};

/// Replays the logs as they grow. If it has missed a part of them, it reads all files into a second engine, and takes
/// in the difference. The curtain stays drawn until a refresh has gone through.
class FileFollower final : public Follower {
public:
    FileFollower(Engine& engine, std::unique_ptr<Folder> folder)
        : engine_(engine), folder_(std::move(folder)), torn_bytes_(read_into(engine).torn_bytes) {}

    bool refresh() override {
        const std::scoped_lock lock(mutex_);
        const Tags::Shared before = engine_.tags().list();
        const auto tags = std::make_shared<TagList>(*before);
        if (!std::exchange(is_in_step_, false) || !read_on(*tags)) read_anew(*tags = *before);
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
    Recovered read_into(Engine& engine) {
        numbering_ = {};
        Replay replay(engine, numbering_);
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

    void read_anew(TagList& tags) {
        const OwnedEngine model(new Engine({.threads = static_cast<unsigned>(engine_.threads())}));
        read_into(*model);
        engine_.curtain().draw(engine_.timeline().worker());
        reconcile(engine_, *model, tags, numbering_);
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
