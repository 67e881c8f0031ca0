// Reads a filter from a text, by recursive descent:
//
//     any  = all { "or" all }
//     all  = one { "and" one }
//     one  = "not" one | "(" any ")" | word test
//     test = operator word | [ "not" ] "in" "(" [ word { "," word } ] ")" | "is" [ "not" ] "null"
#include <algorithm>
#include <array>
#include <utility>

#include "data/views/condition.hpp"
#include "engine/base/values.hpp"

namespace teseo {
namespace {

using detail::Condition;

class FilterReader {
public:
    explicit FilterReader(std::string_view text) noexcept : text_(text), rest_(text) {}

    Filter read() {
        Filter filter = read_any(0);
        if (skip_blanks(); !rest_.empty()) fail("'and' or 'or' (put a value with blanks in quotes)");
        return filter;
    }

private:
    static constexpr std::string_view blanks = " \t\r\n";
    static constexpr std::string_view ends_of_word = " \t\r\n()<>=!,&|";

    [[noreturn]] void fail(const std::string& wanted) const {
        throw detail::Misfit("the filter \"" + std::string(text_) + "\" needs " + wanted +
                             (rest_.empty() ? " at its end" : " before \"" + std::string(rest_) + "\""));
    }

    void skip_blanks() noexcept { rest_.remove_prefix(std::min(rest_.size(), rest_.find_first_not_of(blanks))); }

    bool take_sign(std::string_view sign) noexcept {
        skip_blanks();
        const bool is_there = rest_.starts_with(sign);
        if (is_there) rest_.remove_prefix(sign.size());
        return is_there;
    }

    /// In any case.
    bool take_keyword(std::string_view keyword) noexcept {
        skip_blanks();
        const bool is_there =
            std::ranges::equal(rest_.substr(0, rest_.find_first_of(ends_of_word)), keyword,
                               [](char given, char lower) { return given == lower || given + ('a' - 'A') == lower; });
        if (is_there) rest_.remove_prefix(keyword.size());
        return is_there;
    }

    /// Between quotes, a quote is written twice.
    Condition::Literal read_word(const char* what) {
        skip_blanks();
        if (rest_.find_first_of("'\"") != 0) {
            const std::string_view word = rest_.substr(0, rest_.find_first_of(ends_of_word));
            if (word.empty()) fail(what);
            rest_.remove_prefix(word.size());
            return {std::string(word), true};
        }
        const char quote = rest_.front();
        std::string word;
        do {
            const size_t end = rest_.find(quote, 1);
            if (end == std::string_view::npos) {
                rest_ = {};
                fail("a closing quote");
            }
            word.append(rest_.substr(1, end));
            rest_.remove_prefix(end + 1);
        } while (rest_.starts_with(quote));
        word.pop_back();
        return {std::move(word), false};
    }

    Filter read_any(size_t depth) {
        std::vector<Filter> parts{read_all(depth)};
        while (take_keyword("or") || take_sign("||") || take_sign("|")) parts.push_back(read_all(depth));
        return Condition::joining(Condition::Kind::any, parts);
    }

    Filter read_all(size_t depth) {
        std::vector<Filter> parts{read_one(depth)};
        while (take_keyword("and") || take_sign("&&") || take_sign("&")) parts.push_back(read_one(depth));
        return Condition::joining(Condition::Kind::all, parts);
    }

    Filter read_one(size_t depth) {
        if (depth > Condition::deepest) fail("to nest at most " + std::to_string(Condition::deepest) + " deep");
        if (take_keyword("not")) return !read_one(depth + 1);
        if (!take_sign("(")) return read_test(std::get<std::string>(read_word("the name of an attribute").value));
        Filter inner = read_any(depth + 1);
        if (!take_sign(")")) fail("a ')'");
        return inner;
    }

    Filter read_test(const std::string& name) {
        using enum Condition::Outcomes;
        constexpr auto operators = std::to_array<std::pair<std::string_view, unsigned>>({{"==", equal},
                                                                                         {"=", equal},
                                                                                         {"!=", unequal},
                                                                                         {"<>", unequal},
                                                                                         {"<=", less | equal},
                                                                                         {">=", greater | equal},
                                                                                         {"<", less},
                                                                                         {">", greater}});
        for (const auto& [sign, outcomes] : operators) {
            if (!take_sign(sign)) continue;
            if (take_keyword("null")) fail("'is null' or 'is not null', or else the word in quotes,");
            return Condition::comparing(name, outcomes, {read_word("a value")});
        }
        const bool asks_for_null = take_keyword("is");
        const bool is_negated = take_keyword("not");
        if (!take_keyword(asks_for_null ? "null" : "in"))
            fail(asks_for_null ? "'null'" : "one of == != < <= > >=, or 'in', or 'is null'");
        const Filter test = asks_for_null ? col(name).is_null() : Condition::comparing(name, equal, read_list());
        return is_negated ? !test : test;
    }

    std::vector<Condition::Literal> read_list() {
        if (!take_sign("(")) fail("a list in parentheses");
        std::vector<Condition::Literal> literals;
        while (!take_sign(")")) {
            if (!literals.empty() && !take_sign(",")) fail("a ',' or a ')'");
            literals.push_back(read_word("a value"));
        }
        return literals;
    }

    const std::string_view text_;
    std::string_view rest_;
};

}  // namespace

Filter Filter::parse(std::string_view text) { return FilterReader(text).read(); }

}  // namespace teseo
