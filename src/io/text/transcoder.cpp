#include "io/text/transcoder.hpp"

#include <cerrno>
#include <cstdint>

#include "teseo/io.hpp"

namespace teseo::io {

using namespace std::string_view_literals;

Transcoder::Transcoder(const std::string& encoding)
    : encoding_(encoding), converter_(iconv_open("UTF-8", encoding.c_str())) {
    if (reinterpret_cast<intptr_t>(converter_) == -1) throw FileError("unknown text encoding '" + encoding + "'");
}

Transcoder::~Transcoder() { iconv_close(converter_); }

bool Transcoder::append(std::string_view bytes, std::string& text) {
    pending_ += bytes;
    char* from = pending_.data();
    size_t from_left = pending_.size();
    constexpr size_t most_for_a_byte = 12;  // TSCII has four letters in one
    size_t to_left = most_for_a_byte * (pending_.size() + 1);
    text.resize(text.size() + to_left);
    char* to = text.data() + text.size() - to_left;
    const bool valid = iconv(converter_, &from, &from_left, &to, &to_left) != SIZE_MAX || errno != EILSEQ;
    if (bytes.empty()) iconv(converter_, nullptr, nullptr, &to, &to_left);
    text.resize(text.size() - to_left);
    pending_.erase(0, pending_.size() - from_left);
    return valid;
}

const char* find_wide_encoding(std::string_view start) noexcept {
    if (start.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
    if (start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
    if (start.starts_with("\xFF\xFE")) return "UTF-16LE";
    if (start.starts_with("\xFE\xFF")) return "UTF-16BE";
    if (start.size() < 4) return nullptr;
    if (start[0] != 0 && start.substr(1).starts_with("\0\0\0"sv)) return "UTF-32LE";
    if (start[3] != 0 && start.starts_with("\0\0\0"sv)) return "UTF-32BE";
    if (start[0] != 0 && start[1] == 0 && start[2] != 0 && start[3] == 0) return "UTF-16LE";
    if (start[0] == 0 && start[1] != 0 && start[2] == 0 && start[3] != 0) return "UTF-16BE";
    return nullptr;
}

}  // namespace teseo::io
