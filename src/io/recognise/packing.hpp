#pragma once

#include <optional>
#include <string_view>

#include "io/bytes/gzip.hpp"

namespace teseo::io {

/// A ByteSource takes away one layer of gzip by itself, so here that is a second one.
enum class Packing { gzip, bzip2, xz, zstd, zip, tar };

constexpr bool is_archive(Packing packing) noexcept { return packing == Packing::zip || packing == Packing::tar; }

constexpr std::string_view name_of(Packing packing) noexcept {
    switch (packing) {
        case Packing::gzip: return "gzip inside gzip";
        case Packing::bzip2: return "bzip2";
        case Packing::xz: return "xz";
        case Packing::zstd: return "zstd";
        case Packing::zip: return "zip";
        default: return "tar";
    }
}

/// By the first bytes of a file.
constexpr std::optional<Packing> packing_of(std::string_view start) noexcept {
    using namespace std::string_view_literals;
    const auto has_at = [&](size_t at, std::string_view mark) {
        return start.size() >= at && start.substr(at).starts_with(mark);
    };
    if (has_at(0, gzip_signature)) return Packing::gzip;
    if (has_at(0, "BZh") && (has_at(4, "1AY&SY") || has_at(4, "\x17rE8P\x90"))) return Packing::bzip2;
    if (has_at(0, "\3757zXZ\0"sv)) return Packing::xz;
    const bool skippable_frame = has_at(1, "*M\x18") && (start[0] & '\xF0') == 'P';  // pzstd starts with one
    if (has_at(0, "(\xB5/\xFD") || skippable_frame) return Packing::zstd;
    if (has_at(0, "PK\3\4") || has_at(0, "PK\5\6")) return Packing::zip;
    if (has_at(257, "ustar") && start.find('\0') < 257) return Packing::tar;
    return std::nullopt;
}

}  // namespace teseo::io
