#include "persist/group_commit.hpp"

namespace teseo::detail {

void GroupCommit::Land::operator()(GroupCommit* group) const noexcept {
    const std::scoped_lock lock(group->mutex_);
    if (--group->in_flight_ == 0 && group->paused_) group->changed_.notify_all();
}

GroupCommit::InFlight GroupCommit::write(std::string_view records) {
    InFlight in_flight;  // declared first, so that it lands after the mutex is given up
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return !paused_; });
    if (!gathering_) gathering_ = std::make_shared<Group>();
    const std::shared_ptr<Group> group = gathering_;
    group->members.push_back(records);
    ++in_flight_;
    in_flight.reset(this);

    group->called.wait(lock, [&] { return group->done || !writing_; });
    if (!group->done) {
        writing_ = true;
        gathering_.reset();
        lock.unlock();
        try {
            log_.append(group->members);
        } catch (...) {
            group->error = std::current_exception();
        }
        lock.lock();
        group->done = true;
        writing_ = false;
        const std::shared_ptr<Group> next = gathering_;
        lock.unlock();
        // The members first: those that commit again at once can still join the next group.
        group->called.notify_all();
        if (next) next->called.notify_one();
    }
    if (!group->error) return in_flight;
    try {
        std::rethrow_exception(group->error);
    } catch (const StorageError& error) {
        throw StorageError(std::string(error.what()));  // each thread gets one of its own
    }
}

void GroupCommit::between_commits(const std::function<void()>& action) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return !paused_; });
    paused_ = true;
    changed_.wait(lock, [&] { return in_flight_ == 0; });
    paused_ = false;  // from here on the mutex keeps the others out
    changed_.notify_all();
    action();
}

}  // namespace teseo::detail
