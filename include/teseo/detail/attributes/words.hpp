// Not part of the API: how an AttributeColumn holds its values.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "teseo/detail/base/large_vector.hpp"

namespace teseo::detail {

struct ColumnAccess;

/// Values of one type, each as a *word* of 64 bits: a bool as 0 or 1, an integer or the nanoseconds of a time in two's
/// complement, a real as its bits, and a text as its place in `texts()`.
class Words {
public:
    size_t size() const noexcept { return words_.size(); }
    std::optional<uint64_t> operator[](size_t row) const noexcept {
        return is_set_[row] != 0 ? std::optional(words_[row]) : std::nullopt;
    }
    const std::vector<std::string>& texts() const noexcept { return texts_; }

    /// For reading rows in any order. Where all have a value, that takes one cache miss for each, and not two.
    class Gather {
    public:
        explicit Gather(const Words& words) noexcept
            : words_(words), are_all_set_(std::ranges::count(words.is_set_, uint8_t{0}) == 0) {}

        std::optional<uint64_t> operator[](size_t row) const noexcept {
            return are_all_set_ ? words_.words_[row] : words_[row];
        }
        void prefetch(size_t row) const noexcept {
            __builtin_prefetch(&words_.words_[row]);
            if (!are_all_set_) __builtin_prefetch(&words_.is_set_[row]);
        }

    private:
        const Words& words_;
        bool are_all_set_;
    };

    void reserve(size_t rows) {
        reserve_large(is_set_, rows);
        reserve_large(words_, rows);
    }
    /// New rows have no value.
    void resize(size_t rows) {
        if (rows > words_.capacity()) reserve(std::max(rows, 2 * size()));
        is_set_.resize(rows);
        words_.resize(rows);
    }
    /// Threads may set different rows at once.
    void set(size_t row, std::optional<uint64_t> word) noexcept {
        is_set_[row] = word ? 1 : 0;
        words_[row] = word.value_or(0);
    }
    void push_back(std::optional<uint64_t> word) {
        if (size() == words_.capacity()) reserve(2 * size() + 1);
        is_set_.push_back(word ? 1 : 0);
        words_.push_back(word.value_or(0));
    }

    /// Adds the text to texts() if it is new.
    uint64_t word_of(std::string_view text) {
        if (const auto found = places_.find(text); found != places_.end()) return found->second;
        texts_.emplace_back(text);
        return places_[texts_.back()] = texts_.size() - 1;
    }

private:
    struct TextHash : std::hash<std::string_view> {
        using is_transparent = void;
    };

    std::vector<uint64_t> words_;
    std::vector<uint8_t> is_set_;
    std::vector<std::string> texts_;
    std::unordered_map<std::string, uint64_t, TextHash, std::equal_to<>> places_;
};

}  // namespace teseo::detail
