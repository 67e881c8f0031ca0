#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <iterator>
#include <memory>
#include <optional>
#include <ranges>
#include <utility>

#include "teseo/node.hpp"

namespace teseo {

/// A forward range of nodes that is computed as far as it is read, and never recurses. It and its iterators keep alive
/// what they need. For one thread at a time; copies share the work.
class Walk : public std::ranges::view_interface<Walk> {
    struct Progress {
        std::function<std::optional<NodeId>()> next;  // null at the end
        std::deque<NodeId> found{};

        bool reaches(size_t index);
    };

public:
    // NOLINTNEXTLINE(readability-identifier-naming): as in the standard's containers
    class iterator {
    public:
        using iterator_category = std::forward_iterator_tag;
        using value_type = NodeId;
        using difference_type = std::ptrdiff_t;
        using pointer = const NodeId*;
        using reference = const NodeId&;

        iterator() = default;

        const NodeId& operator*() const {
            return at_end() ? throw LogicalError("the walk has ended") : progress_->found[index_];
        }
        const NodeId* operator->() const { return &**this; }
        iterator& operator++() noexcept {
            ++index_;
            return *this;
        }
        iterator operator++(int) noexcept {
            iterator before = *this;
            ++index_;
            return before;
        }
        bool operator==(const iterator& other) const {
            return progress_ && other.progress_ ? index_ == other.index_ : at_end() && other.at_end();
        }

    private:
        friend class Walk;

        explicit iterator(std::shared_ptr<Progress> progress) noexcept : progress_(std::move(progress)) {}
        bool at_end() const { return !progress_ || (index_ >= progress_->found.size() && !progress_->reaches(index_)); }

        std::shared_ptr<Progress> progress_;
        size_t index_ = 0;
    };

    /// `next()` gives one node after the other, and then nothing.
    explicit Walk(std::function<std::optional<NodeId>()> next)
        : progress_(std::make_shared<Progress>(Progress{std::move(next)})) {}

    iterator begin() const noexcept { return iterator(progress_); }
    iterator end() const noexcept { return {}; }  // NOLINT(readability-convert-member-functions-to-static)

private:
    std::shared_ptr<Progress> progress_;
};

}  // namespace teseo

template <>
inline constexpr bool std::ranges::enable_borrowed_range<teseo::Walk> = true;
