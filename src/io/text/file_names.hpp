#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "io/text/line_reader.hpp"
#include "io/text/transcoder.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

/// Why a text cannot be a name, or null.
const char* fault_of_name(std::string_view name) noexcept;

struct NameHash : std::hash<std::string_view> {
    using is_transparent = void;
};
using NameIndex = std::unordered_map<std::string, uint64_t, NameHash, std::equal_to<>>;

/// Replaces each id in the file's edges and vertices by `new_id(id)`.
template <class NewId>
void renumber(GraphFile& file, NewId new_id) {
    for (WeightedEdge& edge : file.edges) edge = {new_id(edge.source), new_id(edge.destination), edge.weight};
    for (uint64_t& vertex : file.vertices) vertex = new_id(vertex);
}

/// Gives the names in a file their ids.
class FileNames {
public:
    FileNames(const LineReader& lines, GraphFile& file) : lines_(lines), file_(file) {}

    /// An id that holds until finish(). Fails at the reader's line; `what` is the field's meaning.
    uint64_t id_of(std::string_view name, std::string_view what);

    /// The name in UTF-8, checked likewise but given no id.
    std::string spelling_of(std::string_view name, std::string_view what);

    /// The same for any text, which `noun` says what it is, as in "name".
    std::string in_utf8(std::string_view bytes, const std::string& noun);

    /// The next id, from 0 on, for what spelling_of() has given. Not to be mixed with id_of().
    uint64_t add(std::string spelling) { return names_.emplace_back(std::move(spelling), names_.size()).second; }

    /// Puts the names in the file, and renumbers its vertices in their order.
    void finish();

private:
    /// Of two names that look alike.
    void warn_of_twins();

    const LineReader& lines_;
    GraphFile& file_;
    NameIndex ids_;  // by the bytes in the file
    std::vector<std::pair<std::string, uint64_t>> names_;
    std::optional<Transcoder> unicode_;
    std::optional<Transcoder> windows_;
};

}  // namespace teseo::io
