// Keeps what one snapshot has computed for the next that sees the same, and gives it back when nobody comes.
#pragma once

#include <algorithm>
#include <chrono>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>

#include "base/latch.hpp"
#include "base/pages.hpp"
#include "mvcc/timestamp.hpp"

namespace teseo::detail {

/// The memory of a discarded value, for its successor. Faulting it in again would take as long as filling it.
class SparePages {
public:
    Pages exchange(Pages pages) noexcept {
        const std::scoped_lock lock(latch_);
        return std::exchange(pages_, std::move(pages));
    }

    size_t size() const noexcept {
        const std::scoped_lock lock(latch_);
        return pages_.size();
    }

private:
    mutable Latch latch_;
    Pages pages_;
};

/// Uninitialised memory that becomes the spare when it is done with.
class BorrowedPages {
public:
    BorrowedPages(SparePages& spare, size_t bytes) : spare_(spare), pages_(Pages::recycle(spare.exchange({}), bytes)) {}
    BorrowedPages(const BorrowedPages&) = delete;
    BorrowedPages& operator=(const BorrowedPages&) = delete;
    ~BorrowedPages() { spare_.exchange(std::move(pages_)); }

    std::byte* data() const noexcept { return pages_.data(); }
    size_t size() const noexcept { return pages_.size(); }

private:
    SparePages& spare_;
    Pages pages_;
};

using Deadline = std::chrono::steady_clock::time_point;

/// One value, named by the commit that last changed what it was computed from. Thread-safe. It must outlive the values
/// that it has handed out.
template <class Value>
class SharedCache {
public:
    SparePages& spare() noexcept { return spare_; }

    /// The value for `version`, or null.
    std::shared_ptr<Value> find(Timestamp version) {
        const std::scoped_lock lock(mutex_);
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
        const std::unique_lock lock(mutex_, std::try_to_lock);
        if (!lock) return now + keep_useless;
        const bool held = value_.use_count() > 1;
        const size_t spare = spare_.size();
        if (std::exchange(used_, held) || spare != std::exchange(spare_seen_, spare)) unused_since_ = now;

        if (value_ && !held && now >= unused_since_ + (version_ == newest ? keep_current : keep_useless))
            value_.reset();
        if (now < unused_since_ + keep_useless)
            return value_ || spare != 0 ? unused_since_ + keep_useless : Deadline::max();
        spare_.exchange({});
        spare_seen_ = 0;
        return value_ && !held ? unused_since_ + keep_current : Deadline::max();
    }

    size_t bytes() const {
        const std::scoped_lock lock(mutex_);
        return spare_.size() + (value_ ? value_->bytes() : 0);
    }

private:
    static constexpr std::chrono::milliseconds keep_current{geometry::tiny ? 300 : 10'000};
    static constexpr std::chrono::milliseconds keep_useless{geometry::tiny ? 100 : 1'000};

    SparePages spare_;
    mutable std::mutex mutex_;
    std::shared_ptr<Value> value_;
    Timestamp version_ = Timestamp::origin;
    bool used_ = false;
    size_t spare_seen_ = 0;
    Deadline unused_since_;
};

}  // namespace teseo::detail
