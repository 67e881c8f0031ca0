#pragma once

#include <optional>
#include <string_view>

#include "engine/base/scope.hpp"
#include "io/text/line_reader.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

inline constexpr size_t longest_xml_text = size_t{1} << 20U;

/// A start tag. Its texts are good during the call that it is given to.
class XmlElement {
public:
    XmlElement(std::string_view name, const char** attributes) noexcept : name(name), attributes_(attributes) {}

    std::optional<std::string_view> operator[](std::string_view attribute) const noexcept {
        for (const char** pair = attributes_; *pair != nullptr; pair += 2) {
            if (attribute == *pair) return pair[1];
        }
        return std::nullopt;
    }

    /// Calls `visit(attribute, value)`.
    template <class Visit>
    void for_each(Visit visit) const {
        for (const char** pair = attributes_; *pair != nullptr; pair += 2) visit(std::string_view(pair[0]), pair[1]);
    }

    std::string_view name;  ///< without the prefix of its namespace

private:
    const char** attributes_;  // names and values by turns
};

/// Hears of a document's elements, in order. The reader's line is that of each.
class XmlHandler : detail::Immovable {
public:
    /// What to do with the content of an element.
    enum class Content { elements, text, skip };

    virtual ~XmlHandler() = default;

    virtual Content start(const XmlElement& element) = 0;
    /// Of each element that start() has been given, unless it was skipped. `text` is empty unless it was asked for,
    /// and is cut off once it is longer than `longest_xml_text`.
    virtual void end(std::string_view name, std::string_view text) = 0;
};

/// Streams a document through Expat. It loads nothing from outside the file, and fails past the limits on entities,
/// depth and size that docs/reference/graph-files.md states.
void parse_xml(LineReader& lines, XmlHandler& handler, std::vector<std::string>& warnings);

}  // namespace teseo::io
