#pragma once

namespace teseo {

/// How one edge is made of several rows for the same pair of vertices. Most rules keep one row whole, with its weight
/// and its attributes.
enum class Repeated {
    first,
    last,
    min,    ///< the earliest with the least weight; any number is taken before a NaN
    max,    ///< the same, with the greatest
    sum,    ///< the sum of the weights, and the attributes of the last row
    error,  ///< a second row is an EdgeError
};

}  // namespace teseo
