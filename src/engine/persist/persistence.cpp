#include "engine/persist/persistence.hpp"

#include <algorithm>
#include <utility>

#include "engine/persist/checkpoint.hpp"

namespace teseo::detail {
namespace {

/// A checkpoint is due when the log is as large as the last one, and at least this.
constexpr uint64_t least_log_bytes = uint64_t{geometry::tiny ? 32 : 16'384} << 10U;
/// It is also due when what has been dropped is this part of the files, so its cost follows what was written. Less than
/// the second figure waits until the database closes.
constexpr uint64_t files_per_litter = 8;
constexpr uint64_t least_litter_bytes = least_log_bytes / 16;

/// Closing leaves a log of less than this part of the checkpoint, which adds a fifth or so to the time of an opening.
constexpr uint64_t checkpoint_per_closed_log = 16;
constexpr uint64_t least_closed_log_bytes = uint64_t{geometry::tiny ? 16 : 256} << 10U;

/// The log speaks for this many ids ahead, so that few commits have to.
constexpr uint64_t ids_ahead = 4096;

}  // namespace

Persistence::Persistence(std::unique_ptr<Folder> folder, const Recovered& recovered, Sync sync, Source source)
    : folder_(std::move(folder)),
      source_(std::move(source)),
      log_(*folder_, recovered, [this](uint64_t bytes) { note_growth(bytes); }),
      logged_id_(source_.last_id.load()),
      log_bytes_(recovered.log_bytes),
      due_at_(std::max(least_log_bytes, recovered.checkpoint_bytes)),
      checkpoint_bytes_(recovered.checkpoint_bytes),
      dropped_bytes_(recovered.dropped_bytes),
      unlogged_tag_in_(recovered.unlogged_tag_in),
      checkpointer_([this] { checkpoint_if_due(); }) {
    if (sync == Sync::periodic) buffer_.emplace(log_);
}

/// Returns the id that the records now speak for, or 0.
uint64_t Persistence::promise_ids(Records& records) const {
    const uint64_t given = source_.last_id.load();
    if (given <= logged_id_.load()) return 0;
    Records promise;  // apart, so that a failure leaves no half of it
    promise.last_id(given + ids_ahead);
    records.bytes += promise.bytes;
    return given + ids_ahead;
}

void Persistence::note_growth(uint64_t bytes) noexcept {
    has_written_.store(true);
    log_bytes_ += bytes;
    if (log_bytes_.load() >= due_at_.load()) checkpointer_.set(Timers::Timer::soon, {});
}

void Persistence::note_drop(uint64_t bytes) noexcept {
    dropped_bytes_ += bytes;
    if (is_littered(least_litter_bytes)) checkpointer_.set(Timers::Timer::soon, {});
}

bool Persistence::is_littered(uint64_t least) const noexcept {
    return dropped_bytes_.load() >= std::max(least, (checkpoint_bytes_.load() + log_bytes_.load()) / files_per_litter);
}

void Persistence::between_commits(const std::function<void()>& at_cut, const std::function<void()>& afterwards) {
    if (buffer_) {
        buffer_->flush(at_cut, afterwards);
        return;
    }
    group_.between_commits([&] {
        if (at_cut) at_cut();
        afterwards();
    });
}

bool Persistence::log_tags(const Records& records, const Tags::Shared& tags, const std::function<bool()>& at_cut) {
    bool fits = false;
    between_commits([&] { fits = at_cut(); },
                    [&] {
                        if (!fits) return;
                        const std::string_view frame = records.bytes;
                        log_.append({&frame, 1});
                        source_.tags.set(tags);
                    });
    if (records.dropped_bytes != 0) note_drop(records.dropped_bytes);
    return fits;
}

void Persistence::checkpoint(Meter& meter, const Tags::Shared& tags) {
    std::unique_lock lock(checkpointing_, std::defer_lock);
    while (!lock.try_lock_for(std::chrono::milliseconds(10))) meter.advance(0);
    Snapshot cut;
    Tags::Shared written = tags;
    const AtExit closing([&] {
        written.reset();
        cut.close();
        source_.snapshot_closed();
    });
    Worker& worker = source_.timeline.worker();
    uint64_t generation = 0;
    uint64_t covered = 0;
    const uint64_t dropped = dropped_bytes_.load();
    try {
        between_commits([&] { worker.open(cut, false); },
                        [&] {
                            generation = log_.rotate();
                            covered = log_bytes_.load();
                            if (!tags) written = source_.tags.list();
                        });
        const uint64_t given = source_.last_id.load();
        const Image image{source_.catalog,
                          source_.timeline,
                          *written,
                          cut.time(),
                          given != 0 ? given + ids_ahead : 0,
                          tags ? generation : unlogged_tag_in_};
        const uint64_t bytes = write_checkpoint(image, *folder_, generation, meter);
        if (tags) source_.tags.set(tags);
        unlogged_tag_in_ = image.unlogged_tag_in;
        log_bytes_ -= covered;
        dropped_bytes_ -= dropped;
        checkpoint_bytes_.store(bytes);
        due_at_.store(std::max(least_log_bytes, bytes));
    } catch (const SyncError&) {
        log_.shut(std::current_exception());
        throw;
    }
    remove_before(*folder_, generation);
}

void Persistence::checkpoint_if_due() noexcept {
    if (log_bytes_.load() >= due_at_.load() || is_littered(least_litter_bytes)) try_checkpoint();
}

void Persistence::try_checkpoint() noexcept {
    try {
        Meter unheard(nullptr, nullptr);
        checkpoint(unheard);
    } catch (...) {
        ++failed_checkpoints_;
        due_at_.store(log_bytes_.load() / 2 * 3);  // the log has it all; try again when that has grown
    }
}

std::exception_ptr Persistence::close() noexcept {
    std::exception_ptr loss;
    checkpointer_.stop();
    if (buffer_) buffer_->stop();
    try {
        if (buffer_) buffer_->flush();
    } catch (const std::exception&) {
        loss = std::current_exception();
    }
    // One who has only read leaves the files alone, unless they are far too long.
    const bool has_written = has_written_.load();
    const uint64_t longest_log = std::max(has_written ? least_closed_log_bytes : least_log_bytes,
                                          checkpoint_bytes_.load() / checkpoint_per_closed_log);
    if (log_bytes_.load() >= longest_log || is_littered(has_written ? 1 : least_litter_bytes)) try_checkpoint();
    try {
        between_commits({}, [&] {
            Records last;
            promise_ids(last);
            const std::string_view frame = last.bytes;
            if (!frame.empty()) log_.append({&frame, 1});
        });
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): as after a crash, unused ids may come again
    }
    buffer_ ? buffer_->close_log() : group_.between_commits([this] { log_.close(); });
    folder_.reset();
    return loss;
}

}  // namespace teseo::detail
