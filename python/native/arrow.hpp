// The structures of Apache Arrow's C data and stream interfaces, whose layout its specification fixes, and how to
// read their buffers.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <utility>

#include "binding.hpp"

namespace teseo::python {

struct ArrowSchema {
    const char* format;
    const char* name;
    const char* metadata;
    int64_t flags;
    int64_t n_children;
    ArrowSchema** children;
    ArrowSchema* dictionary;
    void (*release)(ArrowSchema*);
    void* private_data;
};

struct ArrowArray {
    int64_t length;
    int64_t null_count;
    int64_t offset;
    int64_t n_buffers;
    int64_t n_children;
    const void** buffers;
    ArrowArray** children;
    ArrowArray* dictionary;
    void (*release)(ArrowArray*);
    void* private_data;
};

struct ArrowArrayStream {
    int (*get_schema)(ArrowArrayStream*, ArrowSchema*);
    int (*get_next)(ArrowArrayStream*, ArrowArray*);
    const char* (*get_last_error)(ArrowArrayStream*);
    void (*release)(ArrowArrayStream*);
    void* private_data;
};

/// Any of the three, which is released with this unless it has been moved out.
template <class Structure>
struct Owned : Structure {
    Owned() noexcept : Structure{} {}
    /// Moves it out of `other`.
    explicit Owned(Structure& other) noexcept : Structure(other) { other.release = nullptr; }
    Owned(const Owned&) = delete;
    Owned& operator=(const Owned&) = delete;
    ~Owned() {
        if (this->release != nullptr) this->release(this);
    }
};

/// A floating-point number of 16 bits.
struct Half {
    static constexpr int digits = 11;

    explicit operator double() const noexcept { return PyFloat_Unpack2(bytes.data(), PY_LITTLE_ENDIAN); }

    std::array<char, 2> bytes;
};

template <class T>
T item(const void* buffer, size_t place) noexcept {
    constexpr size_t bytes = sizeof(T);  // NOLINT(bugprone-sizeof-expression): it may be a pointer
    T value;
    std::memcpy(static_cast<void*>(&value), static_cast<const char*>(buffer) + place * bytes, bytes);
    return value;
}

inline bool bit_at(const void* buffer, size_t place) noexcept {
    return (item<uint8_t>(buffer, place / 8) >> place % 8 & 1U) != 0;
}

inline bool is_null(const ArrowArray& array, size_t place) noexcept {
    return array.null_count != 0 && array.buffers[0] != nullptr && !bit_at(array.buffers[0], place);
}

template <class Offset>
std::string_view text_at(const ArrowArray& array, size_t at) noexcept {
    const char* const bytes = static_cast<const char*>(array.buffers[2]);
    return {bytes + item<Offset>(array.buffers[1], at), bytes + item<Offset>(array.buffers[1], at + 1)};
}

/// A view has its length, and then up to 12 bytes, or else a prefix, the number of a buffer and an offset.
inline std::string_view view_at(const ArrowArray& array, size_t at) noexcept {
    const char* const view = static_cast<const char*>(array.buffers[1]) + 16 * at;
    const auto size = item<uint32_t>(view, 0);
    if (size <= 12) return {view + 4, size};
    return {static_cast<const char*>(array.buffers[2 + item<uint32_t>(view, 2)]) + item<uint32_t>(view, 3), size};
}

/// Returns `visit(T{})` for the type of number that the format stands for. For any other, it returns an empty result.
template <class Visit>
auto by_number_type(std::string_view format, Visit visit) -> decltype(visit(double{})) {
    switch (format.size() == 1 ? format[0] : '\0') {
        case 'c': return visit(int8_t{});
        case 'C': return visit(uint8_t{});
        case 's': return visit(int16_t{});
        case 'S': return visit(uint16_t{});
        case 'i': return visit(int32_t{});
        case 'I': return visit(uint32_t{});
        case 'l': return visit(int64_t{});
        case 'L': return visit(uint64_t{});
        case 'e': return visit(Half{});
        case 'f': return visit(float{});
        case 'g': return visit(double{});
        default: return {};
    }
}

/// The name of an extension type, whose values mean more than their format says; or else empty.
inline std::string_view extension_of(const ArrowSchema& schema) noexcept {
    const char* next = schema.metadata;
    const auto take_number = [&] { return static_cast<size_t>(item<int32_t>(std::exchange(next, next + 4), 0)); };
    const auto take_text = [&] {
        const size_t size = take_number();
        return std::string_view(std::exchange(next, next + size), size);
    };
    for (size_t pairs = next != nullptr ? take_number() : 0; pairs != 0; --pairs) {
        const std::string_view key = take_text();
        if (const std::string_view value = take_text(); key == "ARROW:extension:name") return value;
    }
    return {};
}

/// For a message.
inline std::string spell_type(const ArrowSchema& schema) {
    constexpr auto kinds = std::to_array<std::pair<std::string_view, const char*>>({{"tD", "durations"},
                                                                                    {"ti", "intervals"},
                                                                                    {"tt", "times of day"},
                                                                                    {"+s", "structs"},
                                                                                    {"+", "lists"},
                                                                                    {"z", "bytes"},
                                                                                    {"Z", "bytes"},
                                                                                    {"vz", "bytes"}});
    const std::string_view format = schema.format;
    const std::string_view extension = extension_of(schema);
    std::string text = "the Arrow type '" + std::string(extension.empty() ? format : extension) + "'";
    for (const auto& [start, kind] : kinds) {
        if (extension.empty() && format.starts_with(start)) return text.append(" of ").append(kind);
    }
    return text;
}

}  // namespace teseo::python
