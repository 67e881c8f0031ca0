#include "persist/commit_buffer.hpp"

#include <algorithm>
#include <chrono>
#include <queue>
#include <utility>

namespace teseo::detail {
namespace {

constexpr std::chrono::milliseconds flush_interval{geometry::tiny ? 5 : 100};
/// A thread with more than this waiting flushes by itself.
constexpr size_t fullest_stripe = size_t{geometry::tiny ? 4 : 16'384} << 10U;

/// Then they are moved and not copied.
bool are_large(const std::string& records) noexcept { return records.size() > fullest_stripe; }

}  // namespace

void CommitBuffer::keep_pace(size_t bytes) {
    // Relaxed: only a guess at whether to wait.
    const size_t waiting = own_stripe().size.load(std::memory_order_relaxed);
    if (behind_.load() || (waiting != 0 && waiting + bytes > fullest_stripe)) [[unlikely]]
        flush();
}

void CommitBuffer::make_room(Commits& commits, const std::string& records) {
    if (commits.marks.size() == commits.marks.capacity()) commits.marks.reserve(2 * commits.marks.size() + 16);
    if (commits.bytes.empty() && are_large(records)) return;
    if (const size_t size = commits.bytes.size() + records.size(); size > commits.bytes.capacity())
        commits.bytes.reserve(2 * size);
}

void CommitBuffer::keep(Stripe& stripe, std::string& records, Timestamp time) noexcept {
    Commits& commits = stripe.commits;
    if (commits.bytes.empty() && are_large(records)) {
        commits.bytes.swap(records);
    } else {
        commits.bytes += records;
    }
    commits.marks.push_back({time, commits.bytes.size()});
    stripe.size.store(commits.bytes.size(), std::memory_order_relaxed);  // see keep_pace()
    if (!due_.load()) schedule();
}

void CommitBuffer::schedule() noexcept {
    if (!due_.exchange(true) && !timers_.set(Timers::Timer::soon, flush_interval)) due_.store(false);
}

void CommitBuffer::flush_in_background() noexcept {
    due_.store(false);
    try {
        flush();
    } catch (const std::exception&) {
        if (!log_.is_shut()) schedule();  // the next commit tries too, and reports it
    }
}

void CommitBuffer::flush(const std::function<void()>& at_cut, const std::function<void()>& afterwards) {
    const std::scoped_lock lock(flushing_);
    write_collected();
    collect(at_cut);
    write_collected();
    if (afterwards) afterwards();
}

/// With all stripes held, no commit has a time and is not yet in its stripe.
void CommitBuffer::collect(const std::function<void()>& at_cut) {
    std::array<std::unique_lock<Latch>, stripe_count> locks;
    for (size_t i = 0; i < stripe_count; ++i) locks[i] = std::unique_lock(stripes_[i].latch);
    if (at_cut) at_cut();
    for (size_t i = 0; i < stripe_count; ++i) {
        std::swap(collected_[i], stripes_[i].commits);
        stripes_[i].size.store(0, std::memory_order_relaxed);  // see keep_pace()
    }
}

void CommitBuffer::write_collected() {
    if (std::ranges::all_of(collected_, [](const Commits& commits) { return commits.marks.empty(); })) return;
    struct Next {
        const Commits* commits;
        size_t index;

        Timestamp time() const noexcept { return commits->marks[index].time; }
        bool operator<(const Next& other) const noexcept { return time() > other.time(); }
    };
    try {
        std::priority_queue<Next> heads;
        size_t size = 0;
        for (const Commits& commits : collected_) {
            if (!commits.marks.empty()) heads.push({&commits, 0});
            size += commits.bytes.size();
        }
        std::string merged;
        std::string_view frame = heads.top().commits->bytes;
        if (heads.size() > 1) {
            merged.reserve(size);
            while (!heads.empty()) {
                const auto [commits, index] = heads.top();
                heads.pop();
                const size_t begin = index != 0 ? commits->marks[index - 1].end : 0;
                merged.append(commits->bytes, begin, commits->marks[index].end - begin);
                if (index + 1 < commits->marks.size()) heads.push({commits, index + 1});
            }
            frame = merged;
        }
        log_.append({&frame, 1});
    } catch (...) {
        behind_.store(true);
        throw;
    }
    if (behind_.load()) behind_.store(false);
    for (Commits& commits : collected_) {
        const bool oversized = commits.bytes.capacity() > std::min(fullest_stripe, 8 * commits.bytes.size() + 4096);
        commits.bytes.clear();
        commits.marks.clear();
        if (!oversized) continue;
        commits.bytes.shrink_to_fit();
        commits.marks.shrink_to_fit();
    }
}

void CommitBuffer::stop() noexcept {
    closing_.store(true);
    timers_.stop();
}

}  // namespace teseo::detail
