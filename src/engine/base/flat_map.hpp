#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "engine/base/key.hpp"
#include "engine/base/prefetch.hpp"
#include "teseo/detail/base/large_vector.hpp"

namespace teseo::detail {

/// A hash table with linear probing, whose look-ups can be started ahead so that their cache misses overlap. K is the
/// id of a vertex, or a Key of two. A reference to a value lasts until the next key is added or erased.
template <class K, class Value>
class FlatMap {
public:
    size_t size() const noexcept { return size_; }

    void prefetch(K key) const noexcept {
        if (!entries_.empty()) detail::prefetch(&entries_[home_of(key)], sizeof(Entry));
    }

    const Value* find(K key) const noexcept {
        if (entries_.empty()) return nullptr;
        const Entry& entry = entries_[place_of(key)];
        return entry.is_taken() ? &entry.value : nullptr;
    }
    Value* find(K key) noexcept { return const_cast<Value*>(std::as_const(*this).find(key)); }

    /// Adds the key if it is missing.
    Value& operator[](K key) {
        if (4 * (size_ + 1) > 3 * entries_.size()) resize(std::max<size_t>(16, 2 * entries_.size()));
        Entry& entry = entries_[place_of(key)];
        size_ += entry.is_taken() ? 0U : 1U;
        entry.key = key;
        return entry.value;
    }

    /// For a key that is there. Those that have had to pass its place move up.
    void erase(K key) noexcept {
        size_t hole = place_of(key);
        for (size_t at = next(hole); entries_[at].is_taken(); at = next(at)) {
            if (distance(home_of(entries_[at].key), at) < distance(hole, at)) continue;
            entries_[hole] = std::move(entries_[at]);
            hole = at;
        }
        entries_[hole] = {};
        --size_;
    }

    void reserve(size_t keys) {
        if (4 * keys > 3 * entries_.size()) resize(std::max(keys + keys / 2 + 16, entries_.size() * 3 / 2));
    }
    /// Gives memory back if it has far too much.
    void shrink() {
        if (entries_.size() > 8 * size_ + 1024) resize(2 * size_ + 16);
    }

    /// Calls `visit(key, value)`, in no order.
    template <class Visit>
    void for_each(Visit visit) const {
        for (const Entry& entry : entries_) {
            if (entry.is_taken()) visit(entry.key, entry.value);
        }
    }

private:
    struct Entry {
        /// No vertex has the greatest id.
        static constexpr K vacant = [] {
            if constexpr (std::is_same_v<K, Key>)
                return Key::max();
            else
                return max_word;
        }();

        bool is_taken() const noexcept { return key != vacant; }

        K key = vacant;
        Value value{};
    };

    static uint64_t hash_of(uint64_t id) noexcept { return mix(id); }
    static uint64_t hash_of(Key key) noexcept { return mix(mix(key.first) + key.second); }

    size_t home_of(K key) const noexcept {
        return static_cast<size_t>(Key::Number{hash_of(key)} * entries_.size() >> 64U);
    }
    size_t next(size_t at) const noexcept { return at + 1 != entries_.size() ? at + 1 : 0; }
    size_t distance(size_t from, size_t to) const noexcept { return to - from + (to < from ? entries_.size() : 0); }

    size_t place_of(K key) const noexcept {
        size_t at = home_of(key);
        while (entries_[at].key != key && entries_[at].is_taken()) at = next(at);
        return at;
    }

    void resize(size_t places) {
        std::vector<Entry> others;
        others.reserve(places);
        advise_huge_pages(others.data(), places * sizeof(Entry));
        others.resize(places);
        entries_.swap(others);
        for (Entry& entry : others) {
            if (entry.is_taken()) entries_[place_of(entry.key)] = std::move(entry);
        }
    }

    std::vector<Entry> entries_;
    size_t size_ = 0;
};

}  // namespace teseo::detail
