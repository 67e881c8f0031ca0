// Not part of the API.
#pragma once

#include <utility>

namespace teseo::detail {

struct Access;
class Lease;
class TransactionState;  // NOLINT(cppcoreguidelines-virtual-class-destructor): it is final

/// Shares the ownership of a transaction. Each thread counts its own handles, so copying one writes to no memory that
/// other threads use.
class Handle {
public:
    Handle() noexcept = default;
    /// Takes over one count of the lease.
    explicit Handle(Lease& lease) noexcept : lease_(&lease) {}
    Handle(const Handle& other) noexcept;
    Handle(Handle&& other) noexcept : lease_(std::exchange(other.lease_, nullptr)) {}
    Handle& operator=(Handle other) noexcept {
        std::swap(lease_, other.lease_);
        return *this;
    }
    ~Handle() {
        if (lease_ != nullptr) release();
    }

    explicit operator bool() const noexcept { return lease_ != nullptr; }
    /// These throw a LogicalError if the handle is empty.
    Lease& lease() const;
    TransactionState& transaction() const;

private:
    void release() noexcept;

    Lease* lease_ = nullptr;
};

}  // namespace teseo::detail
