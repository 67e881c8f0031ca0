// Keeps what one snapshot has computed for the next that sees the same, and gives it back when nobody comes.
#pragma once

#include <algorithm>
#include <chrono>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>

#include "base/fork.hpp"
#include "base/geometry.hpp"
#include "base/latch.hpp"
#include "base/pages.hpp"
#include "mvcc/timestamp.hpp"

namespace teseo::detail {

/// The memory of a discarded value, for its successor. Faulting it in again would take as long as filling it.
class SparePages {
public:
    Pages exchange(Pages pages) noexcept {
        const GuardedLock lock(latch_);
        return std::exchange(pages_, std::move(pages));
    }

    size_t size() const noexcept {
        const GuardedLock lock(latch_);
        return pages_.size();
    }

private:
    mutable Latch latch_;
    Pages pages_;
};

/// Uninitialised memory that becomes the spare when it is done with.
class BorrowedPages {
public:
    BorrowedPages(std::shared_ptr<SparePages> spare, size_t bytes)
        : spare_(std::move(spare)), pages_(Pages::recycle(spare_->exchange({}), bytes)) {}
    BorrowedPages(const BorrowedPages&) = delete;
    BorrowedPages& operator=(const BorrowedPages&) = delete;
    ~BorrowedPages() { spare_->exchange(std::move(pages_)); }

    std::byte* data() const noexcept { return pages_.data(); }
    size_t size() const noexcept { return pages_.size(); }

private:
    std::shared_ptr<SparePages> spare_;
    Pages pages_;
};

using Deadline = std::chrono::steady_clock::time_point;

/// One value, named by the commit that last changed what it was computed from. Thread-safe.
template <class Value>
class SharedCache {
public:
    const std::shared_ptr<SparePages>& spare() noexcept { return spare_; }

    /// The value for `version`, or null. It does not wait for one that is being made.
    std::shared_ptr<Value> find(Timestamp version) {
        const std::unique_lock lock(mutex_, std::try_to_lock);
        if (!lock) return nullptr;
        used_ = true;
        return version == version_ ? value_ : nullptr;
    }

    /// The value for `version`, from `make()` if need be. Others wait meanwhile, since they will mostly want the same.
    template <class Make>
    std::shared_ptr<Value> get(Timestamp version, Make make) {
        std::unique_lock lock(mutex_);
        used_ = true;
        if (value_ && version == version_) return value_;
        if (value_ && version < version_) {
            lock.unlock();
            return make();
        }
        value_.reset();  // first, so that its memory is spare
        value_ = make();
        version_ = version;
        return value_;
    }

    /// Gives back what has been unused for long; `newest` is the version that a new snapshot would ask for. Returns
    /// when to call again. A value that is held sets no deadline: maintenance hears of a transaction's end.
    Deadline expire(Timestamp newest, Deadline now) noexcept {
        const EpochGuard guard;  // for a fork
        const std::unique_lock lock(mutex_, std::try_to_lock);
        if (!lock) return now + keep_useless;
        const bool held = value_.use_count() > 1;
        if (std::exchange(used_, held)) unused_since_ = now;
        Deadline next =
            value_ && !held ? unused_since_ + (version_ == newest ? keep_current : keep_useless) : Deadline::max();
        if (now >= next) {
            value_.reset();
            next = Deadline::max();
        }

        const size_t spare = spare_->size();
        if (spare != std::exchange(spare_seen_, spare)) spare_since_ = now;
        if (spare != 0 && now < spare_since_ + keep_useless) return std::min(next, spare_since_ + keep_useless);
        spare_->exchange({});
        spare_seen_ = 0;
        return next;
    }

    /// Whether there is nothing to expire, nor a value out whose memory will come back.
    bool is_idle() const noexcept { return spare_.use_count() == 1 && spare_->size() == 0; }

    size_t bytes() const {
        const GuardedLock lock(mutex_);
        return spare_->size() + (value_ ? value_->bytes() : 0);
    }

private:
    static constexpr std::chrono::milliseconds keep_current{geometry::tiny ? 300 : 10'000};
    static constexpr std::chrono::milliseconds keep_useless{geometry::tiny ? 100 : 1'000};

    const std::shared_ptr<SparePages> spare_ = std::make_shared<SparePages>();
    mutable std::mutex mutex_;
    std::shared_ptr<Value> value_;
    Timestamp version_ = Timestamp::origin;
    bool used_ = false;
    size_t spare_seen_ = 0;
    Deadline unused_since_;
    Deadline spare_since_;
};

}  // namespace teseo::detail
