#include "engine/database/engine.hpp"

#include <cstdio>
#include <exception>
#include <ostream>
#include <thread>
#include <utility>

#include "engine/persist/checkpoint.hpp"
#include "teseo/errors.hpp"

namespace teseo::detail {
namespace {

// Both need no destructor, so a Teseo may be a static object.
constinit Latch open_engines_latch;
constinit Engine* newest_engine = nullptr;

/// While it lives, this thread is in a call that close() waits for. The user's code may run in there.
class FileCall : Immovable {
public:
    explicit FileCall(const Engine& engine) noexcept : engine_(engine), outer_(std::exchange(innermost, this)) {}
    ~FileCall() { innermost = outer_; }

    static void require_outside(const Engine& engine) {
        for (const FileCall* call = innermost; call != nullptr; call = call->outer_) {
            if (&call->engine_ == &engine)
                throw LogicalError("this would wait for the checkpoint or backup from which it is called");
        }
    }

private:
    static inline constinit thread_local const FileCall* innermost = nullptr;

    const Engine& engine_;
    const FileCall* outer_;
};

}  // namespace

// Nobody else can reach the worker yet, so it needs no latch.
Engine::Engine(const Options& options)
    : threads_(options.threads), read_only_(options.read_only), catalog_(arenas_, timeline_.worker().heap()) {
    enlist();
    const GuardedLock lock(open_engines_latch);
    older_ = std::exchange(newest_engine, this);
    if (older_ != nullptr) older_->newer_ = this;
}

void Engine::keep_in(std::unique_ptr<Folder> folder, const Recovered& recovered, Sync sync) {
    commits_to_open_ = static_cast<uint64_t>(timeline_.now());
    torn_bytes_ = recovered.torn_bytes;
    Persistence::Source source{timeline_, catalog_, tags_, last_id_, [this] { maintenance_.wake(); }};
    persistence_ = std::make_unique<Persistence>(std::move(folder), recovered, sync, std::move(source));
}

void Engine::follow(std::unique_ptr<Follower> follower) noexcept {
    commits_to_open_ = static_cast<uint64_t>(timeline_.now());
    torn_bytes_ = follower->torn_bytes();
    follower_ = std::move(follower);
}

Engine::~Engine() {
    leave();
    tags_.set(nullptr);
    curtain_.lift();
    timeline_.prune_all_committed();
}

void Engine::close() {
    FileCall::require_outside(*this);
    refuses_calls_.store(true);
    timeline_.announce_commit();
    if (inherited_) return;
    const std::scoped_lock lock(closing_);
    let_go();
}

void Engine::let_go() {
    if (is_closed()) return;
    const std::exception_ptr loss = persistence_ ? persistence_->close() : nullptr;
    follower_.reset();
    maintenance_.stop();
    closed_.store(true);
    if (auto* hook = after_closing.load()) hook();
    try {
        if (loss) std::rethrow_exception(loss);
    } catch (const Exception& error) {
        throw StorageError(std::string("the last commits are lost: ") + error.what());
    }
}

void Engine::disown() noexcept {
    {
        const GuardedLock lock(open_engines_latch);
        (newer_ != nullptr ? newer_->older_ : newest_engine) = older_;
        if (older_ != nullptr) older_->newer_ = newer_;
    }
    if (inherited_) return;
    try {
        let_go();
    } catch (const std::exception& error) {
        // A destructor has nobody to tell, and silence would be worse.
        std::fprintf(stderr, "teseo: %s\n", error.what());
    }
    timeline_.for_each_worker([&](Worker& worker) {
        ++owners_;
        unpin(worker);
    });
    release();
}

void Engine::release() noexcept {
    if (--owners_ == 0 && !inherited_) delete this;
}

void Engine::refuse_inherited() {
    throw LogicalError("the database was opened before fork(), and the child process can only read it");
}

void Engine::refuse_read_only() { throw LogicalError("the database has been opened read-only"); }

void Engine::refuse_closed() { throw LogicalError("the database has been closed"); }

std::shared_lock<std::shared_mutex> Engine::hold_open() {
    FileCall::require_outside(*this);
    require_own();
    require_not_closed();  // first, or a stream of calls could keep close() waiting
    std::shared_lock lock(closing_, std::try_to_lock);
    if (!lock || is_closed()) refuse_closed();
    return lock;
}

bool Engine::wait_for_commit(Timestamp seen, std::chrono::milliseconds timeout) {
    using namespace std::chrono;
    const steady_clock::time_point start = steady_clock::now();
    bool has_come = timeline_.wait_for_commit(seen, timeout, refuses_calls_);
    for (; has_come && read_only_ && curtain_.hides_all_after(seen); std::this_thread::sleep_for(1ms))
        has_come = !refuses_calls_.load() && duration_cast<milliseconds>(steady_clock::now() - start) < timeout;
    if (!has_come) require_not_closed();
    return has_come;
}

bool Engine::refresh() {
    if (!read_only_) return false;
    const std::shared_lock open = hold_open();
    const ScopedValue<const kernels::Control*> none(innermost_control,
                                                    nullptr);  // it holds locks that a listener may need
    return follower_->refresh();
}

void Engine::change_tags(const std::function<void(const std::shared_ptr<TagList>&)>& change) {
    const std::shared_lock open = hold_open();
    require_not_read_only();
    const FileCall call(*this);
    const AtExit waking([&] { maintenance_.wake(); });
    const std::scoped_lock lock(tagging_);
    change(std::make_shared<TagList>(*tags_.list()));
}

void Engine::checkpoint() {
    const std::shared_lock open = hold_open();
    require_not_read_only();
    const FileCall call(*this);
    Meter meter;
    persistence_ ? persistence_->checkpoint(meter) : meter.finish();
}

void Engine::check() {
    Snapshot snapshot;
    timeline_.worker().open(snapshot, false);
    for (const auto& object : catalog_.all()) object->check({snapshot.time()});
    snapshot.close();
    maintenance_.wake();
}

void Engine::backup(const std::function<std::unique_ptr<Folder>()>& open_folder) {
    const std::shared_lock open = hold_open();
    const FileCall call(*this);
    Meter meter;
    const std::unique_ptr<Folder> folder = open_folder();
    Snapshot snapshot;
    const AtExit closing([&] {
        snapshot.close();
        maintenance_.wake();
    });
    const Tags::Shared tags = tags_.list();
    curtain_.open(snapshot, timeline_.worker());
    write_backup({catalog_, timeline_, *tags, snapshot.time(), last_id_.load()}, *folder, meter);
}

void Engine::dump(std::ostream& out) const {
    out << "teseo database after " << static_cast<uint64_t>(timeline_.now()) << " commits; segments of "
        << geometry::segment_bytes << " bytes, up to " << Leaf::capacity << " in a leaf\n";
    for (const auto& object : catalog_.all()) {
        if (object.get() == &catalog_.names()) continue;
        const Label& label = object->label;
        out << (label.name.empty() ? "default" : "'" + label.name + "'") << (label.part.empty() ? "" : ", part ")
            << label.part << ": ";
        object->dump(out);
    }
}

void Engine::dump_newest(std::ostream& out) {
    const GuardedLock lock(open_engines_latch);
    if (newest_engine == nullptr) throw LogicalError("there is no database to dump");
    newest_engine->dump(out);
}

Statistics Engine::statistics() const {
    Statistics statistics;
    for (const auto& object : catalog_.all()) object->measure(statistics);
    statistics.memory_bytes +=
        arenas_.segments.resident_bytes() + arenas_.directories.resident_bytes() + arenas_.traces.resident_bytes();
    timeline_.for_each_worker([&](const Worker& worker) { statistics.conflicts += worker.conflicts.load(); });

    if (persistence_) statistics.failed_checkpoints = persistence_->failed_checkpoints();
    statistics.torn_bytes = torn_bytes_;

    Horizon horizon;
    statistics.open_snapshots = timeline_.collect(horizon);
    statistics.commits = static_cast<uint64_t>(horizon.ceiling) - commits_to_open_;
    statistics.oldest_snapshot_age = static_cast<uint64_t>(horizon.ceiling) - static_cast<uint64_t>(horizon.oldest());
    return statistics;
}

}  // namespace teseo::detail
