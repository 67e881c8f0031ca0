#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "io/line_reader.hpp"
#include "io/transcoder.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

/// Why a text cannot be a name, or null.
const char* fault_of_name(std::string_view name) noexcept;

/// Gives the names in a file their ids.
class VertexNames {
public:
    VertexNames(const LineReader& lines, GraphFile& file) : lines_(lines), file_(file) {}

    /// An id that holds until finish(). Fails at the reader's line; `what` is the field's meaning.
    uint64_t id_of(std::string_view name, std::string_view what);

    /// The name in UTF-8, checked likewise but given no id.
    std::string spelling_of(std::string_view name, std::string_view what);

    /// Puts the names in the file, and renumbers its vertices in their order.
    void finish();

private:
    struct Hash : std::hash<std::string_view> {
        using is_transparent = void;
    };

    const LineReader& lines_;
    GraphFile& file_;
    std::unordered_map<std::string, uint64_t, Hash, std::equal_to<>> ids_;  // by the bytes in the file
    std::vector<std::pair<std::string, uint64_t>> names_;
    std::optional<Transcoder> unicode_;
    std::optional<Transcoder> windows_;
};

}  // namespace teseo::io
