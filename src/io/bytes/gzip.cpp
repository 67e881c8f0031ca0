#include "io/bytes/gzip.hpp"

#include <algorithm>
#include <new>

namespace teseo::io {
namespace {

constexpr int gzip_window_bits = MAX_WBITS + 16;   // the 16 asks for gzip's header and trailer
constexpr size_t longest_step = size_t{1} << 30U;  // zlib counts in 32 bits

/// One call of inflate() or deflate(), which shortens `from` and `room` by what it has used of them.
int step_stream(int (*code)(z_stream*, int), z_stream& stream, int flush, std::string_view& from,
                std::span<char>& room) {
    const auto offered = static_cast<uInt>(std::min(from.size(), longest_step));
    const auto free = static_cast<uInt>(std::min(room.size(), longest_step));
    stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(from.data()));
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(room.data());
    stream.avail_out = free;
    const int result = code(&stream, flush);
    from.remove_prefix(offered - stream.avail_in);
    room = room.subspan(free - stream.avail_out);
    return result;
}

}  // namespace

Inflater::Inflater() {
    if (inflateInit2(&stream_, gzip_window_bits) != Z_OK) throw std::bad_alloc();
}

Inflater::Outcome Inflater::expand(std::string_view& compressed, std::span<char>& room) {
    switch (step_stream(inflate, stream_, Z_NO_FLUSH, compressed, room)) {
        case Z_OK: return Outcome::within_member;
        case Z_STREAM_END: inflateReset(&stream_); return Outcome::member_ended;
        case Z_MEM_ERROR: throw std::bad_alloc();
        default: return Outcome::damaged;
    }
}

Deflater::Deflater() {
    constexpr int level = 3;
    constexpr int usual_memory_level = 8;
    if (deflateInit2(&stream_, level, Z_DEFLATED, gzip_window_bits, usual_memory_level, Z_DEFAULT_STRATEGY) != Z_OK)
        throw std::bad_alloc();
}

std::string_view Deflater::compress(std::string_view text, bool is_last) {
    constexpr size_t growth = size_t{1} << 16U;
    compressed_.clear();
    for (bool done = false; !done;) {
        compressed_.resize(compressed_.size() + growth);
        std::span<char> room = std::span(compressed_).last(growth);
        const int result = step_stream(deflate, stream_, is_last && text.empty() ? Z_FINISH : Z_NO_FLUSH, text, room);
        compressed_.resize(compressed_.size() - room.size());
        done = is_last ? result == Z_STREAM_END : text.empty();
    }
    return compressed_;
}

}  // namespace teseo::io
