#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/base/key.hpp"

namespace teseo::detail {

/// A table as it has come from disk, while its type is unknown.
class EncodedRows {
public:
    explicit EncodedRows(std::string_view type_name) : type_name(type_name) {}

    /// Puts a row, or with no value erases it.
    void write(Key key, std::optional<std::string_view> value) {
        rows_.push_back({key, bytes_.size(), value ? value->size() : erased});
        bytes_.append(value.value_or("")) += '\0';  // so that the offsets tell the order of the writes
    }

    /// After the last write(), and before all that follows.
    void settle() {
        const auto order = [](const Row& row) { return std::pair(row.key.number(), row.offset); };
        if (!std::ranges::is_sorted(rows_, {}, order)) std::ranges::sort(rows_, {}, order);
        size_t kept = 0;
        for (size_t i = 0; i < rows_.size(); ++i) {
            const bool last = i + 1 == rows_.size() || rows_[i + 1].key != rows_[i].key;
            if (last && rows_[i].size != erased) rows_[kept++] = rows_[i];
        }
        rows_.resize(kept);
    }

    size_t size() const noexcept { return rows_.size(); }
    size_t bytes() const noexcept { return bytes_.capacity() + rows_.capacity() * sizeof(Row); }
    size_t value_bytes() const noexcept { return bytes_.size(); }
    std::optional<std::string_view> find(Key key) const noexcept {
        const auto row =
            std::ranges::lower_bound(rows_, key.number(), {}, [](const Row& at) { return at.key.number(); });
        if (row == rows_.end() || row->key != key) return std::nullopt;
        return value(static_cast<size_t>(row - rows_.begin()));
    }
    Key key(size_t index) const noexcept { return rows_[index].key; }
    std::string_view value(size_t index) const noexcept {
        return {bytes_.data() + rows_[index].offset, rows_[index].size};
    }

    const std::string type_name;

private:
    static constexpr size_t erased = SIZE_MAX;

    struct Row {
        Key key;
        size_t offset;
        size_t size;
    };

    std::vector<Row> rows_;
    std::string bytes_;
};

}  // namespace teseo::detail
