// One call of read() or read_any(): what it was asked, and what it can do.
#pragma once

#include <filesystem>
#include <memory>

#include "io/bytes/byte_source.hpp"
#include "io/files.hpp"
#include "io/text/line_reader.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

struct Reading;

/// The readers that need libraries beyond zlib. Nothing here names them, so read() links without those.
struct MoreReaders {
    /// Takes away the outermost layer of a compressed file.
    std::unique_ptr<ByteSource> (*decompress)(std::unique_ptr<ByteSource> source);
    GraphFile (*read_archive)(ByteSource& source, const Reading& reading);
    GraphFile (*read_xml)(LineReader& lines, const ReadOptions& options);
    GraphFile (*read_dot)(LineReader& lines, const ReadOptions& options);
    GraphFile (*read_json)(LineReader& lines, const ReadOptions& options);
};

struct Reading {
    const ReadOptions& options;
    CompanionNotice notice;
    const MoreReaders* more = nullptr;

    /// The graph in a file of any kind.
    GraphFile read(const std::filesystem::path& path) const;
    /// That of the options, if they have one.
    void add_vertex_table(GraphFile& file) const;
    /// The same as read() for a member of an archive, which has no companions.
    GraphFile read_member(std::unique_ptr<ByteSource> source, const std::filesystem::path& name) const;

    /// The text of a file, without its compression.
    std::unique_ptr<LineReader> open(const std::filesystem::path& path, Progress progress) const;
    std::unique_ptr<LineReader> open(std::unique_ptr<ByteSource> source) const;
};

}  // namespace teseo::io
