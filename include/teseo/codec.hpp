#pragma once

#include "teseo/detail/table/codecs.hpp"

namespace teseo {

/// How a T becomes bytes. Specialise it with
///
///     static std::string encode(const T&);
///     static T decode(std::string_view);  // throws if the bytes are not of a T
///
/// A table on disk notes the name of its type, and opens only as that. The name is the one in C++, unless the Codec has
///
///     static constexpr std::string_view name = "...";  // lets the type be renamed or moved later
///
/// It comes ready for strings, for trivially copyable types, and for vectors and variants of types that have a Codec.
/// Numbers and enumerations are little-endian; any other trivially copyable type is its bytes in memory. So a type that
/// holds an address needs its own. Pointers, views and the standard's wrappers of them have none, but a struct with a
/// pointer inside cannot be told from one without.
template <class T>
struct Codec : detail::ReadyCodec<T> {};

}  // namespace teseo
