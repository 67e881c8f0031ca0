#include "io/formats/edge_attributes.hpp"

#include <utility>

#include "io/columns/headings.hpp"
#include "io/columns/sample.hpp"
#include "io/options.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

std::string_view without_space(std::string_view text) {
    const auto is_space = [](char character) { return is_blank(character) || character == '\n'; };
    while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
    return text;
}

}  // namespace

EdgeAttributes::EdgeAttributes(const LineReader& lines, const ReadOptions& options, GraphFile& file)
    : lines_(lines),
      options_(options),
      file_(file),
      request_(request_of(options)),
      values_(lines, options, Bearer::edge, file) {
    if (options.columns.size() > 2) request_.weight = options.columns[2];  // attributes have no positions
}

EdgeAttributes::Id EdgeAttributes::id_of(std::string_view name) {
    if (const auto known = ids_.find(name); known != ids_.end()) return known->second;
    constexpr size_t most = size_t{1} << 16U;
    if (attributes_.size() == most) lines_.fail("the edges have more than 65,536 different attributes");
    Attribute& attribute = attributes_.emplace_back(lines_, name);
    const auto* asked = std::get_if<std::string>(&request_.weight);
    attribute.is_candidate =
        asked != nullptr ? is_same_heading(trim(name), trim(*asked)) : !request_.no_weight && is_weight_heading(name);
    if (asked == nullptr && !request_.guesses_weight) attribute.is_candidate &= is_same_heading(trim(name), "weight");
    const auto* time = std::get_if<std::string>(&options_.time);
    attribute.is_time = options_.multigraph && time != nullptr && asked == nullptr && is_same_heading(name, *time);
    attribute.is_candidate &= !attribute.is_time;
    attribute.is_meant = attribute.is_candidate && (asked != nullptr || rate_heading(name, Role::weight) == 0);
    return ids_.emplace(name, values_.add(name)).first->second;
}

void EdgeAttributes::set_default(Id id, std::string_view text) {
    values_.set_default(id, text);
    Attribute& attribute = attributes_[id];
    const std::string earlier = std::exchange(attribute.default_text, without_space(text));
    if (attribute.is_candidate && !earlier.empty() && earlier != attribute.default_text)
        warn(lines_.number(), "the attribute " + quote(attribute.name) + " has two defaults, and the later counts");
    if (attribute.default_text.empty()) return;
    if (parse_numeral(attribute.default_text)) {
        ++attribute.numbers;
    } else {
        note_word(attribute, attribute.default_text);
    }
}

bool EdgeAttributes::needs_values(const Attribute& attribute) noexcept {
    constexpr uint64_t enough = 200;  // to tell numbers from words, as for a table
    return attribute.is_candidate || attribute.numbers + attribute.words < enough;
}

void EdgeAttributes::set(Id id, std::string_view text, FileValues::Form form) {
    values_.set(id, file_.edges.size(), text, form);
    text = without_space(text);
    Attribute& attribute = attributes_[id];
    if (text.empty() || !needs_values(attribute)) return;
    const size_t edge = file_.edges.size();
    const std::optional<double> number = attribute.weights.try_read(text, attribute.is_candidate ? edge : 0);
    if (!number) {
        note_word(attribute, text);
        return;
    }
    ++attribute.numbers;
    attribute.all_times =
        attribute.all_times && (is_time(text) || (options_.multigraph && attribute.name == detail::time_heading));
    if (!attribute.is_candidate) return;
    std::vector<Value>& values = attribute.values;
    if (values.empty() || values.back().edge != edge) {
        values.push_back({edge, *number});
    } else if (std::exchange(values.back().number, *number) != *number && attribute.overridden++ == 0) {
        attribute.overridden_line = lines_.number();
    }
}

void EdgeAttributes::pass_over(Id id) {
    values_.pass_over(id);
    Attribute& attribute = attributes_[id];
    if (attribute.is_candidate && !std::exchange(attribute.has_parts, true))
        warn(lines_.number(),
             "the attribute " + quote(attribute.name) + " is a list, and so is not read as the weight");
}

