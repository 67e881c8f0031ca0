#include "name_codes.hpp"

#include <functional>
#include <span>
#include <utility>

#include "engine/base/key.hpp"
#include "engine/base/prefetch.hpp"
#include "teseo/detail/base/large_vector.hpp"

namespace teseo::python {
namespace {

constexpr size_t longest_short = 23;
constexpr uint64_t long_mark = UINT64_MAX;

uint64_t hash_of(const std::array<uint64_t, 3>& words) noexcept {
    return detail::mix(words[0] + detail::mix(words[1] + words[2] * 0x9E3779B97F4A7C15U));
}

bool are_same(const std::array<uint64_t, 3>& one, const std::array<uint64_t, 3>& other) noexcept {
    return ((one[0] ^ other[0]) | (one[1] ^ other[1]) | (one[2] ^ other[2])) == 0;
}

}  // namespace

void NameCodes::look_up(std::string_view name, uint64_t& code) {
    if (name.size() > longest_short) {
        finish();
        const Spelling spelling{std::hash<std::string_view>()(name), 0, long_mark};
        code = code_of(spelling, hash_of(spelling), name);
        return;
    }
    Waiting& place = queue_[queued_];
    place = {{}, 0, &code};
    auto* const bytes = reinterpret_cast<char*>(place.spelling.data());
    name.copy(bytes, name.size());
    bytes[longest_short] = static_cast<char>(name.size());
    if (++queued_ == queue_.size()) finish();
}

void NameCodes::finish() {
    const std::span<Waiting> waiting = std::span(queue_).first(std::exchange(queued_, 0));
    for (Waiting& next : waiting) {
        next.hash = hash_of(next.spelling);
        detail::prefetch(&entries_[next.hash & (entries_.size() - 1)], 2 * sizeof(Entry));
    }
    for (const Waiting& next : waiting) *next.code = code_of(next.spelling, next.hash, {});
}

uint64_t NameCodes::code_of(const Spelling& spelling, uint64_t hash, std::string_view long_name) {
    size_t at = hash & (entries_.size() - 1);
    for (; entries_[at].code_after != 0; at = (at + 1) & (entries_.size() - 1)) {
        const auto& [known, code_after] = entries_[at];
        if (are_same(known, spelling) && (long_name.empty() || names_[code_after - 1] == long_name))
            return code_after - 1;
    }
    const auto* const bytes = reinterpret_cast<const char*>(spelling.data());
    names_.emplace_back(long_name.empty() ? std::string_view(bytes, static_cast<size_t>(bytes[longest_short]))
                                          : long_name);
    entries_[at] = {spelling, names_.size()};
    if (2 * names_.size() > entries_.size()) grow();
    return names_.size() - 1;
}

void NameCodes::grow() {
    std::vector<Entry> others = detail::large_vector<Entry>(2 * entries_.size());
    entries_.swap(others);
    for (const Entry& entry : others) {
        if (entry.code_after == 0) continue;
        size_t at = hash_of(entry.spelling) & (entries_.size() - 1);
        while (entries_[at].code_after != 0) at = (at + 1) & (entries_.size() - 1);
        entries_[at] = entry;
    }
}

}  // namespace teseo::python
