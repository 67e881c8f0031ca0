#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/byte_source.hpp"
#include "io/transcoder.hpp"

namespace teseo::io {

/// The lines of a text file, however it was saved: with or without gzip, a byte-order mark or a last line end; in
/// UTF-8, UTF-16 or UTF-32; with LF, CR LF or CR. It holds one piece of the file at a time.
class LineReader {
public:
    /// A METIS line lists all edges of a vertex, and this is room for some ten million.
    static constexpr size_t longest_line = size_t{256} << 20U;

    LineReader(const std::filesystem::path& path, const ReadOptions& options);

    /// The next line without its end, good until the next call; or nothing at the end of the file.
    std::optional<std::string_view> next();

    /// The next lines, as far as they lie in a piece of the file, and at least one unless it has ended. They are not
    /// consumed, and are good until the next call.
    std::vector<std::string_view> peek(size_t most);

    /// Whether the line that was read last is the last of the file, and has no line end.
    bool is_unfinished() const noexcept { return unfinished_ && position_ == text_.size(); }
    double share_read() const noexcept { return source_.share_read(); }

    /// For a stream: next() gives a line as soon as it has come, and calls `waiting(descriptor)` before it waits for
    /// one.
    void before_waiting(std::function<void(int)> waiting) { source_.before_waiting(std::move(waiting)); }

    /// Of the line that was read last, from 1.
    uint64_t number() const noexcept { return number_; }

    /// Throws a FileError for the line that was read last, or for another.
    [[noreturn]] void fail(const std::string& cause) const { fail_at(number_, cause); }
    [[noreturn]] void fail_at(uint64_t line, const std::string& cause) const;
    /// "file:line: text"; line 0 stands for the whole file.
    std::string message_at(uint64_t line, const std::string& text) const;

private:
    size_t find_line_end();
    bool read_more();
    void unify_line_ends(size_t from);
    [[noreturn]] void fail_ahead(size_t at, const std::string& cause) const;

    ByteSource source_;
    std::optional<Transcoder> transcoder_;
    std::string bytes_;
    std::string text_;
    size_t position_ = 0;  // of the next line, in `text_`
    uint64_t number_ = 0;
    bool started_ = false;
    bool unfinished_ = false;
    bool after_carriage_return_ = false;
};

}  // namespace teseo::io
