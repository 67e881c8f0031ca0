#include "engine/memstore/attributes/text_codes.hpp"

#include <algorithm>

#include "engine/base/fork.hpp"

namespace teseo::detail {

std::vector<uint64_t> TextCodes::codes_of(std::span<const std::string> texts, Timestamp now) {
    std::vector<uint64_t> codes;
    codes.reserve(texts.size());
    for (const std::string& text : texts) {
        const GuardedLock lock(latch_);
        auto found = codes_.find(text);
        if (found == codes_.end()) {
            if (free_.empty()) {
                free_.reserve(1);
                entries_.emplace_back();
                free_.push_back(entries_.size() - 1);
            }
            auto entry = std::make_unique<Entry>(text, now);
            found = codes_.emplace(entry->text, free_.back()).first;
            entries_[free_.back()] = std::move(entry);
            free_.pop_back();
            text_bytes_ += text.size();
        }
        Timestamp& asked_at = entries_[codes.emplace_back(found->second)]->asked_at;
        asked_at = std::max(asked_at, now);
    }
    return codes;
}

std::string_view TextCodes::text_of(uint64_t code) const noexcept {
    const GuardedLock lock(latch_);
    return entries_[code]->text;
}

size_t TextCodes::bound() const noexcept {
    const GuardedLock lock(latch_);
    return entries_.size();
}

size_t TextCodes::size() const noexcept {
    const GuardedLock lock(latch_);
    return codes_.size();
}

size_t TextCodes::bytes() const noexcept {
    constexpr size_t per_text = sizeof(Entry) + 64;  // with its node in the map
    const GuardedLock lock(latch_);
    return text_bytes_ + per_text * codes_.size() + sizeof(void*) * entries_.capacity();
}

size_t TextCodes::free_others(const std::vector<bool>& kept, Timestamp before) {
    const GuardedLock lock(latch_);
    free_.reserve(entries_.size());
    free_.clear();
    size_t spared = 0;
    for (size_t code = entries_.size(); code-- > 0;) {
        std::unique_ptr<Entry>& entry = entries_[code];
        const bool is_unused = entry && code < kept.size() && !kept[code];
        if (is_unused && entry->asked_at >= before) {
            ++spared;
        } else if (is_unused) {
            text_bytes_ -= entry->text.size();
            codes_.erase(entry->text);
            entry.reset();
        }
        if (!entry) free_.push_back(code);
    }
    return spared;
}

}  // namespace teseo::detail
