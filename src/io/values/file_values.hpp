#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/base/values.hpp"
#include "io/options.hpp"
#include "io/text/file_names.hpp"
#include "io/text/line_reader.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

using detail::Bearer;

/// Gathers the values that a file has for its vertices or its edges, as text, and gives each attribute a type once it
/// has them all. Of an attribute that the options do not ask for, it notes only whether it has any.
class FileValues {
public:
    using Id = size_t;

    /// How a value is written.
    enum class Form : uint8_t {
        bare,    ///< it may be of any type, or a mark for a missing value such as NA
        quoted,  ///< it may be of any type
        text,
    };

    FileValues(const LineReader& lines, const ReadOptions& options, Bearer bearer, GraphFile& file) noexcept
        : lines_(lines), options_(options), bearer_(bearer), file_(file) {}

    /// The same for the same name.
    Id id_of(std::string_view name);
    /// One that is apart from any other of that name.
    Id add(std::string_view name);
    /// The file gives it a type. Of several, the narrowest that holds them all counts.
    void declare(Id id, AttributeType type);
    /// For the rows that have no value.
    void set_default(Id id, std::string_view text);
    /// Numbers may have a decimal comma.
    void allow_commas() noexcept { allows_commas_ = true; }

    /// False once further values would change nothing.
    bool wants(Id id) const noexcept { return attributes_[id].is_gathered() || !attributes_[id].has_values; }
    /// Of two values for one row, the later counts.
    void set(Id id, size_t row, std::string_view text, Form form = Form::quoted);
    /// The same for a cell of a table, where an apostrophe may mark a text.
    void set_cell(Id id, size_t row, std::string_view text, bool is_bare);
    /// For a value that has parts.
    void pass_over(Id id) noexcept { attributes_[id].has_parts = true; }

    /// It has become the weights or the names, and so is no attribute.
    void exclude(Id id) noexcept { attributes_[id].is_excluded = true; }
    /// It has become the weights, and is an attribute too only if that is asked for.
    void spare_warning(Id id) noexcept { attributes_[id].is_missed = false; }

    /// The reader finds a multigraph's times by itself, if any. Otherwise they are an attribute that is asked for, or
    /// has a usual name.
    void leave_times() noexcept { seeks_times_ = false; }
    /// Gives a column even for an attribute that has no value.
    void keep_empty() noexcept { keeps_empty_ = true; }
    /// It has the times by default, and a row without a value has been there from the earliest.
    void take_as_start(Id id) noexcept { attributes_[id].is_start = true; }

    /// Gives the file its columns, which have so many rows.
    void finish(size_t rows);

private:
    struct Value {
        size_t row;
        size_t end;  // in `bytes`
        Form form;
    };

    struct Gathered {
        std::string name;
        bool is_wanted;
        bool has_values = false;
        bool has_parts = false;
        bool is_excluded = false;
        bool is_missed = true;
        bool is_start = false;
        size_t time_rating = SIZE_MAX;  // lower is surer
        std::optional<AttributeType> declared{};
        std::optional<std::string> default_text{};
        std::string bytes{};
        std::vector<Value> values{};

        bool is_gathered() const noexcept { return is_wanted || time_rating != SIZE_MAX; }
        std::string_view text(size_t index) const noexcept {
            const size_t begin = index != 0 ? values[index - 1].end : 0;
            return std::string_view(bytes).substr(begin, values[index].end - begin);
        }
    };

    std::optional<AttributeColumn> read_as(const Gathered& attribute, AttributeType type, size_t rows,
                                           std::string& misfit);
    std::optional<AttributeValue> read_value(std::string_view text, Form form, AttributeType type,
                                             bool is_declared) const;
    size_t rate_as_time(std::string_view name) const;
    void take_times(size_t rows);
    AttributeColumn times_in(const Gathered& attribute, size_t rows) const;
    void warn_of_text(const Gathered& attribute);
    void warn_of_points(const Gathered& attribute);
    AttributeColumn column_of(const Gathered& attribute, size_t rows);
    void warn(const std::string& text) { file_.warnings.push_back(lines_.message_at(0, text)); }

    const LineReader& lines_;
    const ReadOptions& options_;
    const Bearer bearer_;
    GraphFile& file_;
    FileNames spellings_{lines_, file_};
    NameIndex ids_;
    std::deque<Gathered> attributes_;
    bool allows_commas_ = false;
    bool seeks_times_ = bearer_ == Bearer::edge && seeks_times(options_);
    bool keeps_empty_ = false;
};

/// Whether a text in a cell needs an apostrophe before it, so that neither a spreadsheet nor set_cell() takes it for
/// something else.
bool value_needs_apostrophe(std::string_view text);

/// Once a file has been read: one warning for all that it has left out, unless the options say so. Throws a FileError
/// if they name an attribute that it does not have.
void account_for_attributes(GraphFile& file, const std::string& file_name, const ReadOptions& options);

/// Whether it is that warning.
inline bool is_about_left_out(const std::string& warning) {
    return warning.find(": left out the attributes ") != std::string::npos;
}

/// For a message: 'a', 'b' and so on.
std::string list_names(const std::vector<std::string>& names);

}  // namespace teseo::io
