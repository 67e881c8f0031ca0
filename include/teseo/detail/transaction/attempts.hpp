// Not part of the API.
#pragma once

#include <atomic>
#include <cstdint>

#include "teseo/options.hpp"
#include "teseo/transaction.hpp"

namespace teseo::detail {

class Contender;
class Worker;

/// The read-write transactions in which a body is tried, until one commits. For one thread.
class Attempts {
public:
    /// Both start the first.
    Attempts(Engine& engine, Isolation isolation);
    explicit Attempts(const Transaction& of_the_database);
    Attempts(const Attempts&) = delete;
    Attempts& operator=(const Attempts&) = delete;
    ~Attempts() {
        count_end();
        if (contender_ != nullptr) stop_contending();
    }

    Transaction& transaction() noexcept { return transaction_; }

    /// Rolls back, even if the body has kept an iterator open.
    void abandon() noexcept;
    /// After a conflict: abandons the transaction, waits for a better chance, and starts the next.
    void retry();

private:
    Transaction start(bool is_first_of_open_database);
    void stop_contending() noexcept;

    void count_end() noexcept {
        // Relaxed: see Turns.
        if (count_ != nullptr) count_->store(count_->load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
        count_ = nullptr;
    }

    Engine& engine_;
    Worker& pinned_;  // by the transaction, which so keeps the engine
    const Isolation isolation_;
    std::atomic<uint64_t>* count_ = nullptr;
    Contender* contender_ = nullptr;
    Transaction transaction_;
};

}  // namespace teseo::detail
