#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/bytes/byte_source.hpp"
#include "io/text/line_reader.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

/// The format of a text that has not been read yet: by the options, or else by what only one format starts with, by the
/// file's name, or by the shape of its lines. Fails for a kind of file that is known and not read.
Format recognise(LineReader& lines, const std::filesystem::path& name, const ReadOptions& options,
                 std::vector<std::string>& warnings);

/// Whether it starts as an object or a list of JSON does.
bool is_json(LineReader& lines);

// Kinds of file that people have, and that are not read. Each is refused by its name, with what to do about it.

void refuse_foreign_bytes(ByteSource& source);
/// What a failed download leaves. No option makes that a graph.
void refuse_placeholder(LineReader& lines);
/// A format of text, which could also be an edge list with odd names.
void refuse_foreign_text(LineReader& lines, const std::filesystem::path& name);

}  // namespace teseo::io
