#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>

#include "teseo/detail/base/bytes.hpp"

namespace teseo::detail {

/// Words that lie in somebody else's bytes. Each is stored as its distance from the least, without the low bits that
/// all distances lack, in as few whole bytes as the greatest needs.
class PackedColumn {
public:
    /// So many bytes must follow the last column, since a word is read whole and then masked.
    static constexpr size_t padding = sizeof(uint64_t);

    PackedColumn() noexcept = default;

    /// Takes one from the front. Throws an Exception if that is none.
    PackedColumn(ByteReader& reader, size_t size) : base_(reader.varint()) {
        width_ = reader.fixed<uint8_t>();
        shift_ = reader.fixed<uint8_t>();
        require_sound(width_ <= sizeof(uint64_t) && shift_ < 64, "a column of rows has an unknown width");
        mask_ = width_ == 0 ? 0 : UINT64_MAX >> (64U - 8U * width_);
        data_ = reader.take(size * width_).data();
    }

    static void append(std::string& bytes, std::span<const uint64_t> words) {
        int64_t least = words.empty() ? 0 : INT64_MAX;
        for (const uint64_t word : words) least = std::min(least, static_cast<int64_t>(word));
        const auto base = static_cast<uint64_t>(least);
        uint64_t used = 0;
        for (const uint64_t word : words) used |= word - base;
        const int shift = used != 0 ? std::countr_zero(used) : 0;
        const size_t width = (static_cast<size_t>(std::bit_width(used >> shift)) + 7) / 8;
        put_varint(bytes, base);
        bytes.append({static_cast<char>(width), static_cast<char>(shift)});
        const size_t begin = bytes.size();
        bytes.resize(begin + words.size() * width + padding);
        for (char* out = &bytes[begin]; const uint64_t word : words) {
            const uint64_t distance = little_endian((word - base) >> shift);
            std::memcpy(out, &distance, sizeof(distance));
            out += width;
        }
        bytes.resize(bytes.size() - padding);
    }

    uint64_t operator[](size_t row) const noexcept {
        uint64_t distance = 0;
        std::memcpy(&distance, data_ + row * width_, sizeof(distance));
        return base_ + ((little_endian(distance) & mask_) << shift_);
    }

private:
    static uint64_t little_endian(uint64_t word) noexcept {
        return std::endian::native == std::endian::little ? word : __builtin_bswap64(word);
    }

    const char* data_ = nullptr;
    uint64_t base_ = 0;
    uint64_t mask_ = 0;
    uint8_t width_ = 0;
    uint8_t shift_ = 0;
};

}  // namespace teseo::detail