void EdgeAttributes::note_word(Attribute& attribute, std::string_view text) const {
    if (attribute.words++ != 0) return;
    constexpr size_t enough = 100;
    attribute.first_word = text.substr(0, enough);
    attribute.first_word_line = lines_.number();
}

/// A usual heading over text, such as the "value" of a relation, makes no weight unless the file or the user says so.
bool EdgeAttributes::is_offered(const Attribute& attribute) {
    if (attribute.numbers + attribute.words == 0 || attribute.is_time) return false;
    return attribute.is_meant || attribute.typed_numeric || attribute.numbers >= attribute.words;
}

void EdgeAttributes::finish() {
    std::vector<Heading> headings;
    std::vector<Attribute*> offered;
    for (Attribute& attribute : attributes_) {
        if (!is_offered(attribute) && !is_asked(request_.weight)) continue;
        headings.push_back({.text = attribute.name,
                            .numbers = attribute.words == 0,
                            .mixed = attribute.words != 0 && attribute.numbers >= attribute.words,
                            .times = attribute.all_times});
        offered.push_back(&attribute);
    }
    std::vector<std::string> doubts;
    std::optional<size_t> chosen;
    try {
        chosen =
            choose_weight(headings, request_,
                          {spell(Option::columns), spell(Option::columns, "source,target,NAME"), "attribute"}, doubts);
    } catch (const ColumnError& error) {
        lines_.fail_at(0, error.what());
    }
    for (const std::string& doubt : doubts) warn(0, doubt);
    if (chosen) {
        take_weights(*offered[*chosen]);
        const Id id = id_of(offered[*chosen]->name);
        offered[*chosen]->is_meant ? values_.exclude(id) : values_.spare_warning(id);
    }
    values_.finish(file_.edges.size());
    for (const Attribute& attribute : attributes_) {
        if (!chosen && attribute.is_meant && attribute.typed_numeric && !file_.edges.empty())
            warn(0, "all weights are 1: the attribute " + quote(attribute.name) + " has no values");
        const bool has_digits = attribute.numbers != 0 || has_digit(attribute.first_word);
        const bool matters = attribute.is_candidate || (!chosen && !request_.no_weight && request_.guesses_weight &&
                                                        is_amount_heading(attribute.name));
        if (!matters || is_offered(attribute) || !has_digits) continue;
        warn(attribute.first_word_line, std::string(chosen ? "" : "all weights are 1: ") + "the attribute " +
                                            quote(attribute.name) + " is not read as the weight, since " +
                                            quote(attribute.first_word) + " is no number");
    }
}

void EdgeAttributes::take_weights(Attribute& attribute) {
    if (attribute.words != 0 && !attribute.is_meant && attribute.typed_text) {
        warn(attribute.first_word_line,
             "the weight " + quote(attribute.first_word) + " is no number, and counts as missing");
    } else if (attribute.words != 0) {
        lines_.fail_at(attribute.first_word_line, "the weight is " + quote(attribute.first_word) +
                                                      ", which is not a number that a double can hold");
    }
    std::vector<WeightedEdge>& edges = file_.edges;
    const bool has_default = parse_numeral(attribute.default_text).has_value();
    MissingWeights missing;
    auto value = attribute.values.begin();
    for (size_t edge = 0; edge < edges.size(); ++edge) {
        if (value != attribute.values.end() && value->edge == edge) {
            edges[edge].weight = (value++)->number;
        } else if (has_default) {
            edges[edge].weight = attribute.weights.read(attribute.default_text, edge);
        } else {
            missing.note(0);
        }
    }
    attribute.weights.finish(edges, file_.warnings);
    missing.report(lines_, edges.size(), file_.warnings, true);
    if (attribute.overridden == 0) return;
    warn(attribute.overridden_line, "an edge has more than one " + quote(attribute.name) +
                                        ", and only one is its weight (" + std::to_string(attribute.overridden) +
                                        " dropped in all)");
}

}  // namespace teseo::io
