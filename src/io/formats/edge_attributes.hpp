#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "io/columns/column_choice.hpp"
#include "io/text/cells.hpp"
#include "io/text/file_names.hpp"
#include "io/text/line_reader.hpp"
#include "io/text/weights.hpp"
#include "io/values/file_values.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

/// Gathers the attributes of the edges in a file that names them, so that one can be chosen for the weight once the
/// whole file has been read. It passes their values on to a FileValues.
class EdgeAttributes {
public:
    /// Stands for all attributes of one name: NetworkX declares one for each type of value.
    using Id = size_t;

    EdgeAttributes(const LineReader& lines, const ReadOptions& options, GraphFile& file);

    Id id_of(std::string_view name);
    /// The file gives it a type. A value of the weight that is no number is an error unless one of its types is text.
    void declare(Id id, bool is_numeric) {
        (is_numeric ? attributes_[id].typed_numeric : attributes_[id].typed_text) = true;
    }
    /// The same, where the type holds for all values of the attribute.
    void declare(Id id, std::optional<AttributeType> type) {
        declare(id, type == AttributeType::integer || type == AttributeType::real);
        if (type) values_.declare(id, *type);
    }
    /// For the edges that have no value.
    void set_default(Id id, std::string_view text);
    bool has_default(Id id) const noexcept { return !attributes_[id].default_text.empty(); }

    /// False once further values would change nothing.
    bool wants(Id id) const noexcept { return needs_values(attributes_[id]) || values_.wants(id); }
    /// For the edge that the file gets next. Of two values, the later counts.
    void set(Id id, std::string_view text, FileValues::Form form = FileValues::Form::quoted);
    /// The same for one that cannot be the weight.
    void keep(Id id, std::string_view text, FileValues::Form form) { values_.set(id, file_.edges.size(), text, form); }
    /// The same for a value that has parts.
    void pass_over(Id id);

    /// As that of FileValues.
    void take_as_start(Id id) noexcept { values_.take_as_start(id); }

    /// Gives the file's edges their weights and attributes, while they are still those that were read.
    void finish();

private:
    struct Value {
        size_t edge;
        double number;
    };

    struct Attribute {
        Attribute(const LineReader& lines, std::string_view name) : name(name), weights(lines, blanks) {}

        std::string name;
        bool is_candidate = false;
        bool is_meant = false;  ///< it is called "weight", or has been asked for
        bool is_time = false;   ///< it has been asked for as a multigraph's times
        bool typed_numeric = false;
        bool typed_text = false;
        bool all_times = true;
        bool has_parts = false;
        uint64_t numbers = 0;
        uint64_t words = 0;
        std::string first_word;
        uint64_t first_word_line = 0;
        std::string default_text;
        uint64_t overridden = 0;  ///< values that a later one of the same edge has replaced
        uint64_t overridden_line = 0;
        std::vector<Value> values;
        Weights weights;
    };

    static bool needs_values(const Attribute& attribute) noexcept;
    void note_word(Attribute& attribute, std::string_view text) const;
    static bool is_offered(const Attribute& attribute);
    void take_weights(Attribute& attribute);
    void warn(uint64_t line, const std::string& text) { file_.warnings.push_back(lines_.message_at(line, text)); }

    const LineReader& lines_;
    const ReadOptions& options_;
    GraphFile& file_;
    ColumnRequest request_;
    FileValues values_;  // with the same ids
    NameIndex ids_;
    std::deque<Attribute> attributes_;
};

}  // namespace teseo::io
