#include "data/names/name_index.hpp"

#include <algorithm>
#include <vector>

#include "teseo/detail/transaction/access.hpp"

namespace teseo::detail {
namespace {

/// By FNV-1a. It is stored, and so must stay as it is.
TableKey home_of(std::string_view name) noexcept {
    uint64_t hash = 0xCBF29CE484222325U;
    for (const char byte : name) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001B3U;
    return {0, hash};
}

}  // namespace

NameIndex::Place NameIndex::find(std::string_view name) const {
    for (TableKey key = home_of(name);; ++key.second) {
        const std::optional<uint64_t> id = index_.get(key);
        bool is_it = !id;
        if (id) names_.visit({0, *id}, [&](const std::string& text) { is_it = text == name; });
        if (is_it) return {key, id};
    }
}

std::vector<NameIndex::Place> NameIndex::find_each(std::span<const std::string_view> names) const {
    std::vector<TableKey> keys(names.size());
    std::ranges::transform(names, keys.begin(), home_of);
    std::vector<Place> places(names.size());
    std::ranges::transform(keys, places.begin(), [](TableKey home) { return Place{home, {}}; });
    std::vector<size_t> taken;  // those whose homes are
    std::vector<TableKey> ids;
    Access::raw(index_).find_each(keys, [&](size_t at, uint64_t id) {
        taken.push_back(at);
        ids.push_back({0, id});
    });
    Access::raw(names_).find_each(ids, [&](size_t at, uint64_t payload) {
        if (with_value<std::string>(payload, [&](const std::string& text) { return text == names[taken[at]]; }))
            places[taken[at]].id = ids[at].second;
    });
    for (const size_t at : taken) {
        if (!places[at].id) places[at] = find(names[at]);
    }
    return places;
}

std::optional<uint64_t> NameIndex::find_former(std::string_view name) const {
    const auto was_name_of = [&](uint64_t id) {
        bool was = false;
        for (const uint64_t payload : Access::raw(names_).payloads_seen({0, id})) {
            const Box::Owner share = own_payload<std::string>(payload);
            was |= with_value<std::string>(payload, [&](const std::string& text) { return text == name; });
        }
        return was;
    };
    for (TableKey key = home_of(name);; ++key.second) {
        const std::vector<uint64_t> ids = Access::raw(index_).payloads_seen(key);
        if (ids.empty()) return std::nullopt;
        if (const auto id = std::ranges::find_if(ids, was_name_of); id != ids.end()) return *id;
    }
}

void NameIndex::prefetch(std::span<const std::string_view> names) const {
    std::vector<TableKey> keys(names.size());
    std::ranges::transform(names, keys.begin(), home_of);
    Access::raw(index_).prefetch(keys);
}

void NameIndex::add(std::string_view name, TableKey free, uint64_t id) {
    // The name is found only by way of the keys before it. Writing them conflicts with whoever erases one meanwhile.
    for (TableKey key = home_of(name); key != free; ++key.second) index_.put(key, index_.get(key).value());
    index_.put(free, id);
}

/// The names that have had to pass the key move up, so that no search ends early.
void NameIndex::erase(TableKey taken) {
    TableKey hole = taken;
    for (TableKey key{0, taken.second + 1}; const std::optional<uint64_t> id = index_.get(key); ++key.second) {
        const TableKey home = home_of(names_.get({0, *id}).value());
        if (key.second - home.second < key.second - hole.second) continue;
        index_.put(hole, *id);
        hole = key;
    }
    index_.erase(hole);
}

}  // namespace teseo::detail
