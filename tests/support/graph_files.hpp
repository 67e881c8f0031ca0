// What the readers make of a file's content.
#pragma once

#include <sstream>
#include <string>
#include <string_view>

#include "support/catch.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "teseo/read_any.hpp"

namespace teseo::test {

/// "1-2:0.5 " for each edge, with > if it is directed.
inline std::string edges_in(const io::GraphFile& file) {
    const auto spell = [&](uint64_t id) { return file.names.empty() ? std::to_string(id) : file.names.at(id); };
    std::ostringstream text;
    for (const auto& [source, destination, weight] : file.edges) {
        text << spell(source) << (file.direction == Direction::directed ? '>' : '-') << spell(destination) << ':'
             << weight << ' ';
    }
    return text.str();
}

inline io::GraphFile file_of(std::string_view name, std::string_view content, const io::ReadOptions& options = {}) {
    return io::read_any(Scratch().write(name, content), options);
}

inline std::string edges_of(std::string_view name, std::string_view content, const io::ReadOptions& options = {}) {
    return edges_in(file_of(name, content, options));
}

/// `warning` is a part of one of the warnings, or empty if there must be none. By default, attributes are kept.
inline void check_reading(std::string_view content, std::string_view edges, std::string_view warning = "",
                          io::ReadOptions options = {}) {
    CAPTURE(content);
    if (options.attributes.index() == 0) options.attributes = true;
    const io::GraphFile file = file_of("g", content, options);
    CHECK(edges_in(file) == edges);
    std::string warnings;
    for (const std::string& text : file.warnings) warnings += text + '\n';
    CAPTURE(warnings);
    CHECK((warning.empty() ? warnings.empty() : has_text(warnings, warning)));
}

inline void check_refusal(std::string_view name, std::string_view content, std::string_view cause,
                          const io::ReadOptions& options = {}) {
    CAPTURE(content.substr(0, 500));
    const std::string message = thrown_by<io::FileError>([&] { edges_of(name, content, options); }).what();
    CAPTURE(message);
    CHECK(has_text(message, cause));
}

}  // namespace teseo::test
