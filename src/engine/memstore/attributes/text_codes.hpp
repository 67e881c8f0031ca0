#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "engine/base/latch.hpp"
#include "engine/base/scope.hpp"
#include "engine/mvcc/timestamp.hpp"

namespace teseo::detail {

/// The small numbers that stand for the texts of one attribute. It is outside the transactions, so writers of one text
/// do not conflict, and the files have the texts themselves. Thread-safe.
class TextCodes : Immovable {
public:
    /// For a transaction that is about to write them. They stay at least until each that is open `now` has ended.
    std::vector<uint64_t> codes_of(std::span<const std::string> texts, Timestamp now);
    /// For a code in a version that an open snapshot sees. It lasts while that does.
    std::string_view text_of(uint64_t code) const noexcept;

    /// All codes are below this.
    size_t bound() const noexcept;
    size_t size() const noexcept;
    size_t bytes() const noexcept;

    /// Frees the codes that are not `kept` and were last asked for before that time. Returns how many more would go at
    /// a later time.
    size_t free_others(const std::vector<bool>& kept, Timestamp before);

private:
    struct Entry {
        std::string text;
        Timestamp asked_at;
    };

    mutable Latch latch_;
    std::vector<std::unique_ptr<Entry>> entries_;  // by code; null if it is free
    std::vector<uint64_t> free_;                   // descending, so that the codes stay small
    std::unordered_map<std::string_view, uint64_t> codes_;
    size_t text_bytes_ = 0;
};

}  // namespace teseo::detail
