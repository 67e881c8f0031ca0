// Kinds of file that people have, and that are not read. Each is refused by its name, with what to do about it.
#pragma once

#include <filesystem>

#include "io/bytes/byte_source.hpp"
#include "io/text/line_reader.hpp"

namespace teseo::io {

void refuse_foreign_bytes(ByteSource& source);
/// What a failed download leaves. No option makes that a graph.
void refuse_placeholder(LineReader& lines);
/// A format of text, which could also be an edge list with odd names.
void refuse_foreign_text(LineReader& lines, const std::filesystem::path& name);

}  // namespace teseo::io
