#include "io/text/weights.hpp"

#include <algorithm>

#include "io/text/fields.hpp"

namespace teseo::io {

double Weights::read(std::string_view cell) {
    if (cell.starts_with('{')) cell = look_up_weight(cell);
    if (cell.empty()) return 1;
    const std::optional<double> plain = parse_real(cell);
    const double weight = plain ? *plain : read_with_comma(cell);
    if (point_line_ == 0 && cell.find('.') != std::string_view::npos) point_line_ = lines_.number();
    if (point_line_ != 0 && comma_line_ != 0) {
        lines_.fail("the weights have a point on line " + std::to_string(point_line_) + " and a comma on line " +
                    std::to_string(comma_line_) + ": one of them may part thousands");
    }
    return weight;
}

double Weights::read_with_comma(std::string_view cell) {
    std::string pointed(cell);
    std::ranges::replace(pointed, ',', '.');
    const std::optional<double> weight = parse_real(pointed);
    if (!weight) return require_real(lines_, cell, "the weight");
    if (comma_line_ == 0) {
        comma_line_ = lines_.number();
        first_with_comma_ = cell;
    }
    const std::string_view digits = cell.substr(cell.find_first_not_of("+-"));
    const size_t comma = digits.find(',');
    comma_is_sure_ |= comma == 0 || comma > 3 || digits.front() == '0' || digits.size() - comma != 4;
    return *weight;
}

/// As Python prints one: {'colour': 'red', 'weight': 0.5}, or with np.float64(0.5).
std::string_view Weights::look_up_weight(std::string_view dictionary) const {
    if (!dictionary.ends_with('}')) lines_.fail("the attributes in braces are cut short");
    constexpr std::string_view key = "'weight':";
    size_t at = 0;
    for (int depth = 0;
         depth != 1 || !(dictionary.substr(at).starts_with(key) || dictionary.substr(at).starts_with("\"weight\":"));
         ++at) {
        if (at == dictionary.size()) return {};
        depth += (dictionary[at] == '{' ? 1 : 0) - (dictionary[at] == '}' ? 1 : 0);
    }
    std::string_view value = dictionary.substr(at + key.size());
    value = trim(value.substr(0, value.find_first_of(",}")));
    if (const size_t open = value.find('('); open != std::string_view::npos && value.ends_with(')')) {
        value = value.substr(open + 1, value.size() - open - 2);
    }
    if (value.empty()) lines_.fail("the weight is missing after its key");
    return value;
}

void Weights::finish() const {
    if (comma_line_ == 0 || comma_is_sure_) return;
    lines_.fail_at(comma_line_, "the comma in the weight " + quote(first_with_comma_) +
                                    " may be decimal or part thousands; write a point or no mark");
}

}  // namespace teseo::io
