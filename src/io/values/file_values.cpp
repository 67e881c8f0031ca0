#include "io/values/file_values.hpp"

#include <algorithm>
#include <utility>

#include "engine/base/value_text.hpp"
#include "io/columns/sample.hpp"
#include "io/options.hpp"
#include "io/text/cells.hpp"
#include "io/text/fields.hpp"
#include "io/text/weights.hpp"
#include "io/values/attribute_names.hpp"

namespace teseo::io {
namespace {

using detail::ColumnAccess;
using detail::parse_value;
using Form = FileValues::Form;
using Named = std::vector<std::string>;

/// In a column of texts, only the first is one: NA is also Namibia.
bool is_missing_mark(std::string_view text, AttributeType type) noexcept {
    return text == "\\N" || (type != AttributeType::text && is_one_of(text, "NA N/A n/a #N/A NULL null None NaT <NA>"));
}

/// A code such as 007, +4722 or one of twenty digits would not come back as it was.
bool is_plain_number(std::string_view text) {
    if (text.starts_with('+')) return false;
    const std::string_view digits = text.substr(text.starts_with('-') ? 1 : 0);
    if (digits.size() > 1 && digits[0] == '0' && digits[1] >= '0' && digits[1] <= '9') return false;
    return looks_numeric(digits) || is_one_of(digits, "inf nan Inf NaN INF NAN Infinity");
}

bool has_only_digits(std::string_view text) noexcept {
    return text.find_first_not_of("+-0123456789") == std::string_view::npos;
}

}  // namespace

FileValues::Id FileValues::id_of(std::string_view name) {
    if (const auto known = ids_.find(name); known != ids_.end()) return known->second;
    return ids_.emplace(name, add(name)).first->second;
}

FileValues::Id FileValues::add(std::string_view name) {
    constexpr size_t most = size_t{1} << 20U;
    if (attributes_.size() == most) lines_.fail("it has more than a million different attributes");
    const auto* all = std::get_if<bool>(&options_.attributes);
    const auto* named = std::get_if<Named>(&options_.attributes);
    std::string spelling =
        named != nullptr || (all != nullptr && *all) ? spellings_.in_utf8(name, "heading") : std::string(name);
    const bool is_wanted = (all != nullptr && *all) || (named != nullptr && std::ranges::count(*named, spelling) != 0);
    attributes_.push_back({std::move(spelling), is_wanted});
    attributes_.back().time_rating = rate_as_time(name);
    return attributes_.size() - 1;
}

void FileValues::declare(Id id, AttributeType type) {
    using enum AttributeType;
    std::optional<AttributeType>& declared = attributes_[id].declared;
    const bool are_numbers = (declared == integer && type == real) || (declared == real && type == integer);
    const AttributeType joint = are_numbers ? real : text;
    declared = declared.value_or(type) == type ? type : joint;
}

void FileValues::set_default(Id id, std::string_view text) {
    attributes_[id].has_values |= !text.empty();
    if (attributes_[id].is_wanted && !text.empty()) attributes_[id].default_text = spellings_.in_utf8(text, "value");
}

void FileValues::set(Id id, size_t row, std::string_view text, Form form) {
    Gathered& attribute = attributes_[id];
    if (form == Form::bare && (text.empty() || is_missing_mark(text, AttributeType::text))) return;
    attribute.has_values |= !text.empty();
    if (!attribute.is_gathered()) return;
    if (std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; })) {
        attribute.bytes += text;
    } else {
        attribute.bytes += spellings_.in_utf8(text, "value");
    }
    attribute.values.push_back({row, attribute.bytes.size(), form});
}

void FileValues::set_cell(Id id, size_t row, std::string_view text, bool is_bare) {
    if (text.starts_with('\'') && value_needs_apostrophe(text)) {
        set(id, row, text.substr(1), Form::text);
    } else {
        set(id, row, text, is_bare ? Form::bare : Form::quoted);
    }
}

