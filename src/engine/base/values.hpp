// Values of attributes on their way into the engine or out of it.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/base/key.hpp"
#include "teseo/attribute_values.hpp"
#include "teseo/errors.hpp"

namespace teseo::detail {

/// What has a value. The numbers are stored.
enum class Bearer : uint8_t { vertex = 0, edge = 1 };

/// Values, a filter or a name that do not fit. The Python package has a class for each cause.
class Misfit : public LogicalError {
public:
    enum class Cause { other, type, unknown_name };

    explicit Misfit(const std::string& message, Cause cause = Cause::other, Origin origin = {})
        : LogicalError(message, origin), cause(cause) {}

    Cause cause;
};

struct ColumnAccess {
    static Words& words(AttributeColumn& column) noexcept { return column.words_; }
    static const Words& words(const AttributeColumn& column) noexcept { return column.words_; }
    static void rename(AttributeColumn& column, std::string name) noexcept { column.attribute_.name = std::move(name); }
};

/// Some values of one attribute. The key of a vertex is (0, id), and that of an undirected edge has the lower end
/// first.
struct KeyedValues {
    KeyedValues(Bearer bearer, Attribute attribute) : bearer(bearer), column(std::move(attribute)) {}

    const Words& words() const noexcept { return ColumnAccess::words(column); }
    Words& words() noexcept { return ColumnAccess::words(column); }

    Bearer bearer;
    std::vector<Key> keys;
    AttributeColumn column;
};

/// Whether two values of one type are the same, where `one` and `other` hold their texts.
bool is_same_value(AttributeType type, const Words& one, size_t row, const Words& other, size_t other_row) noexcept;

/// A text is added to those of `words`.
std::optional<uint64_t> word_of(const AttributeValue& value, Words& words);

/// Those of some rows, in that order.
AttributeColumn rows_of(const AttributeColumn& column, std::span<const size_t> rows);

/// A column with one row. Without a value, it has any type.
AttributeColumn as_one_row(std::string name, const AttributeValue& value);
std::vector<AttributeColumn> as_one_row(const AttributeValues& values);

/// Throws unless each has so many rows, and a name of its own.
void require_fitting(std::span<const AttributeColumn> columns, size_t rows);
/// Whether any row has a value.
bool has_any(const Words& words) noexcept;
/// The values of a column of another type. Throws unless the attribute can take them.
Words converted(const AttributeColumn& given, const Attribute& attribute);

/// The word of the real that is equal to that of an integer, if there is one.
std::optional<uint64_t> real_from(uint64_t integer) noexcept;

/// As in "an integer".
const char* spell(AttributeType type) noexcept;

/// "vertices" or "edges".
inline const char* spell(Bearer bearer) noexcept { return bearer == Bearer::vertex ? "vertices" : "edges"; }

/// The name of the column that their table has beside the attributes.
inline bool is_own_column(Bearer bearer, std::string_view name) noexcept {
    return bearer == Bearer::vertex ? name == "vertex" : name == "source" || name == "target" || name == "weight";
}

/// How many attributes a graph can have.
inline constexpr size_t most_attributes = 1024;
[[noreturn]] void refuse_surplus(const std::string& name);

/// For a name that is not among those that there are.
[[noreturn]] void refuse_attribute(Bearer bearer, std::string_view name, const std::vector<Attribute>& known);

/// For a value of the type `given`, in a row of a batch if there is one.
[[noreturn]] void refuse_type(const Attribute& attribute, AttributeType given, std::optional<size_t> row);

}  // namespace teseo::detail
