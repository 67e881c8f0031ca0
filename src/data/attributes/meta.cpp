// A table has a row for each hash of a key, with the entries whose keys have that hash.
#include "teseo/meta.hpp"

#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <variant>

#include "teseo/detail/base/value_hash.hpp"
#include "teseo/errors.hpp"
#include "teseo/layer.hpp"

namespace teseo {
namespace {

/// The last is the nanoseconds of a time.
using MetaValue = std::variant<bool, int64_t, double, std::string, std::tuple<int64_t>>;
using MetaRow = std::map<std::string, MetaValue>;

layer::Space meta_space(const Transaction& transaction) { return {transaction, "table of meta values", ".meta"}; }

std::optional<Table<MetaRow>> meta_table(const Transaction& transaction) {
    const layer::Space space = meta_space(transaction);
    return space.contains("") ? std::optional(space.table<MetaRow>("")) : std::nullopt;
}

TableKey meta_key(const std::string& key) { return {0, detail::hash_of_value(key)}; }

AttributeValue from_stored(const MetaValue& stored) {
    return std::visit(
        []<class T>(const T& value) -> AttributeValue {
            if constexpr (std::is_same_v<T, std::tuple<int64_t>>) {
                return Time(std::chrono::nanoseconds(std::get<0>(value)));
            } else {
                return value;
            }
        },
        stored);
}

}  // namespace

AttributeValue Meta::get(std::string_view key) const {
    const std::string text(key);
    const std::optional<Table<MetaRow>> table = meta_table(transaction_);
    const std::optional<MetaRow> row = table ? table->get(meta_key(text)) : std::nullopt;
    return row && row->contains(text) ? from_stored(row->at(text)) : AttributeValue();
}

AttributeValues Meta::all() const {
    AttributeValues values;
    if (const std::optional<Table<MetaRow>> table = meta_table(transaction_)) {
        table->scan([&](TableKey, const MetaRow& row) {
            for (const auto& [key, value] : row) values.emplace(key, from_stored(value));
        });
    }
    return values;
}

void Meta::set(std::string_view key, const AttributeValue& value) try {
    const std::string text(key);
    layer::atomically(transaction_, [&] {
        std::optional<Table<MetaRow>> table = meta_table(transaction_);
        if (!table) table = meta_space(transaction_).create_table<MetaRow>("");
        MetaRow row = table->get(meta_key(text)).value_or(MetaRow());
        const auto put = [&]<class T>(const T& given) {
            if constexpr (std::is_same_v<T, std::monostate>) {
                row.erase(text);
            } else if constexpr (std::is_same_v<T, Time>) {
                row[text] = std::tuple<int64_t>(given.time_since_epoch().count());
            } else {
                row[text] = given;
            }
        };
        std::visit(put, value);
        row.empty() ? void(table->erase(meta_key(text))) : table->put(meta_key(text), std::move(row));
    });
} catch (const TransactionConflict&) {
    throw TransactionConflict("the meta value '" + std::string(key) +
                              "' cannot be written, since another transaction has written it, or the database's first");
}

}  // namespace teseo
