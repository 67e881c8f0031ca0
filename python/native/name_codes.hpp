#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

namespace teseo::python {

/// Numbers the names in some columns, in the order in which they come.
///
/// With many names, each look-up misses the cache. So a short name lies in the table itself, and waits for some others,
/// whose places there are loaded together.
class NameCodes {
public:
    /// `code` gets the number by the time that finish() returns.
    void look_up(std::string_view name, uint64_t& code);
    void finish();

    /// By code, after finish().
    const std::deque<std::string>& names() const noexcept { return names_; }

private:
    /// The bytes of a short name with its size in the last, or a long name's hash and `long_mark`.
    using Spelling = std::array<uint64_t, 3>;

    struct alignas(32) Entry {
        Spelling spelling;
        uint64_t code_after;  // 0 if it is vacant
    };

    struct Waiting {
        Spelling spelling;
        uint64_t hash;
        uint64_t* code;
    };

    uint64_t code_of(const Spelling& spelling, uint64_t hash, std::string_view long_name);
    void grow();

    std::deque<std::string> names_;
    std::vector<Entry> entries_ = std::vector<Entry>(16);
    std::array<Waiting, 64> queue_{};
    size_t queued_ = 0;
};

}  // namespace teseo::python
