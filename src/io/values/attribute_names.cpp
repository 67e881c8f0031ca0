#include "io/values/attribute_names.hpp"

#include <set>
#include <utility>

#include "engine/base/time_column.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {

std::vector<std::string> rename_reserved(std::vector<std::string>& names, OwnColumns own, Case letters) {
    const detail::Bearer bearer = own == OwnColumns::of_vertices ? detail::Bearer::vertex : detail::Bearer::edge;
    std::vector<std::string> warnings;
    std::set<std::string> taken(names.begin(), names.end());
    std::set<std::string> earlier;
    for (std::string& name : names) {
        const std::string heading = letters == Case::any ? lower_case(name) : name;
        const bool is_own =
            detail::is_own_column(bearer, heading) || (own == OwnColumns::of_rows && heading == detail::time_heading);
        if (earlier.insert(name).second && !is_own && !name.empty()) continue;
        std::string free = name + '_';
        while (!taken.insert(free).second) free += '_';
        warnings.push_back("the attribute " + quote(name) + " is kept as " + quote(free) + ", since the " +
                           spell(bearer) + " have such a column already");
        name = std::move(free);
    }
    return warnings;
}

std::vector<std::string> rename_reserved(std::vector<AttributeColumn>& columns, OwnColumns own, Case letters) {
    std::vector<std::string> names;
    names.reserve(columns.size());
    for (const AttributeColumn& column : columns) names.push_back(column.attribute().name);
    std::vector<std::string> warnings = rename_reserved(names, own, letters);
    for (size_t at = 0; at < columns.size(); ++at) detail::ColumnAccess::rename(columns[at], std::move(names[at]));
    return warnings;
}

}  // namespace teseo::io
