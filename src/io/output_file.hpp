#pragma once

#include <zlib.h>

#include <array>
#include <charconv>
#include <concepts>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace teseo::io {

/// A text file that appears whole, at commit(), or not at all: until then it has no name, so not even a killed process
/// leaves it behind. A name that ends in ".gz" is compressed. Standard output ("-"), a device or a pipe is written as
/// it comes. Every call throws a FileError if it fails.
class OutputFile {
public:
    explicit OutputFile(const std::filesystem::path& path);

    const std::string& name() const noexcept { return name_; }

    OutputFile& operator<<(std::string_view text) {
        buffer_ += text;
        if (buffer_.size() >= buffer_bytes) flush();
        return *this;
    }
    OutputFile& operator<<(char character) { return *this << std::string_view(&character, 1); }

    /// A double in the fewest digits that give it back.
    template <class Number>
        requires std::integral<Number> || std::floating_point<Number>
    OutputFile& operator<<(Number number) {
        std::array<char, 32> digits;
        return *this << std::string_view(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
    }

    /// Writes what is left. Of several files that belong together, finish all before committing any.
    void finish();
    void commit();

private:
    static constexpr size_t buffer_bytes = size_t{1} << 17U;

    class Descriptor {
    public:
        Descriptor() noexcept = default;
        Descriptor(const Descriptor&) = delete;
        Descriptor& operator=(const Descriptor&) = delete;
        ~Descriptor();

        int number = -1;
    };
    struct Close {
        void operator()(gzFile_s* file) const noexcept;
    };

    void open_nameless(const std::filesystem::path& path);
    void flush();
    void copy_to(const std::string& path) const;
    /// Throws for `errno` unless a call has succeeded.
    void require(bool succeeded) const;

    std::string name_;
    std::filesystem::path target_;  // empty if it is written as it comes
    Descriptor descriptor_;
    std::unique_ptr<gzFile_s, Close> stream_;
    std::string buffer_;
};

}  // namespace teseo::io
