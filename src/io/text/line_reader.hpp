#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/bytes/byte_source.hpp"
#include "io/text/transcoder.hpp"

namespace teseo::io {

/// "file:line: text"; line 0 stands for the whole file.
std::string message_in(const std::string& file, uint64_t line, const std::string& text);

/// The lines of a text file, however it was saved: with or without gzip, a byte-order mark or a last line end; in
/// UTF-8, UTF-16 or UTF-32; with LF, CR LF or CR. It holds one piece of the file at a time.
class LineReader {
public:
    /// A METIS line lists all edges of a vertex, and this is room for some ten million.
    static constexpr size_t longest_line = size_t{256} << 20U;

    LineReader(const std::filesystem::path& path, const ReadOptions& options);
    /// `encoding` is as in ReadOptions.
    LineReader(std::unique_ptr<ByteSource> source, const std::string& encoding);

    const std::string& name() const noexcept { return source_->name(); }

    /// The first piece of the text, whatever its lines. Call it before any is read.
    std::string_view start();
    /// For a file that states its own encoding, after start(). It changes nothing if the encoding is known already.
    void assume_encoding(const std::string& encoding);

    /// The next line without its end, good until the next call; or nothing at the end of the file.
    std::optional<std::string_view> next();

    /// The next lines, as far as they lie in a piece of the file, and at least one unless it has ended. They are not
    /// consumed, and are good until the next call.
    std::vector<std::string_view> peek(size_t most);

    /// Whether all that is left of the file is at hand, so that peek() is limited by `most` alone.
    bool has_ended() const noexcept { return ended_; }

    /// For a format that is not made of lines: the next piece of the text, which is empty at the end. The caller counts
    /// the lines, and tells set_number() where it is.
    std::string_view next_piece();
    void set_number(uint64_t line) noexcept { number_ = line; }

    /// Whether the line that was read last is the last of the file, and has no line end.
    bool is_unfinished() const noexcept { return unfinished_ && position_ == text_.size(); }
    double share_read() const noexcept { return source_->share_read(); }

    /// For a stream: next() gives a line as soon as it has come, and calls `waiting(descriptor)` before it waits for
    /// one.
    void before_waiting(std::function<void(int)> waiting) { source_->before_waiting(std::move(waiting)); }

    /// After that: reads on until so many lines that are no comments have come, or the end.
    void wait_for_rows(size_t rows);
    /// After that: whether next() would have to wait.
    bool would_wait();

    /// Of the line that was read last, from 1.
    uint64_t number() const noexcept { return number_; }

    /// Throws a FileError for the line that was read last, or for another.
    [[noreturn]] void fail(const std::string& cause) const { fail_at(number_, cause); }
    [[noreturn]] void fail_at(uint64_t line, const std::string& cause) const;
    std::string message_at(uint64_t line, const std::string& text) const { return message_in(name(), line, text); }

private:
    size_t find_line_end();
    bool read_more();
    void take(std::string_view bytes);
    void unify_line_ends(size_t from);
    [[noreturn]] void fail_ahead(size_t at, const std::string& cause) const;

    std::unique_ptr<ByteSource> source_;
    std::optional<Transcoder> transcoder_;
    std::string bytes_;
    std::string text_;
    size_t position_ = 0;  // of the next line, in `text_`
    uint64_t number_ = 0;
    bool started_ = false;
    bool ended_ = false;
    bool unfinished_ = false;
    bool after_carriage_return_ = false;
};

}  // namespace teseo::io
