#include "engine/memstore/catalog/later_rows.hpp"

#include <algorithm>
#include <iterator>

#include "engine/base/geometry.hpp"

namespace teseo::detail {

bool LaterRows::write(const EncodedRows& base, Key key, Timestamp time, std::optional<std::string_view> value,
                      const Horizon& horizon) {
    Version version{time, std::optional<std::string>(value)};
    std::vector<Version>& versions = rows_[key];
    const bool was_present = versions.empty() ? base.find(key).has_value() : versions.back().value.has_value();
    ++writes_since_fold_;
    if (!versions.empty() && versions.back().time == time) {
        versions.back() = std::move(version);
        return was_present;
    }
    if (versions.size() >= 2 && !horizon.needs(versions.end()[-2].time, versions.back().time))
        versions.erase(versions.end() - 2);
    versions.push_back(std::move(version));
    return was_present;
}

void LaterRows::take_back(Timestamp time) noexcept {
    for (auto& [key, versions] : rows_) {
        if (!versions.empty() && versions.back().time == time) versions.pop_back();
    }
}

std::shared_ptr<const EncodedRows> LaterRows::over(const EncodedRows& base, Timestamp time) const {
    const auto rows = std::make_shared<EncodedRows>(base.type_name);
    size_t next = 0;  // of the base
    for (const auto& [key, versions] : rows_) {
        const auto unseen = std::ranges::upper_bound(versions, time, {}, &Version::time);
        if (unseen == versions.begin()) continue;
        for (; next < base.size() && base.key(next) <= key; ++next) {
            if (base.key(next) != key) rows->write(base.key(next), base.value(next));
        }
        if (const std::optional<std::string>& value = std::prev(unseen)->value) rows->write(key, *value);
    }
    for (; next < base.size(); ++next) rows->write(base.key(next), base.value(next));
    return rows;
}

StoredRows LaterRows::written(const EncodedRows& base, Timestamp from, Timestamp to) const {
    StoredRows rows;
    for (const auto& [key, versions] : rows_) {
        const auto unseen = std::ranges::upper_bound(versions, to, {}, &Version::time);
        if (unseen == std::ranges::upper_bound(versions, from, {}, &Version::time)) continue;
        rows.emplace_back(
            key, unseen != versions.begin() ? std::prev(unseen)->value : std::optional<std::string>(base.find(key)));
    }
    return rows;
}

void LaterRows::fold_into(std::shared_ptr<const EncodedRows>& base, const Horizon& horizon) {
    if (writes_since_fold_ < (base->size() + rows_.size()) / 4 + (geometry::tiny ? 4 : 1024)) return;
    const Timestamp oldest = horizon.oldest();
    base = over(*base, oldest);
    writes_since_fold_ = 0;
    for (auto& [key, versions] : rows_)
        std::erase_if(versions, [&](const Version& version) { return version.time <= oldest; });
    std::erase_if(rows_, [](const auto& row) { return row.second.empty(); });
}

std::map<Timestamp, std::vector<LaterRows::Write>> LaterRows::by_time() const {
    std::map<Timestamp, std::vector<Write>> writes;
    for (const auto& [key, versions] : rows_) {
        for (const Version& version : versions) writes[version.time].push_back({key, &version.value});
    }
    return writes;
}

}  // namespace teseo::detail
