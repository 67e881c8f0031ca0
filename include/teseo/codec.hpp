#pragma once

#include "teseo/detail/codecs.hpp"

namespace teseo {

/// How a T becomes bytes. Specialise it with
///
///     static std::string encode(const T&);
///     static T decode(std::string_view);  // throws if the bytes are not of a T
///
/// It comes ready for strings, for trivially copyable types other than pointers, and for vectors of any type that has a
/// Codec. Numbers and enumerations are little-endian; any other trivially copyable type is its bytes in memory.
template <class T>
struct Codec : detail::ReadyCodec<T> {};

}  // namespace teseo
