#include "io/text/line_reader.hpp"

#include <algorithm>
#include <utility>

#include "io/options.hpp"
#include "teseo/io.hpp"

namespace teseo::io {
namespace {

constexpr size_t piece_bytes = size_t{1} << 18U;
constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
constexpr char dos_end_of_file = '\x1A';

/// On any line, since files get joined.
std::string_view without_marks(std::string_view line) noexcept {
    while (line.starts_with(byte_order_mark)) line.remove_prefix(byte_order_mark.size());
    return line;
}

}  // namespace

std::string message_in(const std::string& file, uint64_t line, const std::string& text) {
    std::string message = file;
    if (line != 0) message.append(":").append(std::to_string(line));
    return message.append(": ").append(text);
}

LineReader::LineReader(const std::filesystem::path& path, const ReadOptions& options)
    : LineReader(std::make_unique<ByteSource>(path, options.progress), options.encoding) {}

LineReader::LineReader(std::unique_ptr<ByteSource> source, const std::string& encoding) : source_(std::move(source)) {
    if (!encoding.empty()) transcoder_.emplace(encoding);
}

std::string_view LineReader::start() {
    if (!started_) read_more();
    return without_marks(text_);
}

void LineReader::assume_encoding(const std::string& encoding) {
    if (transcoder_ || text_.starts_with(byte_order_mark)) return;
    try {
        transcoder_.emplace(encoding);
    } catch (const FileError& error) {
        fail_at(1, error.what());
    }
    take(std::exchange(text_, {}));
}

std::string_view LineReader::next_piece() {
    text_.erase(0, position_);
    position_ = 0;
    while (text_.empty() && !ended_) read_more();
    position_ = text_.size();
    return text_;
}

/// Of the next line, reading on as far as need be; `npos` at the end of the file.
size_t LineReader::find_line_end() {
    size_t end = text_.find('\n', position_);
    while (end == std::string::npos) {
        text_.erase(0, std::exchange(position_, 0));
        const size_t searched = text_.size();
        if (searched > longest_line) fail_ahead(0, "the line is longer than 256 MiB");
        if (!read_more()) {
            if (text_.ends_with(dos_end_of_file)) text_.pop_back();
            if (text_.empty()) break;
            text_ += '\n';
            unfinished_ = true;
        }
        end = text_.find('\n', std::min(searched, text_.size() - 1));
    }
    return end;
}

std::optional<std::string_view> LineReader::next() {
    const size_t end = find_line_end();
    if (end == std::string::npos) return std::nullopt;
    const std::string_view line(text_.data() + position_, end - position_);
    position_ = end + 1;
    ++number_;
    return without_marks(line);
}

std::vector<std::string_view> LineReader::peek(size_t most) {
    if (find_line_end() == std::string::npos) return {};
    const bool whole = text_.size() - position_ < piece_bytes && !unfinished_ && !source_->is_dry() && !read_more();
    std::vector<std::string_view> lines;
    for (std::string_view rest = std::string_view(text_).substr(position_); !rest.empty() && lines.size() < most;) {
        const size_t end = rest.find('\n');
        if (end == std::string_view::npos && (!whole || rest.ends_with(dos_end_of_file))) break;
        lines.push_back(without_marks(rest.substr(0, end)));
        rest.remove_prefix(std::min(end, rest.size() - 1) + 1);
    }
    return lines;
}

void LineReader::wait_for_rows(size_t rows) {
    for (size_t begin = position_; rows != 0 && text_.size() < piece_bytes;) {
        const size_t end = text_.find('\n', begin);
        if (end == std::string::npos && !read_more()) return;
        if (end == std::string::npos) continue;
        const std::string_view line = without_marks(std::string_view(text_).substr(begin, end - begin));
        rows -= line.empty() || line.find_first_of("#%") == 0 ? 0U : 1U;
        begin = end + 1;
    }
}

bool LineReader::would_wait() {
    while (text_.find('\n', position_) == std::string::npos && !ended_ && text_.size() - position_ < piece_bytes) {
        if (source_->is_dry()) return true;
        text_.erase(0, std::exchange(position_, 0));
        read_more();
    }
    return false;
}

bool LineReader::read_more() {
    bytes_.resize(piece_bytes);
    const std::string_view bytes(bytes_.data(), source_->read(bytes_));
    if (!std::exchange(started_, true) && !transcoder_) {
        if (const char* encoding = find_wide_encoding(bytes)) transcoder_.emplace(encoding);
    }
    take(bytes);
    ended_ = bytes.empty();
    return !ended_;
}

void LineReader::take(std::string_view bytes) {
    const size_t from = text_.size();
    bool valid = true;
    if (transcoder_) {
        valid = transcoder_->append(bytes, text_) && !(bytes.empty() && transcoder_->is_inside_character());
    } else {
        text_ += bytes;
    }
    unify_line_ends(from);
    if (!valid) fail_ahead(text_.size(), "this is not valid " + transcoder_->encoding());
    if (const size_t zero = text_.find('\0', from); zero != std::string::npos) {
        fail_ahead(zero, "a zero byte: this is no text file, or needs its encoding named" + advise(Option::encoding));
    }
}

void LineReader::unify_line_ends(size_t from) {
    if (!after_carriage_return_ && text_.find('\r', from) == std::string::npos) return;
    size_t kept = from;
    for (const char character : std::string_view(text_).substr(from)) {
        const bool ended = std::exchange(after_carriage_return_, character == '\r');
        if (character != '\n' || !ended) text_[kept++] = character == '\r' ? '\n' : character;
    }
    text_.resize(kept);
}

void LineReader::fail_ahead(size_t at, const std::string& cause) const {
    const std::string_view unread = std::string_view(text_).substr(position_, at - position_);
    fail_at(number_ + 1 + static_cast<uint64_t>(std::ranges::count(unread, '\n')), cause);
}

void LineReader::fail_at(uint64_t line, const std::string& cause) const { throw FileError(message_at(line, cause)); }

}  // namespace teseo::io
