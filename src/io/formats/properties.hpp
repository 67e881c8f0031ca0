#pragma once

#include <climits>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "io/text/fields.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

/// The lines "graph.NAME.key = value" that describe a Graphalytics data set.
class Properties {
public:
    explicit Properties(LineReader& lines) : file_(lines.name()) {
        while (const std::optional<std::string_view> line = next_content(lines, "#!")) {
            const size_t mark = line->find_first_of("=:");
            if (mark == std::string_view::npos) lines.fail("a property is 'key = value', and this is " + quote(*line));
            values_[lower_case(trim(line->substr(0, mark)))] = {std::string(trim(line->substr(mark + 1))),
                                                                lines.number()};
        }
    }

    /// The value for a key of the graph, whatever that is called.
    std::optional<std::string> text(std::string_view key) const {
        const Value* value = find(key);
        return value != nullptr ? std::optional(value->text) : std::nullopt;
    }

    std::optional<uint64_t> whole(std::string_view key, uint64_t most = UINT64_MAX - 1) const {
        if (find(key) == nullptr) return std::nullopt;
        const std::optional<uint64_t> number = parse_whole(find(key)->text);
        if (!number || *number > most) refuse(key, "a whole number from 0 to " + std::to_string(most));
        return number;
    }

    std::optional<int> count(std::string_view key) const {
        const std::optional<uint64_t> number = whole(key, INT_MAX);
        return number ? std::optional(static_cast<int>(*number)) : std::nullopt;
    }

    std::optional<double> share(std::string_view key) const {
        if (find(key) == nullptr) return std::nullopt;
        const double number = parse_real(find(key)->text).value_or(-1);
        if (const bool in_range = number >= 0 && number <= 1; !in_range) refuse(key, "a number from 0 to 1");
        return number;
    }

    Direction direction() const {
        const std::string directed = lower_case(text("directed").value_or("false"));
        if (directed != "true" && directed != "false") refuse("directed", "true or false");
        return directed == "true" ? Direction::directed : Direction::undirected;
    }

    void require_count(std::string_view key, uint64_t found) const {
        if (whole(key).value_or(found) != found)
            refuse(key, "the " + std::to_string(found) + " that the file has: is that cut short?");
    }

    [[noreturn]] void refuse(std::string_view key, const std::string& wanted) const {
        throw FileError(message_in(file_, find(key)->line,
                                   std::string(key) + " is " + quote(find(key)->text) + ", which is not " + wanted));
    }

private:
    struct Value {
        std::string text;
        uint64_t line;
    };

    const Value* find(std::string_view key) const {
        const std::string ending = std::string(".").append(key);
        const Value* found = nullptr;
        for (const auto& [name, value] : values_) {
            if (!name.ends_with(ending) && name != key) continue;
            if (found != nullptr)
                throw FileError(message_in(file_, value.line, "the file describes more than one graph"));
            found = &value;
        }
        return found;
    }

    std::string file_;
    std::map<std::string, Value> values_;
};

}  // namespace teseo::io