/// For any type but text. Nothing if it is not of that type.
std::optional<AttributeValue> FileValues::read_value(std::string_view text, Form form, AttributeType type,
                                                     bool is_declared) const {
    if (form == Form::text && !is_declared) return std::nullopt;
    if (trim(text).empty() || is_missing_mark(trim(text), type)) return AttributeValue();
    if (type == AttributeType::boolean && is_declared && is_one_of(trim(text), "0 1")) return trim(text) == "1";
    if (type != AttributeType::integer && type != AttributeType::real) return parse_value(text, type);
    std::string with_point;
    if (allows_commas_ && text.find(',') != std::string_view::npos) {
        const std::optional<Numeral> numeral = parse_numeral(text);
        if (!numeral || numeral->decimal_mark != ',') return std::nullopt;
        text = with_point = detail::text_of(numeral->value);
    }
    if (is_declared) return parse_value(text, type);
    if (!is_plain_number(trim(text))) return std::nullopt;
    if (type == AttributeType::integer || !has_only_digits(trim(text))) return parse_value(text, type);
    const std::optional<AttributeValue> whole = parse_value(text, AttributeType::integer);
    const bool is_exact = whole && detail::real_from(static_cast<uint64_t>(std::get<int64_t>(*whole)));
    return is_exact ? parse_value(text, type) : std::nullopt;
}

/// Nothing if a value is not of that type, which is then the `misfit`; or if there is no value, and nothing to say so.
std::optional<AttributeColumn> FileValues::read_as(const Gathered& attribute, AttributeType type, size_t rows,
                                                   std::string& misfit) {
    AttributeColumn column({attribute.name, type});
    detail::Words& words = ColumnAccess::words(column);
    uint64_t replaced = 0;
    bool has_any = attribute.declared.has_value();
    std::optional<uint64_t> word;
    const auto read_word = [&](std::string_view text, Form form) {
        const std::optional<AttributeValue> value = type != AttributeType::text
                                                        ? read_value(text, form, type, attribute.declared.has_value())
                                                        : AttributeValue();
        if (value) word = type != AttributeType::text ? detail::word_of(*value, words) : words.word_of(text);
        if (!value) misfit = text;
        has_any |= word.has_value();
        return value.has_value();
    };
    for (size_t index = 0; const auto& [row, end, form] : attribute.values) {
        if (!read_word(attribute.text(index++), form)) return std::nullopt;
        if (row >= words.size()) words.resize(std::max(row + 1, rows));
        replaced += words[row] && words[row] != word ? 1U : 0U;
        words.set(row, word);
    }
    words.resize(rows);
    if (attribute.default_text) {
        if (!read_word(*attribute.default_text, Form::quoted)) return std::nullopt;
        for (size_t row = 0; row < rows; ++row) words.set(row, words[row] ? words[row] : word);
    }
    if (!has_any && type != AttributeType::text) return std::nullopt;
    if (replaced != 0)
        warn("some " + std::string(spell(bearer_)) + " have more than one " + quote(attribute.name) +
             ", and the last is kept (" + std::to_string(replaced) + " dropped in all)");
    return column;
}

/// Texts are ordered by their bytes, which would surprise whoever takes them for numbers or times.
void FileValues::warn_of_text(const Gathered& attribute) {
    size_t numbers = 0;
    size_t dates = 0;
    std::string_view no_number;
    std::string_view no_time;
    for (size_t index = 0; index < attribute.values.size(); ++index) {
        const std::string_view text = trim(attribute.text(index));
        if (attribute.values[index].form == Form::text) return;
        if (looks_numeric(text) || (allows_commas_ && is_number(text))) {
            ++numbers;
            continue;
        }
        dates += is_time(text) ? 1U : 0U;
        if (is_missing_mark(text, AttributeType::real)) continue;
        if (no_number.empty()) no_number = text;
        if (no_time.empty() && !parse_value(text, AttributeType::time)) no_time = text;
    }
    const std::string start = "the attribute " + quote(attribute.name) + " is kept as text, since ";
    if (2 * numbers > attribute.values.size() && !no_number.empty())
        warn(start + quote(no_number) + " is no plain number");
    if (2 * dates > attribute.values.size() && !no_time.empty())
        warn(start + quote(no_time) + " is no time in ISO 8601, such as 2024-01-31");
}

void FileValues::warn_of_points(const Gathered& attribute) {
    std::string_view doubtful;
    for (size_t index = 0; index < attribute.values.size(); ++index) {
        const std::string_view text = attribute.text(index);
        const std::optional<Numeral> numeral =
            text.find('.') != std::string_view::npos ? parse_numeral(text) : std::nullopt;
        if (numeral && numeral->decimal_mark == '.' && !numeral->doubtful) return;
        if (numeral && numeral->doubtful && doubtful.empty()) doubtful = text;
    }
    if (!doubtful.empty())
        warn("the point in " + quote(doubtful) + " of the attribute " + quote(attribute.name) +
             " is taken as decimal; if it parts thousands, leave it out");
}

AttributeColumn FileValues::column_of(const Gathered& attribute, size_t rows) {
    using enum AttributeType;
    std::string misfit;
    if (attribute.declared) {
        if (std::optional<AttributeColumn> column = read_as(attribute, *attribute.declared, rows, misfit))
            return std::move(*column);
        warn("the attribute " + quote(attribute.name) + " is declared as " + detail::spell(*attribute.declared) +
             ", and is kept as text, since it has " + quote(misfit));
    } else {
        for (const AttributeType type : {boolean, integer, real, time}) {
            std::optional<AttributeColumn> column = read_as(attribute, type, rows, misfit);
            if (column && type == real && allows_commas_) warn_of_points(attribute);
            if (column) return std::move(*column);
        }
        warn_of_text(attribute);
    }
    return read_as(attribute, text, rows, misfit).value();
}

void FileValues::finish(size_t rows) {
    constexpr size_t most_columns = 1024;
    std::vector<AttributeColumn>& columns = bearer_ == Bearer::vertex ? file_.vertex_attributes : file_.edge_attributes;
    if (seeks_times_) take_times(rows);
    Named surplus;
    for (Gathered& attribute : attributes_) {
        if (attribute.is_excluded) continue;
        const bool is_lost =
            attribute.has_parts || (attribute.has_values && !attribute.is_wanted && attribute.is_missed);
        if (is_lost && std::ranges::count(file_.left_out, attribute.name) == 0 && file_.left_out.size() < most_columns)
            file_.left_out.push_back(attribute.name);
        if (!attribute.is_wanted || (attribute.values.empty() && !attribute.default_text && !keeps_empty_)) continue;
        if (file_.vertex_attributes.size() + file_.edge_attributes.size() < most_columns) {
            columns.push_back(column_of(attribute, rows));
        } else {
            surplus.push_back(attribute.name);
        }
        attribute = {};
    }
    if (!surplus.empty()) warn("a graph has at most 1,024 attributes, so these are left out: " + list_names(surplus));
    const OwnColumns of_edges = options_.multigraph ? OwnColumns::of_rows : OwnColumns::of_edges;
    for (const std::string& warning :
         rename_reserved(columns, bearer_ == Bearer::vertex ? OwnColumns::of_vertices : of_edges, Case::exact))
        warn(warning);
}

bool value_needs_apostrophe(std::string_view text) {
    if (needs_apostrophe(text)) return true;
    text.remove_prefix(std::min(text.find_first_not_of('\''), text.size()));
    return text.find_first_of("\t\r") == 0 || parse_value(text, AttributeType::boolean) ||
           parse_value(text, AttributeType::real) || parse_value(text, AttributeType::time) ||
           trim(text).find_first_of("=+-@") == 0;
}

std::string list_names(const std::vector<std::string>& names) {
    constexpr size_t most = 40;
    std::string list;
    for (size_t at = 0; at < std::min(names.size(), most); ++at)
        list.append(at == 0 ? "" : ", ").append(quote(names[at]));
    return names.size() > most ? list + " and " + std::to_string(names.size() - most) + " more" : list;
}

void account_for_attributes(GraphFile& file, const std::string& file_name, const ReadOptions& options) {
    const auto* all = std::get_if<bool>(&options.attributes);
    if (const auto* named = std::get_if<Named>(&options.attributes)) {
        Named kept;
        for (const auto* columns : {&file.vertex_attributes, &file.edge_attributes})
            for (const AttributeColumn& column : *columns) kept.push_back(column.attribute().name);
        for (const std::string& name : *named) {
            if (std::ranges::count(kept, name) + std::ranges::count(kept, name + '_') != 0) continue;
            kept.insert(kept.end(), file.left_out.begin(), file.left_out.end());
            throw FileError(message_in(file_name, 0,
                                       "it has no values of an attribute " + quote(name) +
                                           (kept.empty() ? "" : "; it has " + list_names(kept))));
        }
    } else if (!file.left_out.empty() && (all == nullptr || *all)) {
        file.warnings.push_back(
            message_in(file_name, 0,
                       "left out the attributes " + list_names(file.left_out) +
                           (all != nullptr ? ", whose values have parts"
                                           : "; to keep them, say so" + advise(Option::attributes))));
    }
}

}  // namespace teseo::io
